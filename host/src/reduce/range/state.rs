//! A matrix on its way down, and the heuristic that says where an entry goes.

use super::levels::Levels;
use crate::reduce::Branch;
use crate::reduce::bounds::{Interval, Move, Prover};
use crate::reduce::budget::Budget;

/// A move, and the matrix's ratio after it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Step {
    pub change: Move,
    pub ratio: f64,
}

/// A matrix and the moves that led to it.
#[derive(Debug, Clone)]
pub(super) struct State {
    prover: Prover,
    pub levels: Levels,
    pub steps: Vec<Step>,
    /// The share of the span that a move leaves of its gap, so that the gap outlasts rounding.
    margin: f64,
}

impl State {
    pub fn new(prover: Prover, margin: f64) -> Self {
        Self { levels: Levels::new(prover.weights()), prover, steps: Vec::new(), margin }
    }

    /// The entries that a step may choose from.
    pub fn entries(&self, branch: Branch) -> Vec<usize> {
        let weights = self.prover.weights();
        let holder = |value: f64| weights.iter().position(|&weight| weight == value);
        match branch {
            Branch::Impact => self.levels.critical().into_iter().filter_map(holder).collect(),
            Branch::All => (0..weights.len()).filter(|&entry| weights[entry] != 0.0).collect(),
        }
    }

    /// The move of each entry that has one.
    pub fn choices(&mut self, branch: Branch, budget: &mut Budget) -> Vec<Step> {
        self.entries(branch).into_iter().filter_map(|entry| self.propose(entry, budget)).collect()
    }

    /// The move that lowers the range most. Where none lowers it, one that brings a critical value
    /// nearest to its end, and failing that any other that `branch` offers.
    pub fn greedy_move(&mut self, branch: Branch, budget: &mut Budget) -> Option<Step> {
        // Zero is the best place for any entry, so most moves can be ruled out without a proof.
        let merit = |entry: usize| {
            let weight = self.prover.weights()[entry];
            let copies = self.levels.all()[self.levels.place(weight)].copies;
            ((self.levels.ratio_after(weight, 0.0), copies), entry)
        };
        let mut hopes: Vec<_> = self.entries(Branch::Impact).into_iter().map(merit).collect();
        hopes.sort_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.cmp(&b.0.1)));
        let mut best: Option<((f64, usize), Step)> = None;
        for (hope, entry) in hopes {
            if best.is_some_and(|(merit, _)| merit <= hope) {
                break;
            }
            let found = self.propose(entry, budget).map(|found| ((found.ratio, hope.1), found));
            if found.is_some_and(|found| best.is_none_or(|best| found.0 < best.0)) {
                best = found;
            }
        }
        match (best, branch) {
            (None, Branch::All) => {
                self.entries(branch).into_iter().find_map(|entry| self.propose(entry, budget))
            }
            _ => best.map(|(_, found)| found),
        }
    }

    /// Where `entry` goes, if it can move without raising the range.
    pub fn propose(&mut self, entry: usize, budget: &mut Budget) -> Option<Step> {
        let weight = self.prover.weights()[entry];
        let (lowest, highest) = self.levels.ends_without(weight);
        let span = if highest > lowest { highest - lowest } else { weight.abs() };
        let margin = self.margin * span;
        if budget.spent() {
            return None;
        }
        let interval = self.prover.interval(entry, weight.abs() + 2.0 * margin, budget)?;
        let limit = self.levels.ratio();
        let targets = self.targets(weight, interval, margin).into_iter().flatten();
        targets
            .filter_map(|target| interval.move_to(target, margin / 2.0))
            .map(|change| Step { change, ratio: self.levels.ratio_after(weight, change.to) })
            .filter(|step| step.ratio <= limit)
            .reduce(|best, next| if next.ratio < best.ratio { next } else { best })
    }

    /// Places for `weight`, in order of preference: the farthest value toward zero that it can
    /// reach, which is zero if possible; the next value outward; and the end of its reach, kept
    /// clear of the next value.
    fn targets(&self, weight: f64, interval: Interval, margin: f64) -> [Option<f64>; 3] {
        let (levels, place, sign) = (self.levels.all(), self.levels.place(weight), weight.signum());
        let end = sign * (weight.abs() - (interval.reach(weight < 0.0) - margin).max(0.0)).max(0.0);
        let beyond = self.levels.place(end);
        let (farthest, inner, outer) = if weight > 0.0 {
            (beyond, place - 1, place + 1)
        } else {
            (beyond - usize::from(levels[beyond].value > end), place + 1, place.wrapping_sub(1))
        };
        let outer = levels.get(outer).filter(|_| levels[place].copies == 1);
        let grain = self.prover.scale().grain();
        let clear = end.abs().max(levels[inner].value.abs() + self.levels.gap());
        let clear = (clear / grain).ceil() * grain;
        let at_end = place == 0 || place + 1 == levels.len();
        // A gain of a sliver is not worth a step.
        let worthwhile = weight.abs() - clear > margin && (at_end || levels[place].copies == 1);
        [
            Some(levels[farthest].value),
            outer.map(|level| level.value),
            worthwhile.then_some(sign * clear),
        ]
    }

    pub fn apply(&mut self, step: Step) {
        self.levels.shift(step.change.from, step.change.to);
        self.prover.apply(step.change);
        self.steps.push(step);
    }

    /// This state after one more move.
    pub fn child(&self, step: Step) -> Self {
        let mut child = self.clone();
        child.apply(step);
        child
    }
}
