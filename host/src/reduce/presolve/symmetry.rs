//! Groups of variables that can all be flipped together at no cost.

use crate::problem::Vartype;
use crate::reduce::bounds::{Ising, signed};

/// Over bits, a field of zero is a linear weight that cancels a sum of couplings, and rounding
/// leaves a trace of it. A field counts as such a trace below 2^-48 of that sum,
const ROUNDING_BITS: u32 = 48;
/// if it is also below 2^-12 of the variable's weakest coupling, and so cannot be meant.
const NEGLIGIBLE_BITS: u32 = 12;

/// A connected component that has no field, or only traces of one.
pub(super) struct Group {
    members: Vec<usize>,
    /// The most that the sizes of its fields add up to.
    pub trace: i128,
}

pub(super) fn symmetric_groups(model: &Ising, vartype: Vartype) -> Vec<Group> {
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
            let trace = group.iter().map(|&i| model.fields[i].abs() + model.slack).sum();
            groups.push(Group { members: group, trace });
        }
    }
    groups
}

impl Group {
    /// The most strongly coupled member. Giving it either value loses no more than the trace.
    pub fn pin(&self) -> usize {
        self.members[0]
    }

    pub fn is_fixed(&self, values: &[Option<bool>]) -> bool {
        self.members.iter().all(|&member| values[member].is_some())
    }

    /// Whether a tenth of the others followed the pin.
    pub fn is_fruitful(&self, values: &[Option<bool>]) -> bool {
        let others = &self.members[1..];
        10 * others.iter().filter(|&&member| values[member].is_some()).count() >= others.len()
    }

    pub fn release(&self, values: &mut [Option<bool>]) {
        self.members.iter().for_each(|&member| values[member] = None);
    }

    /// Where `values` fix the whole group, takes the better of them and of the best state with the
    /// pin reversed: that of `reversed`, or failing that their mirror image. Returns what the
    /// choice can still lose.
    pub fn orient(
        &self,
        model: &Ising,
        values: &mut [Option<bool>],
        reversed: Option<&[Option<bool>]>,
    ) -> i128 {
        if self.trace == 0 || !self.is_fixed(values) {
            return 2 * self.trace;
        }
        let proved = reversed.filter(|reversed| self.is_fixed(reversed));
        let own = |i: usize| values[i] == Some(true);
        let rival = |i: usize| proved.map_or(!own(i), |proved| proved[i] == Some(true));
        if self.doubled_energy(model, rival) < self.doubled_energy(model, own) {
            let better: Vec<bool> = self.members.iter().map(|&member| rival(member)).collect();
            self.members.iter().zip(better).for_each(|(&member, bit)| values[member] = Some(bit));
        }
        if proved.is_some() { model.slack } else { 2 * self.trace }
    }

    fn doubled_energy(&self, model: &Ising, bit: impl Fn(usize) -> bool) -> i128 {
        let share = |&i: &usize| {
            let added = model.row(i).map(|(j, coupling)| signed(coupling, bit(j)));
            signed(2 * model.fields[i] + added.sum::<i128>(), bit(i))
        };
        self.members.iter().map(share).sum()
    }
}
