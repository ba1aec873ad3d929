//! Proofs that rounding has cost little, or nothing.

use std::cmp::Ordering;

use crate::problem::{Coupling, Qubo, Vartype};
use crate::reduce::bounds::Ising;
use crate::reduce::budget::Budget;
use crate::reduce::form::Form;
use crate::reduce::presolve::{Claim, persistencies};
use crate::reduce::units::{Scale, common_divisor};

const COMPARISON_WORK_PER_ENTRY: usize = 60;

/// Whether it is proved, within `work`, that every optimum of `rounded` is an optimum of `exact`.
/// The two may differ in scale.
pub(crate) fn certify(exact: &Qubo, rounded: &Qubo, work: u64) -> bool {
    if exact.linear() == rounded.linear() && exact.couplings() == rounded.couplings() {
        return true;
    }
    let mut budget = Budget::new(work);
    let entries = exact.variables() + exact.couplings().len();
    if !budget.spend(COMPARISON_WORK_PER_ENTRY * entries) {
        return false;
    }
    let [exact, rounded] = [exact, rounded].map(|qubo| Form::binary(qubo.clone()));
    proportional(&exact, &rounded)
        || loss_bound(&exact, &rounded) == 0.0
        || same_sole_optimum(&exact, &rounded, &mut budget)
}

/// How much worse, in `exact`, an optimum of `rounded` can be than the best state.
///
/// It is at most the spread of the difference of the two objectives. Where that is less than the
/// common divisor of the weights, by which any two energies differ, it is zero.
pub(super) fn loss_bound(exact: &Form, rounded: &Form) -> f64 {
    let scale = Scale::covering(exact.weights().chain(rounded.weights()));
    let error = |first: f64, second: f64| scale.units(first) - scale.units(second);
    let linear = exact.terms.linear().iter().zip(rounded.terms.linear());
    let mut doubled_fields: Vec<i128> = linear.map(|(&a, &b)| 2 * error(a, b)).collect();
    let linear_size = doubled_fields.iter().map(|field| field.abs() / 2).sum::<i128>();
    let mut quadratic_size = 0;
    for (term, first, second) in aligned(exact.terms.couplings(), rounded.terms.couplings()) {
        let error = error(first, second);
        quadratic_size += error.abs();
        doubled_fields[term.i as usize] += error;
        doubled_fields[term.j as usize] += error;
    }
    let as_spins = doubled_fields.iter().map(|field| field.abs()).sum::<i128>() + quadratic_size;
    let (spread, leverage) = match exact.vartype {
        Vartype::Binary => ((linear_size + quadratic_size).min((as_spins + 1) / 2), 1),
        Vartype::Spin => (2 * (linear_size + quadratic_size), 2),
    };
    if !scale.is_exact() {
        let slack = 2 * (exact.entries() + rounded.entries()) as i128;
        return scale.weight(spread + slack).next_up();
    }
    let divisor = common_divisor(exact.weights().map(|weight| scale.units(weight)));
    if spread == 0 || spread < leverage * divisor { 0.0 } else { scale.weight(spread).next_up() }
}

/// Each pair that either list has, with its weight in both.
fn aligned<'a>(
    first: &'a [Coupling],
    second: &'a [Coupling],
) -> impl Iterator<Item = (&'a Coupling, f64, f64)> {
    let (mut first, mut second) = (first.iter().peekable(), second.iter().peekable());
    std::iter::from_fn(move || {
        let key = |term: Option<&&Coupling>| term.map_or((u32::MAX, 0), |term| (term.i, term.j));
        let order = key(first.peek()).cmp(&key(second.peek()));
        let left = first.next_if(|_| order != Ordering::Greater);
        let right = second.next_if(|_| order != Ordering::Less);
        let weight = |term: Option<&Coupling>| term.map_or(0.0, |term| term.weight);
        Some((left.or(right)?, weight(left), weight(right)))
    })
}

/// Whether one is exactly a positive multiple of the other.
fn proportional(first: &Form, second: &Form) -> bool {
    let pairs = |form: &Form| form.terms.couplings().iter().map(|c| (c.i, c.j)).collect::<Vec<_>>();
    let lowest_terms = |form: &Form| {
        let scale = Scale::covering(form.weights());
        let divisor = common_divisor(form.weights().map(|weight| scale.units(weight))).max(1);
        let integers = form.weights().map(|weight| scale.units(weight) / divisor);
        scale.is_exact().then(|| integers.collect::<Vec<_>>())
    };
    first.entries() == second.entries()
        && pairs(first) == pairs(second)
        && lowest_terms(first).is_some_and(|terms| Some(terms) == lowest_terms(second))
}

/// Whether flows prove that `rounded` has one optimum, and that it is optimal in `exact`.
pub(in crate::reduce) fn same_sole_optimum(
    exact: &Form,
    rounded: &Form,
    budget: &mut Budget,
) -> bool {
    let mut solve = |form: &Form, claim: Claim| {
        if !budget.affords(Ising::WORK_PER_ENTRY * form.entries()) {
            return None;
        }
        let model = Ising::new(&form.terms, form.vartype, Scale::covering(form.weights()));
        let fixed = persistencies(model.clone(), claim, 0, budget);
        Some((fixed.into_iter().collect::<Option<Vec<bool>>>()?, model))
    };
    let Some((candidate, _)) = solve(rounded, Claim::EveryOptimum) else {
        return false;
    };
    solve(exact, Claim::SomeOptimum).is_some_and(|(optimum, model)| {
        candidate == optimum || model.energy(&candidate) + model.slack <= model.energy(&optimum)
    })
}
