//! What `reduce` and `quantize` write and print.

use nibble::problem::Sense;
use nibble::reduce::Measures;

use crate::support::{Folder, optima};

const EXAMPLE: &str = "[[0.8, -1.5], [0, -1000]]";
const ODD: [&str; 8] = [
    "[]",
    "[[2.5]]",
    "[[0, 0], [0, 0]]",
    "[[1, 0], [0, -300]]",
    "[[0.8e-12, -1.5e-12, 3e-12], [0, -1e-9, 2.2e-12], [0, 0, -2.1e-12]]",
    "[[0.8e12, -1.5e12, 3e12], [0, -1e15, 2.2e12], [0, 0, -2.1e12]]",
    r#"{"terms": [[1, 0, 2], [0, 1, 3], [0, 0, -3], [1, 1, -1.5], [1, 2, -400]], "offset": 7}"#,
    r#"{"type": "BinaryQuadraticModel", "variable_labels": [[0, 1], [1, "a"], "x"], "offset": 3,
        "variable_type": "SPIN", "linear_biases": [0.3, -2, 0], "quadratic_biases": [1.5, -100],
        "quadratic_head": [0, 0], "quadratic_tail": [1, 2]}"#,
];

#[test]
fn odd_problems_keep_their_variables_and_their_optimum() {
    let commands = ["reduce", "reduce --policy bnb", "quantize --bits 4", "quantize --bits 16"];
    let flags = ["", "--maximize", "--no-presolve", "--maximize --no-presolve"];
    for text in ODD {
        let folder = Folder::with(&[("in.json", text)]);
        let input = folder.problem("in.json");
        for (command, flags) in commands.iter().flat_map(|&c| flags.map(|flags| (c, flags))) {
            let (summary, output) = folder.transform(&format!("{command} in.json {flags}"));
            let case = format!("{command} {flags} on {text}");
            assert!(output.labels().eq(input.labels()), "{case}");
            assert_eq!((output.vartype(), output.sense()), (input.vartype(), Sense::Minimize));
            assert!(summary["fixed"].is_u64() && summary["seconds"]["total"].is_f64());
            let measures = Measures::of(&output);
            assert_eq!(summary["dynamic_range"]["after"], measures.dynamic_range);

            let sign = if flags.contains("--maximize") { -1.0 } else { 1.0 };
            let (allowed, found) = (optima(&input, sign), optima(&output, 1.0));
            assert!(found.iter().all(|state| allowed.contains(state)), "{case}");
            if let Some(bits) = command.strip_prefix("quantize --bits ") {
                assert!(measures.bit_width.unwrap() <= bits.parse::<u32>().unwrap(), "{case}");
                assert_eq!(summary["certified"], true, "{case}");
            } else {
                let (old, new) = (sign * input.energy(&found[0]), output.energy(&found[0]));
                assert!((old - new).abs() <= 1e-9 * old.abs(), "{case}: {old} became {new}");
            }
        }
    }
}

#[test]
fn a_fixed_variable_stays_as_a_lone_linear_term() {
    let folder = Folder::with(&[("in.json", EXAMPLE)]);
    let (summary, output) = folder.transform("reduce in.json");
    assert_eq!(summary["fixed"], 2);
    assert!(output.couplings().is_empty() && output.linear().iter().all(|&weight| weight < 0.0));
}

#[test]
fn plain_rounding_that_spoils_the_optimum_is_not_certified_and_bounds_its_loss() {
    let folder = Folder::with(&[("in.json", EXAMPLE)]);
    let (summary, output) =
        folder.transform("quantize in.json --bits 4 --reduce none --no-presolve");
    assert_eq!(optima(&output, 1.0), [[false, true], [true, true]]);
    assert!(summary["certified"] == false && summary["loss_bound"].as_f64() >= Some(0.7));
}

#[test]
fn the_text_gives_the_range_and_labels_enumeration() {
    let folder = Folder::with(&[("in.json", EXAMPLE)]);
    let text = folder.text("reduce in.json -o out.json --no-presolve --policy bnb --bounds exact");
    assert!(["10.29 ->", "pruned", "enumeration"].iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn the_baselines_keep_the_optimum() {
    let folder = Folder::with(&[
        ("in.json", "[[-3, 9, 0], [0, -5, -2], [0, 0, -1]]"),
        ("rows.csv", "1,1,1,1\n"),
        ("state.csv", "1,0,0\n"),
    ]);
    let (summary, output) = folder.transform("reduce in.json --baseline aux --remove-bits 1");
    assert!(summary["auxiliaries"].as_u64() > Some(0));
    assert!(optima(&output, 1.0).iter().all(|state| state[..3] == [false, true, true]));
    let pen = "reduce in.json --baseline pen --constraints rows.csv --feasible state.csv";
    assert_eq!(optima(&folder.transform(pen).1, 1.0), [[false, true, false]]);
}

#[test]
fn bad_input_exits_with_2_and_a_file_that_cannot_be_written_with_1() {
    let folder = Folder::with(&[("in.json", EXAMPLE), ("bad.json", "[[1, 2],\n[3]]")]);
    folder.text("generate vecquant -n 27 -o large.json");
    for (line, cause) in [
        ("reduce bad.json", "bad.json"),
        ("quantize in.json --bits 5", "4, 8 or 16"),
        ("reduce in.json --policy best", "greedy, random, rollout, bnb"),
        ("reduce large.json --bounds exact", "at most 26"),
        ("reduce in.json --baseline aux", "integer weights"),
        ("reduce in.json --baseline pen", "--constraints"),
    ] {
        folder.assert_fails(&format!("{line} -o out.json"), 2, cause);
    }
    folder.assert_fails("reduce in.json -o missing/out.json", 1, "cannot write");
}
