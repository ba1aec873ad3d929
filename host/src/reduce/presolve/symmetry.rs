//! Groups of variables that can all be flipped together at no cost.

use crate::problem::Vartype;
use crate::reduce::bounds::Ising;

/// Over bits, a field of zero is a linear weight that cancels a sum of couplings, and rounding
/// leaves a trace of it. A field counts as such a trace below 2^-48 of that sum,
const ROUNDING_BITS: u32 = 48;
/// if it is also below 2^-12 of the variable's weakest coupling, and so cannot be meant.
const NEGLIGIBLE_BITS: u32 = 12;

/// The connected components that have no field, each with its most strongly coupled variable
/// first. Giving that one either value loses nothing.
pub(super) fn symmetric_groups(model: &Ising, vartype: Vartype) -> Vec<Vec<usize>> {
    let pulls: Vec<i128> = (0..model.variables()).map(|variable| model.pull(variable)).collect();
    let balanced = |i: usize| {
        let field = model.fields[i].abs() + model.slack;
        let negligible = |(_, coupling): (usize, i128)| field <= coupling.abs() >> NEGLIGIBLE_BITS;
        let small = field <= pulls[i] >> ROUNDING_BITS && model.row(i).all(negligible);
        field == 0 || (vartype == Vartype::Binary && small)
    };
    let mut seen = vec![false; pulls.len()];
    let mut groups = Vec::new();
    for first in 0..pulls.len() {
        if seen[first] || !balanced(first) {
            continue;
        }
        seen[first] = true;
        let (mut group, mut next) = (vec![first], 0);
        while let Some(&variable) = group.get(next) {
            next += 1;
            let others = model.row(variable).map(|(other, _)| other);
            group.extend(others.filter(|&other| !std::mem::replace(&mut seen[other], true)));
        }
        if group.iter().all(|&variable| balanced(variable)) {
            let strongest = (0..group.len()).max_by_key(|&place| pulls[group[place]]);
            group.swap(0, strongest.unwrap_or(0));
            groups.push(group);
        }
    }
    groups
}

/// Flips a group that is wholly fixed, if the fields that rounding left prefer its mirror image.
pub(super) fn orient(group: &[usize], fields: &[i128], fixed: &mut [Option<bool>]) {
    let cost = |&i: &usize| fixed[i].map(|bit| if bit { fields[i] } else { -fields[i] });
    if group.iter().map(cost).sum::<Option<i128>>().is_some_and(|cost| cost > 0) {
        group.iter().for_each(|&variable| fixed[variable] = fixed[variable].map(|bit| !bit));
    }
}
