//! A seeded mutation fuzzer for the readers.
//!
//! ```text
//! cargo run -p host --example fuzz_readers --config profile.dev.package.host.overflow-checks=true -- 600 1
//! ```
//!
//! The arguments are the seconds to run and the seed. It stops at the first panic, hang, runaway
//! allocation or problem that does not survive being written and read again, and saves the input.
//! The verdict goes to standard output, and the command's own messages to standard error.

use std::collections::HashSet;
use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, fs, panic, process, thread};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use nibble::formats::{Format, ReadOptions, read_bytes, to_dimod_json};
use nibble::problem::Vartype;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const LONGEST_INPUT: usize = 4096;
const HANG: Duration = Duration::from_secs(20);
const RUNAWAY_KIB: u64 = 800_000;

/// A cut, so that every format can hold it.
const CUT: &str =
    r#"{"terms": [["a","a",1.5], ["b","b",-1], ["c","c",-2.5], ["a","b",-3], ["b","c",5]]}"#;
const TEXTS: [(Format, &str); 10] = [
    (Format::Json, CUT),
    (Format::Json, r#"{"offset": 1, "sense": "max", "matrix": [[1, -2e3], [0.5, 4]]}"#),
    (Format::Json, r#"{"vartype": "SPIN", "terms": [[["t", 1], 2, 3]]}"#),
    (Format::Csv, "Title\n;a;\"b;c\"\n\"b;c\";1,5;2\na;3;1.250,5\n"),
    (Format::Csv, "i,j,value\n0,1,2\n1,1,-3\n"),
    (Format::Csv, ",0,1\n0,1,\n1,2,3\n"),
    (Format::Csv, "a,b,\n1,2,b\n3,4,a\n"),
    (Format::Csv, "id,x,y,note\na,1,2,ok\nb,3,4,ok\n"),
    (Format::Csv, "# note\n1 2\n3 4\n"),
    (Format::Orlib, "2\n2 1\n1 2 3\n1 1\n1 1 -4\n"),
];
const TOKENS: &str = "0 1 -1 255 65536 2000001 4294967296 18446744073709551615 1e308 1e-320 NaN \
    -inf 1,250 . , ; \" # [ ] { } : null \\ud800 \u{feff} \u{2212} \u{a0} é İ \0 \r \n \t c p";

/// The input being read and when reading began.
static CURRENT: Mutex<Option<(Instant, Vec<u8>)>> = Mutex::new(None);

fn main() -> Result<()> {
    let argument =
        |position, default| env::args().nth(position).map_or(Ok(default), |it| it.parse());
    let end = Instant::now() + Duration::from_secs(argument(1, 600)?);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(argument(2, 1)?);
    let folder = tempfile::tempdir()?;
    let mut corpus = seeds(folder.path())?;
    let tokens: Vec<&str> = TOKENS.split(' ').chain([" "]).collect();
    thread::spawn(watch);

    let (mut outcomes, mut runs, mut accepted) = (HashSet::new(), 0u64, 0u64);
    while Instant::now() < end {
        let group = rng.random_range(0..corpus.len());
        let (format, inputs) = &mut corpus[group];
        let mut input = inputs.choose(&mut rng).context("no seed")?.clone();
        for _ in 0..rng.random_range(1..4) {
            mutate(&mut input, &tokens, &mut rng);
        }
        let mut options = ReadOptions::default();
        options.format = rng.random_bool(0.7).then_some(*format);
        options.instance = rng.random_bool(0.05).then_some(2);
        options.vartype = rng.random_bool(0.05).then_some(Vartype::Spin);

        *CURRENT.lock().expect("not poisoned") = Some((Instant::now(), input.clone()));
        let as_points = *format == Format::Csv && rng.random_bool(0.01);
        let outcome = panic::catch_unwind(|| {
            if as_points {
                read_points(&input, folder.path());
            }
            outcome(&input, &options)
        });
        let outcome = outcome.unwrap_or_else(|_| fail(&format!("a panic with {options:?}")));
        runs += 1;
        accepted += u64::from(outcome.is_ok());
        // An input that gives a new kind of result has reached new code, so it joins the seeds.
        let mut hasher = DefaultHasher::new();
        (group, outcome).hash(&mut hasher);
        if outcomes.insert(hasher.finish()) {
            inputs.push(input);
        }
    }
    println!("{runs} inputs, {accepted} accepted, {} kinds of result, no failure", outcomes.len());
    Ok(())
}

/// Valid files, in one group for each format and each extra text.
fn seeds(folder: &Path) -> Result<Vec<(Format, Vec<Vec<u8>>)>> {
    let source = folder.join("source.json");
    fs::write(&source, CUT)?;
    let mut corpus = TEXTS.map(|(format, text)| (format, vec![text.into()])).to_vec();
    for &format in Format::value_variants() {
        let mut inputs = Vec::new();
        for suffix in ["", ".gz"] {
            let target = folder.join(format!("seed.{format}{suffix}"));
            ensure!(
                command(&["convert"], &source, &target) == 0,
                "cannot write a seed for {format}"
            );
            inputs.push(fs::read(target)?);
        }
        corpus.push((format, inputs));
    }
    let sparse = [&b"QUBO\x03\0\0\0\xff\0\x02"[..], &1.5f64.to_le_bytes()].concat();
    corpus.push((Format::Qubolite, vec![sparse]));
    Ok(corpus)
}

fn command(words: &[&str], source: &Path, target: &Path) -> u8 {
    let words = ["nibble"].iter().chain(words).map(OsString::from);
    nibble::cli::run(words.chain([source.into(), "-o".into(), target.into()]))
}

/// Only the command reads tables of points.
fn read_points(input: &[u8], folder: &Path) {
    let source = folder.join("points.csv");
    fs::write(&source, input).expect("the temporary folder is writable");
    let status = command(&["generate", "binclus", "--points"], &source, &folder.join("out.json"));
    assert!(matches!(status, 0 | 2));
}

fn mutate(input: &mut Vec<u8>, tokens: &[&str], rng: &mut impl Rng) {
    let start = rng.random_range(0..=input.len());
    let span = start..(start + rng.random_range(0..12)).min(input.len());
    let token = tokens[rng.random_range(0..tokens.len())].bytes();
    let digits = input[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    match rng.random_range(0..64) {
        0..16 if start < input.len() => input[start] ^= 1 << rng.random_range(0..8),
        0..22 => input[span].fill([0, 0xff, rng.random()][rng.random_range(0..3)]),
        22..32 => drop(input.drain(span)),
        32..52 => drop(input.splice(start..start + digits, token)),
        52..61 => {
            let copies = input[span].repeat([1, 1, 2, 200][rng.random_range(0..4)]);
            let at = rng.random_range(0..=input.len());
            input.splice(at..at, copies);
        }
        61..63 => input.truncate(start),
        _ => *input = input.iter().flat_map(|&byte| [byte, 0]).collect(),
    }
    input.truncate(LONGEST_INPUT);
}

/// The rough size of the problem, or the words of the error without what they quote.
fn outcome(input: &[u8], options: &ReadOptions) -> Result<(usize, usize), String> {
    let problem = read_bytes("input", input, options).map_err(|error| {
        let message = error.to_string();
        let unquoted = message.split(['"', '`']).next().unwrap_or_default();
        unquoted.chars().filter(char::is_ascii_alphabetic).take(40).collect::<String>()
    })?;
    let variables = problem.variables();
    assert!(problem.energy(&vec![true; variables]).is_finite());
    if variables < 1000 {
        let again =
            read_bytes("again.json", to_dimod_json(&problem).as_bytes(), &ReadOptions::default());
        match again {
            Ok(again) => assert_eq!(again, problem),
            // Weights within the limit may add up to one beyond it.
            Err(error) => assert!(error.to_string().contains("beyond the limit"), "{error}"),
        }
    }
    Ok((variables.min(8), problem.couplings().len().min(8)))
}

fn watch() {
    loop {
        thread::sleep(Duration::from_millis(100));
        let began = CURRENT.lock().expect("not poisoned").as_ref().map(|current| current.0);
        if began.is_some_and(|began| began.elapsed() > HANG) {
            fail("a hang");
        } else if peak_memory_kib().is_some_and(|peak| peak > RUNAWAY_KIB) {
            fail("runaway memory");
        }
    }
}

/// Known on Linux only.
fn peak_memory_kib() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmPeak:")?.1.split_whitespace().next()?.parse().ok()
}

fn fail(what: &str) -> ! {
    let path = env::temp_dir().join("nibble-fuzz-failure");
    let input = CURRENT.lock().expect("not poisoned").take().map(|current| current.1);
    fs::write(&path, input.unwrap_or_default()).expect("the temporary folder is writable");
    println!("found {what}; the input is in {}", path.display());
    process::exit(1)
}
