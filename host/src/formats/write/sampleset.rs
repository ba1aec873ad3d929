//! dimod's serialised samples.

use serde_json::{Value, json};

use super::dimod::{json_line, vartype_name};
use crate::problem::{Problem, Sense};
use crate::solve::{Sample, Solution};

#[derive(serde::Serialize)]
struct Array<T> {
    r#type: &'static str,
    data: Vec<T>,
    data_type: &'static str,
    shape: Vec<usize>,
    use_bytes: bool,
}

impl<T> Array<T> {
    /// One row a sample, each of the shape `row`.
    fn of(
        samples: &[Sample],
        data_type: &'static str,
        row: &[usize],
        item: fn(&Sample) -> T,
    ) -> Self {
        let data = samples.iter().map(item).collect();
        Self {
            r#type: "array",
            data,
            data_type,
            shape: [&[samples.len()], row].concat(),
            use_bytes: false,
        }
    }
}

#[derive(serde::Serialize)]
struct SampleSet {
    sample_data: Array<Vec<u32>>,
    #[serde(flatten)]
    rest: Value,
}

/// Variable i is bit i % 32 of word i / 32.
fn pack(sample: &Sample) -> Vec<u32> {
    let word = |bits: &[bool]| bits.iter().rfold(0, |word, &bit| word << 1 | u32::from(bit));
    sample.state.chunks(32).map(word).collect()
}

/// The JSON that `dimod.SampleSet.from_serializable` loads.
///
/// Rows go best first, and energies are the problem's own. dimod takes the lowest for the best,
/// so for a problem to be maximised its `first` is the last row.
///
/// ```
/// use nibble::formats::{ReadOptions, read_bytes, to_sampleset_json};
///
/// let problem = read_bytes("q.json", b"[[1, -3], [0, 1]]", &ReadOptions::default())?;
/// let solution = nibble::solve::anneal(&problem, &Default::default(), &Default::default())?;
/// let samples: serde_json::Value = to_sampleset_json(&problem, &solution).parse()?;
/// assert_eq!(samples["vectors"]["energy"]["data"][0], -1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_sampleset_json(problem: &Problem, solution: &Solution) -> String {
    let samples = &solution.samples;
    let rest = json!({
        "type": "SampleSet",
        "version": {"sampleset_schema": "3.2.0"},
        "num_variables": problem.variables(),
        "num_rows": samples.len(),
        "sample_type": "int8",
        "sample_packed": true,
        "vectors": {
            "energy": Array::of(samples, "float64", &[], |sample| sample.energy),
            "num_occurrences": Array::of(samples, "int64", &[], |sample| sample.count),
        },
        "variable_labels": problem.labels().collect::<Value>(),
        "variable_type": vartype_name(problem.vartype()),
        "info": {
            "sense": if problem.sense() == Sense::Maximize { "maximize" } else { "minimize" },
            "bits": solution.device.core.width().bits(),
            "seed": solution.seed,
            "fixed": solution.fixed,
            "certified": solution.certified,
            "dynamic_range": solution.dynamic_range,
        },
    });
    let sample_data = Array::of(samples, "uint32", &[problem.variables().div_ceil(32)], pack);
    json_line(&SampleSet { sample_data, rest })
}
