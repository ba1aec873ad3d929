//! `nibble anneal`, as a user runs it.

use std::fs;
use std::process::{Command, Output};

use nibble::formats::{read_file, to_dimod_json};
use serde_json::{Value, json};

use crate::support::*;

const INSTANCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../instance.json");

fn command(file: &str, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nibble"));
    command.args(["anneal", file]).args(flags.split_whitespace());
    command
}

fn parsed(output: Output) -> Value {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn result(file: &str, flags: &str) -> Value {
    parsed(command(file, flags).arg("--json").output().unwrap())
}

fn file_with(content: &str) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    fs::write(&file, content).unwrap();
    file
}

#[test]
fn the_readmes_instance_is_solved_where_plain_rounding_fails() {
    let problem = read_file(INSTANCE, &Default::default()).unwrap();
    let best = optimum(&problem);
    let energy = |result: &Value| result["energy"].as_f64().unwrap();
    let full = result(INSTANCE, "--bits 4");
    assert!(agree(&problem, energy(&full), best));
    assert!(full["fixed"].as_u64().unwrap() < problem.variables() as u64);
    assert!(agree(&problem, energy(&result(INSTANCE, "--no-presolve --no-polish")), best));
    let plain = result(INSTANCE, "--bits 4 --strict-bits --reduce none --no-presolve --no-polish");
    assert!(energy(&plain) > best + 0.01 * best.abs());
    assert_eq!(plain["certified"], false);
}

#[test]
fn the_text_output_names_the_energy_and_what_was_done() {
    let text = String::from_utf8(command(INSTANCE, "").output().unwrap().stdout).unwrap();
    let names: Vec<_> = text.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["energy", "state", "presolve", "range", "certified", "work"]);
    let shown: f64 = text.split_whitespace().nth(1).unwrap().parse().unwrap();
    assert!((shown - result(INSTANCE, "")["energy"].as_f64().unwrap()).abs() < 1e-11, "{text}");
}

#[test]
fn odd_problems_are_solved_with_and_without_presolve() {
    let tuples = r#"{"type": "BinaryQuadraticModel", "variable_type": "SPIN", "offset": 1,
        "variable_labels": [[0, "a"], "b"], "linear_biases": [1, 0],
        "quadratic_biases": [2], "quadratic_head": [0], "quadratic_tail": [1]}"#;
    let cases = [
        ("[]", 0.0, json!([])),
        (r#"{"terms": [], "offset": 2.5}"#, 2.5, json!([])),
        ("[[-3]]", -3.0, json!([1])),
        ("[[0, 0], [0, 0]]", 0.0, Value::Null),
        ("[[1e-3, 0, 0], [0, -2, 0], [0, 0, -1e6]]", -1_000_002.0, json!([0, 1, 1])),
        ("[[1, 0], [-3, 1]]", -1.0, json!([1, 1])),
        ("[[1, -1.5], [-1.5, 1]]", -1.0, json!([1, 1])),
        (r#"{"terms": [[0, 0, 3], [0, 1, -2], [1, 0, -1], [0, 1, -2]]}"#, -2.0, json!([1, 1])),
        ("[[-2e-12, 4e-12], [0, -1e-12]]", -2e-12, json!([1, 0])),
        ("[[-2e12, 4e12], [0, -1e12]]", -2e12, json!([1, 0])),
        (tuples, -2.0, json!([-1, 1])),
    ];
    let methods =
        ["", "--no-presolve --no-polish", "--no-presolve --strict-bits --time-limit 0.01"];
    for (content, energy, state) in cases {
        let file = file_with(content);
        for flags in methods {
            let result = result(file.path().to_str().unwrap(), flags);
            assert_eq!(result["energy"], energy, "{content} {flags}");
            assert!(state.is_null() || result["state"] == state, "{content} {flags}");
            assert!(content != tuples || result["variables"] == json!([[0, "a"], "b"]));
        }
    }
}

#[test]
fn the_json_has_the_contracts_keys() {
    let result = result(INSTANCE, "--seed 9 --reads 5");
    let keys = "energy variables state samples/0/state samples/0/energy samples/0/count fixed \
        dynamic_range/before dynamic_range/after certified flips cycles seed seconds/read \
        seconds/prepare seconds/anneal seconds/total";
    for key in keys.split_whitespace() {
        assert!(result.pointer(&format!("/{key}")).is_some_and(|value| !value.is_null()), "{key}");
    }
    assert_eq!(result["seed"], 9);
}

#[test]
fn bad_usage_exits_2_and_a_fault_exits_1() {
    let cases = [
        ("--bits 5", 2, "4, 8 or 16"),
        ("--reads 0", 2, "reads must be from 1"),
        ("--threads 99999", 2, "threads must be from 1"),
        ("--time-limit nan", 2, "expected seconds"),
        ("--target inf", 2, "finite"),
        ("--device model:100", 2, "power of two"),
        ("--device abacus", 2, "is no device"),
        ("--device uart:no/such/port", 1, "no/such/port"),
        ("-o no/such/folder/samples.json", 1, "cannot write no/such/folder"),
    ];
    for (flags, status, cause) in cases {
        let output = command(INSTANCE, flags).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{flags}: {message}");
        assert!(message.contains(cause) && output.stdout.is_empty(), "{flags}: {message}");
    }
}

#[test]
fn samples_and_report_are_written_beside_the_printed_result() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = command(INSTANCE, "--json -o samples.json --report run.html");
    let printed = parsed(command.current_dir(&folder).output().unwrap());
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let samples: Value = read("samples.json").parse().unwrap();
    assert_eq!(samples["vectors"]["energy"]["data"][0], printed["energy"]);
    assert!(read("run.html").contains("instance.json</h1>"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_so_far() {
    let problem = real_problem(4, 60);
    let file = file_with(&to_dimod_json(&problem));
    for flags in ["--json --time-limit 3600", "--json --steps 1000000000000 --segments 1"] {
        let mut command = command(file.path().to_str().unwrap(), flags);
        let child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
        let catches_interrupts = || {
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            u64::from_str_radix(mask.trim(), 16).unwrap() & 1 << (libc::SIGINT - 1) != 0
        };
        while !catches_interrupts() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let kill = format!("kill -INT {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let result = parsed(child.wait_with_output().unwrap());
        let state: Vec<_> = result["state"].as_array().unwrap().iter().map(|x| x == 1).collect();
        assert_eq!(result["interrupted"], true);
        assert!(agree(&problem, result["energy"].as_f64().unwrap(), objective(&problem, &state)));
    }
}
