use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::oracle::{keeps_optimum, optima, states};
use super::samples::{self, binary};
use crate::problem::Problem;
use crate::reduce::bounds::{Ising, Network, Prover, by_counting};
use crate::reduce::budget::Budget;
use crate::reduce::form::Form;
use crate::reduce::remainder::Remainder;
use crate::reduce::units::{Scale, residue, sum};
use crate::reduce::{Bounds, Measures, optimality_gap};

fn unlimited() -> Budget<'static> {
    Budget::new(u64::MAX)
}

fn model(form: &Form) -> Ising {
    Ising::new(&form.terms, form.vartype, Scale::covering(form.weights()))
}

fn roof(model: &Ising) -> Network {
    let mut network = Network::new(model);
    assert!(network.maximize(&mut unlimited()));
    network
}

#[test]
fn sums_survive_cancellation() {
    assert_eq!(sum([1e12, 1e-3, -1e12].into_iter()), 1e-3);
    assert_eq!(sum([1e100, 1e-100, -1e100].into_iter()), 1e-100);
    assert_eq!(sum([5e-324, 5e-324].into_iter()), 1e-323);
}

#[test]
fn a_residue_is_zero_only_for_terms_that_cancel_exactly() {
    assert_eq!(residue([1e80, 0.1, 1e-80, -1e80, -1e-80, -0.1].into_iter()), 0.0);
    assert_eq!(residue([1e80, 1.0, 1e-80, -1e80, -1.0].into_iter()), 1e-80);
    assert_eq!(residue([0.1, 0.2, -0.3].into_iter()), 2f64.powi(-55));
}

#[test]
fn measures_of_odd_problems_are_finite() {
    let of = |matrix: &[&[f64]]| Measures::of(&binary(matrix));
    let none = Measures { dynamic_range: 0.0, coefficient_ratio: 1.0, bit_width: Some(1) };
    assert_eq!((of(&[]), of(&[&[0.0]])), (none, none));
    assert_eq!(of(&[&[-8.0, 7.0], &[0.0, 0.0]]).bit_width, Some(4));
    assert_eq!(of(&[&[8.0]]).bit_width, Some(5));
    let widest = of(&[&[5e-324, 1e100], &[0.0, 0.0]]);
    assert!((widest.dynamic_range - 1406.19).abs() < 0.01 && widest.coefficient_ratio.is_finite());
}

/// The roof dual is the optimum of a linear programme whose vertices are half-integral.
#[test]
fn the_flow_bound_is_the_roof_dual() {
    for problem in (0..300).map(samples::ordinary).filter(|problem| problem.variables() <= 7) {
        let model = model(&Form::of(&problem));
        let n = model.variables() as u32;
        let relaxed = |code: i128| {
            let spin = |i: usize| code / 3i128.pow(i as u32) % 3 - 1;
            let pair = |i: usize, (j, weight): (usize, i128)| {
                weight.abs() * ((spin(i) + weight.signum() * spin(j)).abs() - 1)
            };
            let own =
                |i| 2 * model.fields[i] * spin(i) + model.row(i).map(|l| pair(i, l)).sum::<i128>();
            (0..n as usize).map(own).sum::<i128>() / 2
        };
        assert_eq!(Some(roof(&model).bound()), (0..3i128.pow(n)).map(relaxed).min());
    }
}

#[test]
fn a_probe_equals_a_fresh_flow_and_leaves_no_trace() {
    for problem in (0..300).map(samples::ordinary) {
        let model = model(&Form::of(&problem));
        let mut network = roof(&model);
        for (variable, bit) in (0..model.variables()).flat_map(|i| [(i, false), (i, true)]) {
            let mut fixed = vec![None; model.variables()];
            fixed[variable] = Some(bit);
            let rest = model.restricted(&fixed);
            let state: Vec<bool> = fixed.iter().map(|&value| value == Some(true)).collect();
            let constant = model.energy(&state) - rest.energy(&vec![false; rest.variables()]);
            let probe = network.probe(&model, &[(variable, bit)], 1 << 123, &mut unlimited());
            assert_eq!(probe.bound, roof(&rest).bound() + constant);
        }
    }
}

#[test]
fn counting_never_exceeds_the_best_state_and_mostly_beats_the_flow() {
    let mut tighter = 0;
    for (index, problem) in (0..600).map(samples::counted).enumerate() {
        let model = model(&Form::of(&problem));
        let conditions = &[(0, index % 2 == 0), (2, index % 7 < 4)][..index / 2 % 3];
        let meets = |state: &Vec<bool>| conditions.iter().all(|&(i, bit)| state[i] == bit);
        let best = states(model.variables()).filter(meets).map(|state| model.energy(&state)).min();
        let count = by_counting(&model, conditions, i128::MIN, 1 << 123, &mut unlimited()).unwrap();
        assert!(count.bound.is_some() && count.bound <= best && meets(&count.hint), "{problem:?}");
        let flow = roof(&model).probe(&model, conditions, 1 << 123, &mut unlimited());
        tighter += usize::from(count.bound > Some(flow.bound));
    }
    assert!(tighter > 300, "{tighter}");
}

#[test]
fn exact_bounds_find_the_optimum() {
    for problem in (0..200).map(samples::ordinary) {
        let (state, best) = (states(problem.variables()).last().unwrap(), &optima(&problem)[0]);
        let truth = (problem.energy(&state) - problem.energy(best)).abs();
        let gap = |bounds| optimality_gap(&problem, &state, bounds).unwrap();
        let size: f64 = Form::of(&problem).weights().map(f64::abs).sum();
        assert!((gap(Bounds::Exact) - truth).abs() <= 1e-14 * size);
        assert!(gap(Bounds::Roof) >= gap(Bounds::Exact));
    }
}

/// Moves go to the very end of their intervals, with flows repaired in between.
#[test]
fn no_move_inside_an_interval_admits_a_false_optimum() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut made = 0;
    for problem in samples::all(600).filter(|problem| problem.variables() > 0) {
        let bounds = if random.random_bool(0.3) { Bounds::Exact } else { Bounds::Roof };
        let whole = Remainder::whole(&problem);
        let mut prover = Prover::new(&whole.form, bounds, 0, &mut unlimited());
        let mut previous: Problem = problem.clone();
        for _ in 0..8 {
            let entry = random.random_range(0..whole.form.entries());
            let (weight, grain) = (prover.weights()[entry], prover.scale().grain());
            let Some(interval) = prover.interval(entry, weight.abs(), &mut unlimited()) else {
                continue;
            };
            let up = random.random_bool(0.5);
            let size = (interval.reach(up).min(weight.abs()).next_down() / grain).floor() * grain;
            let Some(step) = interval.move_to(if up { weight + size } else { weight - size }, 0.0)
            else {
                continue;
            };
            prover.apply(step);
            let moved = whole.form.with_weights(prover.weights(), 0.0);
            let moved = whole.restore(&moved, [0.0; 2]).unwrap().build();
            assert!(keeps_optimum(&previous, &moved), "{step:?} of {previous:?}");
            (previous, made) = (moved, made + 1);
        }
    }
    assert!(made > 1500, "{made}");
}

#[test]
fn the_end_of_an_interval_is_refused() {
    let form = Form::of(&binary(&[&[1.0, -2.0], &[0.0, 0.5]]));
    let mut prover = Prover::new(&form, Bounds::Exact, 0, &mut unlimited());
    let interval = prover.interval(2, 2.0, &mut unlimited()).unwrap();
    assert!(interval.move_to(-1.501, 0.0).is_some() && interval.move_to(-1.5, 0.0).is_none());
}
