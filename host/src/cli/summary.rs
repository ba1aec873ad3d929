//! What `nibble anneal` prints.

use std::time::Duration;

use serde::Serialize;

use crate::problem::{Label, Problem, Sense};
use crate::solve::{AnnealOptions, RangeChange, Sample, Solution};

/// The text output lists a state in full up to this many variables.
const LISTED: usize = 200;

/// A finished run.
pub(super) struct Run<'a> {
    pub problem: &'a Problem,
    pub options: &'a AnnealOptions,
    pub solution: &'a Solution,
    pub read: Duration,
    pub total: Duration,
    pub interrupted: bool,
}

#[derive(Serialize)]
pub(super) struct Json {
    energy: f64,
    variables: Vec<Label>,
    state: Vec<i8>,
    samples: Vec<JsonSample>,
    fixed: usize,
    dynamic_range: RangeChange,
    certified: bool,
    flips: u64,
    cycles: u64,
    seed: u64,
    seconds: JsonSeconds,
    bits: u32,
    host_row_updates: u64,
    link_bytes: u64,
    target_met: Option<bool>,
    interrupted: bool,
}

#[derive(Serialize)]
struct JsonSample {
    state: Vec<i8>,
    energy: f64,
    count: u64,
}

#[derive(Serialize)]
struct JsonSeconds {
    read: f64,
    prepare: f64,
    anneal: f64,
    total: f64,
}

impl Run<'_> {
    pub fn json(&self) -> Json {
        let Solution { work, seconds, .. } = *self.solution;
        let sample = |sample: &Sample| JsonSample {
            state: self.values(sample).collect(),
            energy: sample.energy,
            count: sample.count,
        };
        Json {
            energy: self.solution.best().energy,
            variables: self.problem.labels().collect(),
            state: self.values(self.solution.best()).collect(),
            samples: self.solution.samples.iter().map(sample).collect(),
            fixed: self.solution.fixed,
            dynamic_range: self.solution.dynamic_range,
            certified: self.solution.certified,
            flips: work.flips,
            cycles: work.cycles,
            seed: self.solution.seed,
            seconds: JsonSeconds {
                read: self.read.as_secs_f64(),
                prepare: seconds.prepare,
                anneal: seconds.anneal,
                total: self.total.as_secs_f64(),
            },
            bits: self.options.bits.bits(),
            host_row_updates: work.host_row_updates,
            link_bytes: work.link_bytes,
            target_met: self.solution.target_met,
            interrupted: self.interrupted,
        }
    }

    pub fn text(&self) -> String {
        let RangeChange { before, after } = self.solution.dynamic_range;
        let lines = [
            ("energy", self.energy()),
            ("state", self.state()),
            ("presolve", self.presolve()),
            ("range", format!("{before:.1} bits, {after:.1} after presolve and reduction")),
            ("certified", self.certificate()),
            ("work", self.work()),
        ];
        lines.map(|(name, value)| format!("{name:<10} {value}\n")).concat()
    }

    fn values(&self, sample: &Sample) -> impl Iterator<Item = i8> {
        sample.state.iter().map(|&bit| self.problem.vartype().value(bit))
    }

    fn energy(&self) -> String {
        let (samples, best) = (&self.solution.samples, self.solution.best().energy);
        let word = if self.problem.sense() == Sense::Minimize { "lowest" } else { "highest" };
        let hits: u64 = samples.iter().filter(|s| s.energy == best).map(|s| s.count).sum();
        let reads: u64 = samples.iter().map(|sample| sample.count).sum();
        let value = decimal(best);
        let solved = self.solution.fixed == self.problem.variables();
        let standing = match (self.interrupted, self.options.time_limit) {
            _ if solved && self.solution.certified => "optimal".into(),
            _ if solved => "optimal up to rounding".into(),
            (true, _) => format!("the {word} found before the interrupt"),
            (_, Some(_)) => format!("the {word} found"),
            _ => format!("the {word} found, in {hits} of {reads} reads"),
        };
        let missed = if self.solution.target_met == Some(false) { "; target not met" } else { "" };
        format!("{value} ({standing}{missed})")
    }

    fn state(&self) -> String {
        let (best, variables) = (self.solution.best(), self.problem.variables());
        let numbered = self.problem.labels().enumerate().all(|(index, label)| label == index);
        let entries = self.problem.labels().zip(self.values(best)).take(LISTED);
        // Labels print as JSON, which keeps control characters away from the terminal.
        let entry = |(label, value): (Label, i8)| {
            if numbered { value.to_string() } else { format!("{label}={value}") }
        };
        let listed = entries.map(entry).collect::<Vec<_>>().join(" ");
        match variables {
            0 => "no variables".into(),
            1..=LISTED => listed,
            _ => format!("{listed} ... (--json lists all {variables})"),
        }
    }

    fn presolve(&self) -> String {
        match (self.solution.fixed, self.problem.variables()) {
            _ if !self.options.presolve => "off".into(),
            (fixed, all) if fixed == all => format!("fixed all {all} variables; nothing to anneal"),
            (fixed, all) => format!("fixed {fixed} of {all} variables"),
        }
    }

    fn certificate(&self) -> String {
        let bits = self.options.bits;
        if self.solution.certified {
            format!("yes: every optimum of the {bits}-bit problem is an optimum of the input")
        } else if self.solution.fixed == self.problem.variables() {
            "no: presolve's proof holds only to the last bit of the weights".into()
        } else {
            format!("no: the {bits}-bit problem's optima may differ; energies are the input's own")
        }
    }

    fn work(&self) -> String {
        let (work, seconds) = (self.solution.work, self.total.as_secs_f64());
        let share =
            100.0 * work.host_row_updates as f64 / (work.flips + work.host_row_updates) as f64;
        match work.flips {
            0 => format!("no flips, {seconds:.3} s"),
            flips => format!(
                "{flips} flips in {} cycles, {share:.1}% of row updates on the host, {seconds:.3} s",
                work.cycles
            ),
        }
    }
}

/// Drops the last digits of a fraction, which show only that decimal weights are stored in binary.
fn decimal(value: f64) -> String {
    let rounded = format!("{value:.12e}").parse().ok().filter(|_| value.abs() < 1e9);
    serde_json::Value::from(rounded.unwrap_or(value)).to_string().trim_end_matches(".0").into()
}
