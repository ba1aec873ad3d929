//! Fixing variables whose value in an optimum can be proved.

mod dominance;
mod frustration;
mod probing;
mod symmetry;

pub(super) use dominance::tighten_penalties;
pub(super) use frustration::is_beyond_flows;
pub(super) use probing::persistencies;

use super::bounds::Ising;
use super::budget::Budget;
use super::form::Form;
use super::units::Scale;

const DOMINANCE_WORK_PER_ENTRY: usize = 2;

/// Where fixed values are proved to occur.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// Together, in at least one optimum.
    SomeOptimum,
    EveryOptimum,
}

/// When a flip symmetry is broken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Symmetry {
    Always,
    /// Only if a tenth of the group then follows. A lone pinned variable is a defect that an
    /// annealer has to find its way round.
    IfFruitful,
}

/// What presolve found.
#[derive(Debug, Clone)]
pub(super) struct Fixing {
    pub values: Vec<Option<bool>>,
    /// The best state with these values is at most this much worse than an optimum. It is 0 unless
    /// a symmetry was broken that holds only up to the rounding of the weights.
    pub doubt: f64,
}

/// Values that some optimum has: by dominance, and within the budget by symmetry, roof duality
/// and probing.
pub(super) fn presolve(form: &Form, symmetry: Symmetry, seed: u64, budget: &mut Budget) -> Fixing {
    let mut values = dominance::dominated(form);
    budget.spend(DOMINANCE_WORK_PER_ENTRY * form.entries());
    if !values.contains(&None) || !budget.affords(Ising::WORK_PER_ENTRY * form.entries()) {
        return Fixing { values, doubt: 0.0 };
    }
    let scale = Scale::covering(form.weights());
    let mut model = Ising::new(&form.terms, form.vartype, scale);
    if values.iter().any(Option::is_some) {
        model = model.restricted(&values);
    }
    budget.spend(Ising::WORK_PER_ENTRY / 4 * form.entries());
    let groups = symmetry::symmetric_groups(&model, form.vartype);
    if groups.is_empty() {
        merge(&mut values, &persistencies(model, Claim::SomeOptimum, seed, budget));
        return Fixing { values, doubt: 0.0 };
    }
    let mut pinned_to = |bit: bool| {
        let mut found = vec![None; model.variables()];
        groups.iter().for_each(|group| found[group.pin()] = Some(bit));
        let rest = model.restricted(&found);
        merge(&mut found, &persistencies(rest, Claim::SomeOptimum, seed, budget));
        found
    };
    let mut found = pinned_to(false);
    let in_doubt = groups.iter().any(|group| group.trace > 0 && group.is_fixed(&found));
    let other = (symmetry == Symmetry::Always && in_doubt).then(|| pinned_to(true));
    let mut doubt = 0;
    for group in &groups {
        if symmetry == Symmetry::IfFruitful && !group.is_fruitful(&found) {
            group.release(&mut found);
        } else {
            doubt += group.orient(&model, &mut found, other.as_deref());
        }
    }
    merge(&mut values, &found);
    Fixing { values, doubt: if doubt > 0 { scale.weight(doubt).next_up() } else { 0.0 } }
}

/// Enters into `fixed` what was `found` for its free variables.
fn merge(fixed: &mut [Option<bool>], found: &[Option<bool>]) {
    let free = fixed.iter_mut().filter(|value| value.is_none());
    free.zip(found).for_each(|(value, &found)| *value = found);
}
