//! Proving how far one entry may move without admitting a false optimum.
//!
//! An entry's term (a variable, or the product of two) has a low and a high value. Suppose that the
//! best state with one value beats every state with the other by at least some gap, which may be
//! zero. Then the weight may move without limit in the direction that favours that value, and by
//! strictly less than the gap in the other.

use std::sync::Arc;

use super::counting::{Count, by_counting};
use super::descent::Incumbent;
use super::exact::best_below;
use super::flow::Network;
use super::interval::{Interval, Move};
use super::ising::{Ising, Literal, signed};
use crate::problem::Vartype;
use crate::reduce::Bounds;
use crate::reduce::budget::Budget;
use crate::reduce::form::Form;
use crate::reduce::units::Scale;

/// Room is understated by this share, which covers the rounding of what callers compute from it.
const CAUTION: f64 = 1.0 / (1u64 << 40) as f64;

/// A matrix with its bounds, which follow it from one move to the next.
#[derive(Debug, Clone)]
pub(in crate::reduce) struct Prover {
    vartype: Vartype,
    bounds: Bounds,
    /// The variables of each entry; a linear one names its variable twice.
    pairs: Arc<[(u32, u32)]>,
    weights: Vec<f64>,
    scale: Scale,
    model: Ising,
    network: Network,
    /// Whether the flow is still a maximum one.
    settled: bool,
    /// No flow gives a higher bound.
    ceiling: i128,
    incumbent: Incumbent,
}

impl Prover {
    pub fn new(form: &Form, bounds: Bounds, seed: u64, budget: &mut Budget) -> Self {
        let scale = Scale::covering(form.weights());
        let model = Ising::new(&form.terms, form.vartype, scale);
        budget.spend(Ising::WORK_PER_ENTRY / 4 * form.entries());
        let mut network = Network::new(&model);
        let mut incumbent = Incumbent::find(&model, seed, budget);
        let sway = (0..model.variables()).map(|variable| model.sway(variable)).max().unwrap_or(0);
        let settled = network.ceiling() + 2 * sway >= incumbent.energy && network.maximize(budget);
        if settled {
            incumbent.improve(&model, &network.forced(), budget);
        }
        let linear = (0..form.variables() as u32).map(|variable| (variable, variable));
        let pairs = linear.chain(form.terms.couplings().iter().map(|c| (c.i, c.j))).collect();
        let (vartype, weights) = (form.vartype, form.weights().collect());
        let ceiling = if settled { network.bound() } else { network.ceiling() };
        Self { vartype, bounds, pairs, weights, scale, model, network, settled, ceiling, incumbent }
    }

    /// The weight of each entry.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub fn variables(&self) -> usize {
        self.model.variables()
    }

    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The interval of `entry`, if one can be proved. The proof stops once the entry has room to
    /// move `wanted` toward zero.
    pub fn interval(&mut self, entry: usize, wanted: f64, budget: &mut Budget) -> Option<Interval> {
        let (i, j) = (self.pairs[entry].0 as usize, self.pairs[entry].1 as usize);
        let inward = self.weights[entry] < 0.0;
        let wanted = self.scale.units(wanted * (1.0 + 4.0 * CAUTION)) + 1;
        let needed = |rises: bool| if rises == inward { 0 } else { wanted * self.leverage() };
        let needs = [needed(false), needed(true)];
        let local = self.local_gap(i, j);
        budget.spend(self.model.graph.links(i).len() + self.model.graph.links(j).len());
        let gap = match local {
            Some((rises, gap)) if gap >= needs[usize::from(rises)] => local,
            _ => {
                let both = local.into_iter().chain(self.global_gap(i, j, needs, budget));
                both.max_by_key(|&(rises, gap)| (rises == inward, gap))
            }
        };
        gap.map(|(rises, gap)| Interval {
            entry,
            weight: self.weights[entry],
            rises,
            room: self.scale.weight(gap / self.leverage()) * (1.0 - CAUTION),
        })
    }

    pub fn apply(&mut self, Move { entry, to: weight, .. }: Move) {
        let (i, j) = (self.pairs[entry].0 as usize, self.pairs[entry].1 as usize);
        let (old, new) = (self.scale.units(self.weights[entry]), self.scale.units(weight));
        let change = new - old;
        self.weights[entry] = weight;
        self.settled = false;
        // A move changes one coupling and two fields at most.
        self.ceiling = (self.ceiling + 3 * change.abs()).min(0);
        if i != j {
            let link = self.model.graph.link(i, j);
            self.model.couplings[link] = new;
            self.model.couplings[self.model.graph.twins[link] as usize] = new;
            self.network.add_capacity(i, link, new.abs() - old.abs());
            let state = &self.incumbent.state;
            self.incumbent.energy += signed(change, state[i] == state[j]);
        }
        let fields: &[usize] = match self.vartype {
            Vartype::Binary => &[i, j],
            Vartype::Spin if i == j => &[i],
            Vartype::Spin => &[],
        };
        for &variable in fields {
            self.model.fields[variable] += change;
            self.network.add_field(variable, change);
            self.incumbent.energy += signed(change, self.incumbent.state[variable]);
        }
    }

    /// The change in a gap for each unit that a weight moves.
    fn leverage(&self) -> i128 {
        match self.vartype {
            Vartype::Binary => 4,
            Vartype::Spin => 2,
        }
    }

    /// Whether the term of `i` and `j` has its low value when they have these bits.
    fn is_low(&self, i: usize, j: usize, (first, second): (bool, bool)) -> bool {
        match self.vartype {
            Vartype::Spin if i != j => first != second,
            _ => !(first && second),
        }
    }

    /// The gap that holds because one flip improves every state with the other value. Unlike the
    /// global one, it does not fade as problems grow. `true` says that the low value is better.
    fn local_gap(&self, i: usize, j: usize) -> Option<(bool, i128)> {
        let Ising { fields, couplings, graph, slack } = &self.model;
        let (low, gain) = if i == j {
            (fields[i] > 0, fields[i].abs() - self.model.pull(i))
        } else {
            let coupling = couplings[graph.link(i, j)];
            let low = coupling > 0 || self.vartype == Vartype::Binary;
            let gain = |flipped: usize| {
                let others = self.model.pull(flipped) - coupling.abs();
                match self.vartype {
                    Vartype::Binary => coupling + fields[flipped] - others,
                    Vartype::Spin => coupling.abs() - fields[flipped].abs() - others,
                }
            };
            (low, gain(i).max(gain(j)))
        };
        Some((low, 2 * gain - slack)).filter(|&(_, gap)| gap >= 0)
    }

    /// The gap between the incumbent and the lower bounds on the states whose term differs.
    fn global_gap(
        &mut self,
        i: usize,
        j: usize,
        needs: [i128; 2],
        budget: &mut Budget,
    ) -> Option<(bool, i128)> {
        'incumbent: loop {
            let low = self.is_low(i, j, (self.incumbent.state[i], self.incumbent.state[j]));
            let upper = self.incumbent.energy + self.model.slack;
            let mut lower = upper + needs[usize::from(low)];
            for bits in [(true, true), (true, false), (false, true), (false, false)] {
                if (i == j && bits.0 != bits.1) || self.is_low(i, j, bits) == low {
                    continue;
                }
                let conditions = &[(i, bits.0), (j, bits.1)][..if i == j { 1 } else { 2 }];
                let before = self.incumbent.energy;
                lower = self.lower_bound(conditions, lower, budget)?;
                if self.incumbent.energy < before {
                    continue 'incumbent;
                }
                if lower < upper {
                    return None;
                }
            }
            return Some((low, lower - upper));
        }
    }

    /// A bound, of at most `enough`, on the states that meet `conditions`. A better state that
    /// turns up becomes the incumbent.
    fn lower_bound(
        &mut self,
        conditions: &[Literal],
        enough: i128,
        budget: &mut Budget,
    ) -> Option<i128> {
        let useful = self.incumbent.energy.min(enough);
        let count = by_counting(&self.model, conditions, useful, enough, budget);
        let counted = count.and_then(|Count { bound, hint }| {
            if bound.is_none() {
                self.incumbent.keep_better(Incumbent::descend(&self.model, hint, budget));
            }
            bound
        });
        if counted == Some(enough) {
            return counted;
        }
        let bound = self.searched_bound(conditions, enough, budget)?;
        Some(counted.map_or(bound, |counted| counted.max(bound)))
    }

    /// [`Self::lower_bound`] by flows, and by enumeration if that was asked for.
    fn searched_bound(
        &mut self,
        conditions: &[Literal],
        enough: i128,
        budget: &mut Budget,
    ) -> Option<i128> {
        // In a large frustrated problem, no two variables can close the gap between the bounds.
        let sways = conditions.iter().map(|&(variable, _)| self.model.sway(variable));
        let highest = self.ceiling + sways.sum::<i128>();
        if self.bounds == Bounds::Roof && highest < self.incumbent.energy {
            return Some(self.network.bound());
        }
        if !self.settled && self.network.maximize(budget) {
            (self.settled, self.ceiling) = (true, self.network.bound());
        }
        if self.network.bound() >= enough {
            return Some(enough);
        }
        let probe = self.network.probe(&self.model, conditions, enough, budget);
        let mut bound = probe.bound;
        if self.bounds == Bounds::Exact && bound < enough {
            let best = best_below(&self.model, conditions, enough, budget);
            bound = best.as_ref().map_or(enough, |best| best.energy);
            if let Some(best) = best.filter(|best| best.energy < self.incumbent.energy) {
                self.incumbent = best;
            }
        } else if bound < self.incumbent.energy {
            self.incumbent.improve(&self.model, &probe.forced, budget);
        }
        (!budget.spent()).then_some(bound)
    }
}
