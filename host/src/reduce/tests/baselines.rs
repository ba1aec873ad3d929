use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::oracle::{Exact, optima, states, terms};
use super::samples::{self, binary};
use crate::baselines::{BaselineError, Constraint, add_auxiliaries, penalize};
use crate::reduce::{Bounds, Measures};

#[test]
fn auxiliaries_narrow_the_weights_and_keep_the_optima() {
    let mut checked = 0;
    for problem in (0..3000).map(samples::ordinary).filter(|problem| problem.variables() <= 4) {
        let Ok(expanded) = add_auxiliaries(&problem, 1) else { continue };
        if !(1..=7).contains(&expanded.auxiliaries) {
            continue;
        }
        let spins = add_auxiliaries(&problem, 0).unwrap().problem;
        assert!(Measures::of(&expanded.problem).bit_width < Measures::of(&spins).bit_width);
        let allowed = optima(&problem);
        for sample in optima(&expanded.problem) {
            let state = expanded.original_state(&sample);
            assert!(allowed.iter().any(|optimum| optimum == state));
            assert_eq!(expanded.problem.energy(&sample), expanded.factor * problem.energy(state));
        }
        checked += 1;
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn auxiliaries_refuse_fractions_and_too_few_bits() {
    assert_eq!(add_auxiliaries(&binary(&[&[0.5]]), 1).unwrap_err(), BaselineError::NotIntegers);
    let error = add_auxiliaries(&binary(&[&[3.0]]), 3).unwrap_err();
    assert_eq!(error, BaselineError::TooFewBits { width: 4, removed: 3 });
    assert!(matches!(add_auxiliaries(&binary(&[&[1e12]]), 38), Err(BaselineError::Problem(_))));
}

#[test]
fn the_optima_under_a_penalty_are_the_best_feasible_states() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for (index, problem) in (0..400).map(samples::ordinary).enumerate() {
        let n = problem.variables();
        let total = |terms: &[(usize, i32)], state: &[bool]| -> i64 {
            let value = |i: usize| i64::from(problem.vartype().value(state[i]));
            terms.iter().map(|&(i, coefficient)| i64::from(coefficient) * value(i)).sum()
        };
        let feasible: Vec<bool> = (0..n).map(|_| random.random()).collect();
        let constraints = [0, 1].map(|_| {
            let terms: Vec<_> =
                (0..n).map(|_| (random.random_range(0..n), random.random_range(-2..=2))).collect();
            Constraint { total: total(&terms, &feasible), terms }
        });
        let meets =
            |state: &Vec<bool>| constraints.iter().all(|c| total(&c.terms, state) == c.total);
        let value = |state: &Vec<bool>| Exact::sum(terms(&problem, state));
        let best = states(n).filter(meets).map(|state| value(&state)).min().unwrap();
        let bounds = if index % 2 == 0 { Bounds::Exact } else { Bounds::Roof };
        let penalized = penalize(&problem, &constraints, &feasible, bounds).unwrap();
        for state in optima(&penalized.problem) {
            assert!(meets(&state) && value(&state) == best, "{problem:?} {constraints:?}");
        }
    }
}

#[test]
fn a_penalty_needs_a_feasible_state() {
    let error = |terms, state: &[bool]| {
        let constraints = [Constraint { terms, total: 1 }];
        penalize(&binary(&[&[1.0]]), &constraints, state, Bounds::Roof).unwrap_err()
    };
    assert_eq!(error(vec![(0, 1)], &[false]), BaselineError::Infeasible(1));
    assert!(matches!(error(vec![(1, 1)], &[true]), BaselineError::UnknownVariable { .. }));
    assert!(matches!(error(vec![(0, 1)], &[]), BaselineError::StateLength { .. }));
}
