//! A lower bound for problems in which every pair repels, as under a cardinality penalty.
//!
//! Roof duality sets every bit of such a problem to one half, and proves nothing. This bound, of
//! Gilmore and Lawler's kind, takes each number of set bits in turn. It spreads every linear weight
//! over the pairs that its variable is in, and lets each variable pick its cheapest partners
//! whether or not they pick it. The fewer bits an optimum sets, the tighter it is.

use super::ising::{Ising, Literal};
use crate::reduce::budget::Budget;

const WORK_PER_PAIR: usize = 8;

/// What counting proves about the states that meet some conditions.
pub(in crate::reduce) struct Count {
    /// None of them has a lower energy, or `None` if the bound fell below what is of use.
    pub bound: Option<i128>,
    /// A state that the bound takes to be good.
    pub hint: Vec<bool>,
}

/// A bound from `useful` to `enough` on the states that meet `conditions`, unless some pair does
/// not repel or the budget ends.
pub(in crate::reduce) fn by_counting(
    model: &Ising,
    conditions: &[Literal],
    useful: i128,
    enough: i128,
    budget: &mut Budget,
) -> Option<Count> {
    let weakest = weakest_repulsion(model)?;
    let rest = Rest::new(model, conditions);
    budget.spend(2 * model.size());
    // As if every coupling were the weakest. That rules out all but a few counts.
    let mut rough = vec![(rest.base, 0)];
    for (earlier, &(cost, _)) in rest.costs.iter().enumerate() {
        rough.push((rough[earlier].0 + cost + weakest * earlier as i128, earlier + 1));
    }
    rough.sort_unstable();
    let (mut bound, mut chosen) = (enough, Vec::new());
    for (rough_bound, count) in rough {
        if rough_bound >= bound || bound < useful {
            break;
        }
        let (fine_bound, members) = match count {
            0 | 1 => (rough_bound, rest.costs[..count].iter().map(|cost| cost.1).collect()),
            _ if budget.spend(WORK_PER_PAIR * model.size()) => rest.bound(count),
            _ => return None,
        };
        if fine_bound < bound {
            (bound, chosen) = (fine_bound, members);
        }
    }
    let mut hint = rest.given;
    chosen.into_iter().for_each(|variable| hint[variable] = true);
    Some(Count { bound: (bound >= useful).then_some(bound), hint })
}

/// The least coupling over bits, if all pairs have a positive one.
fn weakest_repulsion(model: &Ising) -> Option<i128> {
    let variables = model.variables();
    let complete = variables > 2 && model.couplings.len() == variables * (variables - 1);
    let mut couplings = complete.then_some(&model.couplings)?.iter();
    couplings
        .try_fold(i128::MAX, |least, &coupling| (coupling > 0).then(|| least.min(4 * coupling)))
}

/// The model over the bits that no condition names.
struct Rest<'a> {
    model: &'a Ising,
    /// The state in which they are all clear, and its energy.
    given: Vec<bool>,
    base: i128,
    /// What setting each one alone costs, and its variable, cheapest first.
    costs: Vec<(i128, usize)>,
}

impl<'a> Rest<'a> {
    fn new(model: &'a Ising, conditions: &[Literal]) -> Self {
        let mut given = vec![false; model.variables()];
        conditions.iter().for_each(|&(variable, bit)| given[variable] = bit);
        let free = (0..given.len()).filter(|&i| conditions.iter().all(|literal| literal.0 != i));
        let mut costs: Vec<_> = free.map(|i| (2 * model.field_at(i, &given), i)).collect();
        costs.sort_unstable();
        Self { model, base: model.energy(&given), given, costs }
    }

    /// The bound with `count` bits set, two or more, and the variables that it would set.
    fn bound(&self, count: usize) -> (i128, Vec<usize>) {
        let partners = count - 1;
        let mut shares = vec![None; self.given.len()];
        for &(cost, variable) in &self.costs {
            shares[variable] = Some(cost.div_euclid(partners as i128));
        }
        let mut offers = Vec::with_capacity(shares.len());
        let mut rows: Vec<(i128, usize)> = Vec::with_capacity(shares.len());
        for &(cost, variable) in &self.costs {
            offers.clear();
            let row = self.model.row(variable);
            offers.extend(row.filter_map(|(j, coupling)| Some(4 * coupling + shares[j]?)));
            offers.select_nth_unstable(partners - 1);
            rows.push((cost + offers[..partners].iter().sum::<i128>(), variable));
        }
        rows.select_nth_unstable(partners);
        let doubled: i128 = rows[..count].iter().map(|row| row.0).sum();
        (self.base + doubled.div_euclid(2), rows[..count].iter().map(|row| row.1).collect())
    }
}
