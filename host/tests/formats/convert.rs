//! `nibble convert` keeps every energy or says what is lost.

use std::fs;

use nibble::formats::{ReadOptions, read_file, to_dimod_json};
use nibble::problem::{Problem, ProblemBuilder, Vartype};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{assert_refused, energies, nibble, read, stderr};

const FORMATS: [&str; 11] =
    ["json", "bqm", "coo", "qbsolv", "qubolite", "orlib", "biqmac", "qplib", "qs", "csv", "npy"];

/// The problem as it reads back, if it was written, and the command's messages.
fn convert(problem: &Problem, name: &str, flags: &[&str]) -> (Option<Problem>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let arguments = [&["convert", "-", "-o", path.to_str().unwrap()], flags].concat();
    let output = nibble(&arguments, to_dimod_json(problem).as_bytes());
    assert_eq!(output.status.code(), Some(if path.exists() { 0 } else { 2 }));
    let written = path.exists().then(|| read_file(&path, &ReadOptions::default()).unwrap());
    (written, stderr(&output))
}

#[test]
fn weights_of_any_scale_come_back_exactly() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for (variables, terms) in [(1, 1), (2, 0), (3, 20), (9, 200), (300, 50)] {
        let mut builder = ProblemBuilder::new(Vartype::Binary, variables).unwrap();
        for _ in 0..terms {
            let weight = rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-15..15));
            builder
                .add(rng.random_range(0..variables), rng.random_range(0..variables), weight)
                .unwrap();
        }
        let problem = builder.build();
        for name in
            FORMATS.map(|format| format!("a.{format}")).into_iter().chain(["a.qs.gz".into()])
        {
            let written = convert(&problem, &name, &[]).0.unwrap().with_sense(problem.sense());
            assert_eq!(written, problem, "{name}");
        }
    }
}

#[test]
fn what_a_format_cannot_hold_is_said() {
    let text = r#"{"vartype": "SPIN", "offset": 8, "info": {"sense": "maximize"},
                   "terms": [["é", "b", 2], ["b", "b", -0.5], ["b", "c", 1]]}"#;
    let problem = read("a.json", text);
    for format in FORMATS {
        let name = format!("a.{format}");
        let (strict, refusal) = convert(&problem, &name, &[]);
        let (written, notes) = convert(&problem, &name, &["--drop-offset"]);
        let written = written.unwrap();
        let shift = energies(&problem)[0] - energies(&written)[0];
        let shifted: Vec<f64> = energies(&written).iter().map(|energy| energy + shift).collect();
        assert_eq!(shifted, energies(&problem), "{format}");
        assert_eq!(strict.is_none(), shift != 0.0, "{format}");
        assert_eq!(refusal.contains("cannot hold the constant offset"), shift != 0.0, "{format}");
        assert_eq!(notes.contains(&format!("add {shift:?}")), shift != 0.0, "{format}");
        assert_eq!(notes.contains("spins"), written.vartype() != problem.vartype(), "{format}");
        assert_eq!(notes.contains("labels"), written.labels().ne(problem.labels()), "{format}");
        assert_eq!(notes.contains("--maximize"), written.sense() != problem.sense(), "{format}");
    }
}

#[test]
fn only_a_cut_becomes_a_graph() {
    let cut = read("a.rud", "4 4\n1 2 0.1\n1 3 0.7\n1 4 -3\n2 3 1e6\n");
    assert_eq!(convert(&cut, "b.rud", &[]).0, Some(cut));
    let (written, message) = convert(&read("a.json", "[[1]]"), "b.rud", &[]);
    assert!(written.is_none() && message.contains("not a cut"), "{message}");
}

#[test]
fn every_truncation_and_a_lopsided_coupling_of_a_bqm_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.bqm");
    nibble(&["convert", "-", "-o", path.to_str().unwrap()], b"[[1, 2.5], [0, 3]]");
    let mut bytes = fs::read(path).unwrap();
    for length in 8..bytes.len() {
        assert_refused("a.bqm", &bytes[..length], &["byte", "cut off"]);
    }
    let weight = bytes.windows(8).position(|word| word == 2.5f64.to_le_bytes()).unwrap();
    bytes[weight + 7] ^= 0x80;
    assert_refused("a.bqm", bytes, &["two copies"]);
}
