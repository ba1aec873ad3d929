//! Input past a limit is refused, and large input within the limits is read.

use std::fmt::Write;

use nibble::formats::{ReadOptions, read_file};
use nibble::problem::MAX_TERMS;

use crate::support::{assert_refused, gzip, npy, read};

#[test]
fn claims_past_the_limits_are_refused() {
    for (name, text) in [
        ("a.rud", "2000001 0"),
        ("a.rud", "2 67108865"),
        ("a.rud", "99999999999999999999999 1"),
        ("a.qubo", "p qubo 0 4000000000 0 0"),
        ("a.qplib", "n\nQBB\nminimize\n4000000000"),
        ("a.json", r#"{"terms": [[0, 2000000, 1]]}"#),
        ("a.json", r#"{"num_variables": 4000000000}"#),
        ("a.json", &format!("[[{}0]]", "0,".repeat(8192))),
        ("a.csv", &"0,".repeat(9000)),
    ] {
        assert_refused(name, text, &["line", "limit"]);
    }
    assert_refused("a.npy", npy("<f8", "(4294967296, 4294967296)", &[]), &["limit"]);
    assert_refused("a.qubo", b"QUBO\xff\xff\xff\xff\0", &["limit"]);
    assert_refused("a.qubo", b"QUBO\0\0\x01\0\0", &["limit"]);
}

#[test]
fn deep_nesting_is_refused_wherever_it_stands() {
    for opening in
        [r#"{"other": "#, r#"{"info": {"a": "#, r#"{"variable_labels": "#, r#"{"terms": "#]
    {
        assert_refused("a.json", opening.to_owned() + &"[".repeat(100_000), &["nesting", "limit"]);
    }
}

#[test]
fn long_files_and_bombs_are_refused() {
    assert_refused("a.gz", gzip(&vec![b' '; 1 << 20]).repeat(257), &["limit of 256 MiB"]);
    assert_refused("a.gz", gzip(&gzip(b"[[1]]")), &["twice"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(521 << 20).unwrap();
    let error = read_file(file.path(), &ReadOptions::default()).unwrap_err();
    assert!(error.to_string().contains("limit of 520 MiB"), "{error}");
}

#[test]
fn overlong_lists_are_refused_before_they_are_parsed() {
    // The parser would stop at the first item, with another message.
    let list = format!("{{\"quadratic_biases\": [x,{}1]}}", "1,".repeat(MAX_TERMS - 1));
    assert_refused("a.json", list, &["in one list", "limit"]);
    for name in ["a.coo", "a.csv"] {
        assert_refused(name, "x".to_owned() + &"\n".repeat(MAX_TERMS + 1), &["more lines"]);
    }
}

#[test]
fn a_giant_word_is_refused_before_it_is_copied() {
    let word = "w".repeat(4 << 20);
    for name in ["a", "a.csv", "a.rudy"] {
        assert_refused(name, format!("1 1\n1 1 {word}\n"), &["line 2", "limit of 4 MiB"]);
    }
    assert_refused("a.csv", format!("1,\"{}\"", "w\n".repeat(3 << 20)), &["limit of 4 MiB"]);
    let labelled = |label: &str| format!(r#"{{"terms": [["\\", "{label}", 1]]}}"#);
    assert_refused("a.json", labelled(&format!("{word}\\\"")), &["line 1", "limit of 4 MiB"]);
    assert_eq!(read("a.json", labelled(&word)).variables(), 2);
}

#[test]
fn a_large_sparse_problem_is_read() {
    let mut terms = String::new();
    for term in 0..1_000_000 {
        let i = term % 100_000;
        write!(terms, "[{i},{},1],", (i + 1 + term / 100_000) % 100_000).unwrap();
    }
    let problem = read("a.json", format!(r#"{{"terms": [{terms}[0,0,0]]}}"#));
    assert_eq!((problem.variables(), problem.couplings().len()), (100_000, 1_000_000));
}
