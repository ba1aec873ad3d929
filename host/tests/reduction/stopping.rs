//! A search that would never end stops when told to, with a sound matrix.

use serde_json::Value;

use crate::support::{Folder, optima};

const ENDLESS: &str = "reduce in.json --no-presolve --policy bnb --branch all --depth 30";

fn clustering() -> Folder {
    let folder = Folder::with(&[]);
    folder.text("generate binclus -n 12 -o in.json");
    folder
}

fn assert_stopped(folder: &Folder, summary: &Value) {
    assert_eq!(summary["interrupted"], true);
    let input = folder.problem("in.json");
    let best = input.energy(&optima(&input, 1.0)[0]);
    for state in optima(&folder.problem("out.json"), 1.0) {
        assert!(input.energy(&state) - best <= 1e-12 * best.abs());
    }
}

#[test]
fn at_the_time_limit() {
    let folder = clustering();
    assert_stopped(&folder, &folder.transform(&format!("{ENDLESS} --time-limit 0.1")).0);
}

/// Linux shows when the handler is in place, so the test need not guess how long that takes.
#[cfg(target_os = "linux")]
#[test]
fn on_ctrl_c() {
    use std::process::{Command, Stdio};

    let folder = clustering();
    let mut command = folder.command(&format!("{ENDLESS} -o out.json --json"));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let id = child.id();
    let catches = || {
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 1 << (libc::SIGINT - 1) != 0
    };
    while !catches() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {id}")]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert_stopped(&folder, &serde_json::from_slice(&output.stdout).unwrap());
}
