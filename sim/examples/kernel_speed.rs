//! Times every kernel beside the scalar reference, on dense random problems, on one thread.
//!
//! `cargo run --release -p nibble-sim --example kernel_speed`

use std::time::Instant;

use nibble_protocol::{Counters, Couplings, Outcome, Run, SLOTS, Schedule, Weight, Width};
use nibble_sim::{fast, reference};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const STEPS: u32 = 1000;
const REPEATS: usize = 5;

fn batch(width: Width, n: usize) -> (Couplings, Vec<Run>) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let pairs = (0..n as u16).flat_map(|j| (0..j).map(move |i| (i, j)));
    let limit = width.max_weight() as i16;
    let weights = pairs.map(|(i, j)| Weight { i, j, value: rng.random_range(-limit..=limit) });
    let couplings = Couplings { variables: n, zero_point: 0, weights: weights.collect() };
    let amplitude = (limit as u32 * n.isqrt() as u32 / 2) << width.fraction_bits();
    let run = |seed: u32| Run {
        schedule: Schedule { seed, amplitude, tenure: 4, tenure_spread: 8, ..Schedule::default() },
        state: (0..n).map(|_| false).collect(),
        fields: vec![0; n],
    };
    (couplings, (1..=SLOTS as u32).map(run).collect())
}

fn nanoseconds_per_flip(mut run: impl FnMut() -> Counters) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        let flips = run().flips;
        start.elapsed().as_nanos() as f64 / flips as f64
    };
    (0..REPEATS).map(timed).fold(f64::INFINITY, f64::min)
}

fn main() {
    let sets = fast::InstructionSet::available();
    let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
    println!("| bits | n | reference | {} |", names.join(" | "));
    println!("|{}", " --- |".repeat(3 + sets.len()));
    for (bits, n) in [(4, 64), (4, 256), (4, 1024), (4, 4096), (8, 1024), (16, 1024)] {
        let width = Width::try_from(bits).expect("a supported width");
        let (couplings, runs) = batch(width, n);
        let mut plain = reference::Core::new(width, &couplings);
        let baseline = nanoseconds_per_flip(|| plain.run(&runs, STEPS / 10).1);
        print!("| {bits} | {n} | {baseline:.0} ns |");
        let matrix = fast::Matrix::new(width, &couplings);
        let mut outcomes = vec![Outcome::default(); runs.len()];
        for &set in &sets {
            let mut core = fast::Core::new(set);
            let time = nanoseconds_per_flip(|| core.run(&matrix, &runs, STEPS, &mut outcomes));
            print!(" {time:.0} ns ({:.0}x) |", baseline / time);
        }
        println!();
    }
}
