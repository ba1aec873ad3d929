//! A folder to run the command in, and brute force on the files that it writes.

use std::fs;
use std::process::{Command, Output};

use nibble::formats::{ReadOptions, read_bytes};
use nibble::problem::Problem;
use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nibble"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// The summary of a command, and the problem that it wrote.
    #[track_caller]
    pub fn transform(&self, line: &str) -> (Value, Problem) {
        let summary = self.text(&format!("{line} -o out.json --json"));
        (serde_json::from_str(&summary).unwrap(), self.problem("out.json"))
    }

    #[track_caller]
    pub fn assert_fails(&self, line: &str, status: i32, cause: &str) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{line}: {message}");
        assert!(message.contains(cause) && output.stdout.is_empty(), "{line}: {message}");
        assert!(!self.0.path().join("out.json").exists());
    }

    pub fn problem(&self, name: &str) -> Problem {
        let bytes = fs::read(self.0.path().join(name)).unwrap();
        read_bytes(name, &bytes, &ReadOptions::default()).unwrap()
    }
}

/// The states at which `sign` times the objective is lowest.
pub fn optima(problem: &Problem, sign: f64) -> Vec<Vec<bool>> {
    let size = problem.variables();
    let states = (0..1u32 << size).map(|bits| (0..size).map(|i| bits >> i & 1 == 1).collect());
    let scored: Vec<(f64, Vec<bool>)> =
        states.map(|state: Vec<bool>| (sign * problem.energy(&state), state)).collect();
    let least = scored.iter().map(|entry| entry.0).fold(f64::INFINITY, f64::min);
    scored.into_iter().filter(|entry| entry.0 == least).map(|entry| entry.1).collect()
}
