//! What the same seed must give.

use std::collections::BTreeMap;

use nibble::solve::{AnnealOptions, Solution};

use crate::support::*;

/// Reads so short that they end at many different states.
fn brief(options: &mut AnnealOptions) {
    (options.reads, options.steps, options.polish) = (Some(70), Some(300), false);
}

#[test]
fn the_thread_count_changes_neither_samples_nor_counters() {
    let (plain, penalised) = (real_problem(7, 150), assignment(16).0);
    for (problem, device) in [(&plain, "model"), (&plain, "model:64"), (&penalised, "model")] {
        let on = |threads| {
            solve(problem, |options| {
                brief(options);
                (options.threads, options.device) = (Some(threads), device.parse().unwrap());
            })
        };
        let alone = on(1);
        assert!(alone.samples.len() > 5);
        for shared in [on(2), on(5)] {
            assert_eq!(shared.samples, alone.samples);
            assert_eq!(shared.work.flips, alone.work.flips);
            assert_eq!(shared.work.cycles, alone.work.cycles);
        }
    }
}

#[test]
fn another_seed_gives_other_samples() {
    let problem = real_problem(7, 150);
    let [first, second] = [1, 2].map(|seed| {
        solve(&problem, |options| {
            brief(options);
            options.seed = seed;
        })
    });
    assert_ne!(first.samples, second.samples);
}

#[test]
fn a_job_split_by_first_read_gives_the_whole_jobs_samples() {
    let problem = assignment(16).0;
    let part = |first, reads| {
        solve(&problem, |options| {
            brief(options);
            (options.first_read, options.reads) = (first, Some(reads));
        })
    };
    let counts = |parts: &[Solution]| {
        let mut counts = BTreeMap::new();
        for sample in parts.iter().flat_map(|part| &part.samples) {
            *counts.entry(sample.state.clone()).or_insert(0) += sample.count;
        }
        counts
    };
    assert_eq!(counts(&[part(0, 1), part(1, 40), part(41, 9)]), counts(&[part(0, 50)]));
}

#[test]
fn each_step_of_each_read_is_one_flip() {
    let solution = solve(&real_problem(9, 100), |options| {
        (options.reads, options.steps, options.segments) = (Some(32), Some(5000), Some(2));
    });
    assert_eq!(solution.work.flips, 32 * 5000);
    // Each segment fills and drains the pipeline once.
    assert_eq!(solution.work.cycles, 32 * (5000 + 2 * 2));
}
