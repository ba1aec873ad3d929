//! Exact bounds by enumeration, which leaves out only branches that provably hold nothing better.

use super::descent::Incumbent;
use super::ising::{Ising, Literal};
use crate::reduce::budget::Budget;

const WORK_PER_STATE: usize = 50;

/// The best state that meets `conditions`, if its energy is below `cutoff`. The answer means
/// nothing if the budget is spent.
pub(super) fn best_below(
    model: &Ising,
    conditions: &[Literal],
    cutoff: i128,
    budget: &mut Budget,
) -> Option<Incumbent> {
    let n = model.variables();
    let condition = |variable| conditions.iter().find(|literal| literal.0 == variable);
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by_cached_key(|&i| (condition(i).is_none(), -model.pull(i)));
    let mut places = vec![0; n];
    order.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);

    // Over bits, a penalty's positive couplings cost the bound nothing.
    let mut search = Enumeration {
        given: order.iter().map(|&variable| condition(variable).map(|given| given.1)).collect(),
        couplings: vec![0; n * n],
        reliefs: vec![0; n],
        linear: vec![0; n * (n + 1)],
        cutoff,
        best: None,
    };
    let mut doubled_start = 0;
    for (place, &variable) in order.iter().enumerate() {
        let total: i128 = model.row(variable).map(|(_, coupling)| coupling).sum();
        doubled_start += total - 2 * model.fields[variable];
        search.linear[place] = 2 * (model.fields[variable] - total);
        for (other, coupling) in model.row(variable).filter(|&(j, _)| places[j] > place) {
            search.couplings[place * n + places[other]] = 4 * coupling;
            search.reliefs[place] += 4 * coupling.min(0);
        }
    }
    search.visit(0, 0, doubled_start / 2, 0, budget);
    let state = |bits: u32| places.iter().map(|place| bits >> place & 1 == 1).collect();
    search.best.map(|bits| Incumbent { state: state(bits), energy: search.cutoff })
}

/// The model over bits, with the variables in the order in which they are decided.
struct Enumeration {
    given: Vec<Option<bool>>,
    /// The upper triangle, by rows.
    couplings: Vec<i128>,
    /// Each variable's negative couplings to later ones, summed.
    reliefs: Vec<i128>,
    /// Row `k` has the cost of setting each variable after `k` others were set.
    linear: Vec<i128>,
    cutoff: i128,
    best: Option<u32>,
}

impl Enumeration {
    fn visit(&mut self, next: usize, ones: usize, energy: i128, bits: u32, budget: &mut Budget) {
        let n = self.given.len();
        let costs = &self.linear[ones * n..][next..n];
        let gains = costs.iter().zip(&self.reliefs[next..]).map(|(cost, relief)| cost + relief);
        let bound = energy + gains.map(|gain| gain.min(0)).sum::<i128>();
        if bound >= self.cutoff || !budget.spend(WORK_PER_STATE) {
            return;
        }
        let Some(&cost) = costs.first() else {
            (self.cutoff, self.best) = (energy, Some(bits));
            return;
        };
        for bit in [cost < 0, cost >= 0] {
            if self.given[next] == Some(!bit) {
                continue;
            }
            if bit {
                let (before, after) = self.linear[ones * n..].split_at_mut(n);
                for later in next + 1..n {
                    after[later] = before[later] + self.couplings[next * n + later];
                }
                self.visit(next + 1, ones + 1, energy + cost, bits | 1 << next, budget);
            } else {
                self.visit(next + 1, ones, energy, bits, budget);
            }
        }
    }
}
