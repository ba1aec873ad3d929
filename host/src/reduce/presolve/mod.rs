//! Fixing variables whose value in an optimum can be proved.

mod dominance;
mod probing;
mod symmetry;

pub(super) use dominance::tighten_penalties;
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

/// Values that some optimum has: by dominance, and within the budget by symmetry, roof duality
/// and probing.
pub(super) fn presolve(
    form: &Form,
    symmetry: Symmetry,
    seed: u64,
    budget: &mut Budget,
) -> Vec<Option<bool>> {
    let mut fixed = dominance::dominated(form);
    budget.spend(DOMINANCE_WORK_PER_ENTRY * form.entries());
    if !fixed.contains(&None) || !budget.affords(Ising::WORK_PER_ENTRY * form.entries()) {
        return fixed;
    }
    let mut model = Ising::new(&form.terms, form.vartype, Scale::covering(form.weights()));
    if fixed.iter().any(Option::is_some) {
        model = model.restricted(&fixed);
    }
    budget.spend(Ising::WORK_PER_ENTRY / 4 * form.entries());
    let groups = symmetry::symmetric_groups(&model, form.vartype);
    let fields = model.fields.clone();
    let mut found = vec![None; model.variables()];
    if !groups.is_empty() {
        groups.iter().for_each(|group| found[group[0]] = Some(false));
        model = model.restricted(&found);
    }
    merge(&mut found, &persistencies(model, Claim::SomeOptimum, seed, budget));
    for group in &groups {
        symmetry::orient(group, &fields, &mut found);
        let followers = group[1..].iter().filter(|&&variable| found[variable].is_some()).count();
        if symmetry == Symmetry::IfFruitful && 10 * followers < group.len() - 1 {
            group.iter().for_each(|&variable| found[variable] = None);
        }
    }
    merge(&mut fixed, &found);
    fixed
}

/// Enters into `fixed` what was `found` for its free variables.
fn merge(fixed: &mut [Option<bool>], found: &[Option<bool>]) {
    let free = fixed.iter_mut().filter(|value| value.is_none());
    free.zip(found).for_each(|(value, &found)| *value = found);
}
