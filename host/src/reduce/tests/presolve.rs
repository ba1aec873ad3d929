use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::oracle::{Exact, keeps_optimum, optima, states, terms};
use super::samples::{self, binary, from_qubo};
use crate::generate::{binary_clustering, two_clusters};
use crate::problem::{Coupling, Problem, ProblemBuilder, Qubo, Vartype};
use crate::reduce::bounds::Ising;
use crate::reduce::budget::Budget;
use crate::reduce::form::Form;
use crate::reduce::presolve::{Claim, Fixing, Symmetry, is_beyond_flows, persistencies, presolve};
use crate::reduce::units::Scale;
use crate::reduce::{Policy, PrepareOptions, Reduction, prepare};
use crate::{Monitor, Width};

const AMPLE: PrepareOptions = PrepareOptions {
    presolve: true,
    reduction: Reduction::Auto,
    width: Width::Four,
    strict_bits: false,
    work: u64::MAX,
    deadline: None,
    seed: 0,
};

fn agrees(fixed: &[Option<bool>], state: &[bool]) -> bool {
    fixed.iter().zip(state).all(|(fixed, bit)| fixed.is_none_or(|fixed| fixed == *bit))
}

fn presolved(problem: &Problem, work: u64) -> Fixing {
    presolve(&Form::of(problem), Symmetry::Always, 0, &mut Budget::new(work))
}

#[test]
fn some_optimum_has_the_fixed_values_whenever_the_budget_ends() {
    let (mut count, mut total) = (0, 0);
    for problem in samples::all(2000) {
        let best = &optima(&problem)[0];
        for work in [0, 3_000, 10_000, 30_000, u64::MAX] {
            let Fixing { values, doubt } = presolved(&problem, work);
            let allowed = Exact::sum(terms(&problem, best).chain([doubt]));
            let mut left = states(values.len()).filter(|state| agrees(&values, state));
            assert!(
                left.any(|state| Exact::sum(terms(&problem, &state)) <= allowed),
                "{problem:?}"
            );
        }
        count += presolved(&problem, u64::MAX).values.iter().flatten().count();
        total += problem.variables();
    }
    assert!(4 * count > 3 * total, "{count} of {total}");
}

#[test]
fn every_optimum_has_the_forced_values() {
    for problem in samples::all(1000) {
        let form = Form::of(&problem);
        let model = Ising::new(&form.terms, form.vartype, Scale::covering(form.weights()));
        let fixed = persistencies(model, Claim::EveryOptimum, 0, &mut Budget::new(u64::MAX));
        assert!(optima(&problem).iter().all(|state| agrees(&fixed, state)), "{problem:?}");
    }
}

#[test]
fn clustering_is_solved_to_the_last_bit_of_its_rounded_symmetry() {
    for seed in 0..20 {
        let problem = binary_clustering(&two_clusters(10, seed).unwrap()).unwrap();
        let fixing = presolved(&problem, u64::MAX);
        let state: Option<Vec<bool>> = fixing.values.into_iter().collect();
        assert!(optima(&problem).contains(&state.unwrap()) && fixing.doubt == 0.0);
    }
}

#[test]
fn optima_of_what_is_prepared_extend_to_optima() {
    let mut reductions = 0;
    for seed in 0..1200 {
        let qubo = samples::ordinary(seed).to_qubo();
        let allowed = optima(&from_qubo(&qubo));
        let options = PrepareOptions {
            presolve: seed % 2 == 0,
            strict_bits: seed % 3 == 0,
            reduction: if seed % 5 == 0 {
                Reduction::Policy(Policy::Greedy)
            } else {
                Reduction::Auto
            },
            work: if seed % 7 < 2 { 5_000 } else { u64::MAX },
            ..AMPLE
        };
        let prepared = prepare(qubo.clone(), &options, &Monitor::default());
        let rest = from_qubo(&prepared.qubo);
        for state in optima(&rest) {
            let mut free = state.iter().copied();
            let whole: Vec<bool> =
                prepared.fixed.iter().filter_map(|bit| bit.or_else(|| free.next())).collect();
            let size: f64 = Form::binary(qubo.clone()).weights().map(f64::abs).sum();
            assert!((prepared.qubo.energy(&state) - qubo.energy(&whole)).abs() <= 1e-15 * size);
            // A real spin model is only nearly symmetric once it is written over bits.
            let mirror: Vec<bool> = whole.iter().map(|bit| !bit).collect();
            let nearly = (qubo.energy(&whole) - qubo.energy(&allowed[0])).abs() <= 1e-15 * size
                && (qubo.energy(&mirror) - qubo.energy(&whole)).abs() <= 1e-15 * size;
            assert!(allowed.contains(&whole) || nearly, "seed {seed}");
        }
        if let Some(reduced) = prepared.reduced {
            assert!(keeps_optimum(&rest, &from_qubo(&reduced)), "seed {seed}");
            reductions += 1;
        }
    }
    assert!(reductions > 150, "{reductions}");
}

#[test]
fn an_excessive_penalty_is_lowered_without_any_budget() {
    let triangle = binary(&[&[-2.0, 1e6, 1e6], &[0.0, -3.0, 1e6], &[0.0, 0.0, -3.0]]);
    let options = PrepareOptions { work: 0, ..AMPLE };
    let reduced = prepare(triangle.to_qubo(), &options, &Monitor::default()).reduced.unwrap();
    assert!(reduced.couplings().iter().all(|term| term.weight == 6.0));
}

#[test]
fn a_dense_spin_glass_is_beyond_flows_and_clustering_is_not() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut builder = ProblemBuilder::new(Vartype::Binary, 200).unwrap();
    for (i, j) in (0..200).flat_map(|i| (i..200).map(move |j| (i, j))) {
        builder.add(i, j, random.random_range(-1.0..1.0)).unwrap();
    }
    let glass = builder.build();
    assert!(is_beyond_flows(&Form::of(&glass)));
    assert!(presolved(&glass, u64::MAX).values.iter().all(Option::is_none));
    for seed in 0..5 {
        let clustering = binary_clustering(&two_clusters(200, seed).unwrap()).unwrap();
        assert!(!is_beyond_flows(&Form::of(&clustering)));
    }
}

/// A ring of ferromagnetic couplings with one field, which no single variable can settle.
fn ring(size: u32) -> Qubo {
    let link =
        |i: u32| Coupling { i: i.min((i + 1) % size), j: i.max((i + 1) % size), weight: -4.0 };
    let mut linear = vec![4.0; size as usize];
    linear[0] -= 1.0;
    Qubo::from_terms(0.0, linear, (0..size).map(link).collect())
}

#[test]
fn flows_scale_to_a_hundred_thousand_variables() {
    let prepared = prepare(ring(100_000), &AMPLE, &Monitor::default());
    assert!(prepared.fixed.iter().all(|&value| value == Some(true)));
}

#[test]
fn a_small_budget_a_deadline_or_a_stop_leaves_flows_out() {
    let stopped = Monitor::default();
    stopped.stop();
    for (options, monitor) in [
        (PrepareOptions { work: 1_000, ..AMPLE }, Monitor::default()),
        (PrepareOptions { deadline: Some(Instant::now()), ..AMPLE }, Monitor::default()),
        (PrepareOptions { reduction: Reduction::Policy(Policy::Bnb), ..AMPLE }, stopped),
    ] {
        let prepared = prepare(ring(100), &options, &monitor);
        assert!(prepared.qubo.variables() == 100 && prepared.reduced.is_none());
    }
}
