//! A matrix on its way down, and the heuristic that says where an entry goes.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::levels::Levels;
use crate::reduce::Branch;
use crate::reduce::bounds::{Interval, Move, Prover};
use crate::reduce::budget::Budget;

/// How many values at each end [`Branch::Impact`] tries.
const END_DEPTH: usize = 4;
/// How many of the largest values a clearing step tries, and the share of one that it may leave.
const CLEARING: (usize, f64) = (32, 1.0 / 16.0);
/// The work to find an entry and to move it among the levels, and to copy a state, for each entry.
const SCAN_WORK_PER_ENTRY: usize = 1;
const COPY_WORK_PER_ENTRY: usize = 100;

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
    horizon: usize,
}

impl State {
    pub fn new(prover: Prover, margin: f64, horizon: usize) -> Self {
        Self { levels: Levels::new(prover.weights()), prover, steps: Vec::new(), margin, horizon }
    }

    /// What a step may choose from. Each option is a list of values, and stands for the first of
    /// them that can move.
    fn impact_options(&self) -> Vec<Vec<f64>> {
        let ends = [false, true].map(|positive| self.end_option(positive));
        let pair =
            self.levels.closest().filter(|&value| self.can_empty(value)).map(|value| vec![value]);
        ends.into_iter().filter(|values| !values.is_empty()).chain(pair).collect()
    }

    /// An outermost value is often held in place by a near twin, which has to go first.
    fn end_option(&self, positive: bool) -> Vec<f64> {
        self.levels.inward(positive).take(END_DEPTH).take_while(|&v| self.can_empty(v)).collect()
    }

    /// Whether there are steps enough left to move every copy of `value`.
    fn can_empty(&self, value: f64) -> bool {
        self.steps.len() + self.levels.copies(value) <= self.horizon
    }

    /// The step of the first of `values` that has one.
    fn first_step(&mut self, values: &[f64], budget: &mut Budget) -> Option<Step> {
        values.iter().find_map(|&value| {
            budget.spend(SCAN_WORK_PER_ENTRY * self.prover.weights().len());
            let holder = self.prover.weights().iter().position(|&weight| weight == value)?;
            self.propose(holder, budget)
        })
    }

    fn nonzero_entries(&self) -> Vec<usize> {
        let weights = self.prover.weights();
        (0..weights.len()).filter(|&entry| weights[entry] != 0.0).collect()
    }

    /// Every step that `branch` offers.
    pub fn choices(&mut self, branch: Branch, budget: &mut Budget) -> Vec<Step> {
        let mut steps = Vec::new();
        if branch == Branch::All {
            steps
                .extend(self.nonzero_entries().into_iter().filter_map(|e| self.propose(e, budget)));
            return steps;
        }
        for values in self.impact_options() {
            let step = self.first_step(&values, budget);
            steps.extend(step.filter(|step| !steps.contains(step)));
        }
        steps
    }

    /// The step of an entry drawn at random, if it has one.
    pub fn random_step(
        &mut self,
        branch: Branch,
        random: &mut impl Rng,
        budget: &mut Budget,
    ) -> Option<Step> {
        match branch {
            Branch::Impact => self.first_step(self.impact_options().choose(random)?, budget),
            Branch::All => self.propose(*self.nonzero_entries().choose(random)?, budget),
        }
    }

    /// The step that takes the larger weight from an end.
    pub fn outer_step(&mut self, budget: &mut Budget) -> Option<Step> {
        let ends =
            [false, true].map(|positive| self.first_step(&self.end_option(positive), budget));
        ends.into_iter()
            .flatten()
            .max_by(|a, b| a.change.from.abs().total_cmp(&b.change.from.abs()))
    }

    /// The step that all but removes the largest weight that allows it, or else the outer step.
    /// Weights that balance an outlier are often free to go, and it can follow only once they have.
    pub fn clearing_step(&mut self, budget: &mut Budget) -> Option<Step> {
        let (depth, share) = CLEARING;
        let ends = [false, true].map(|positive| self.levels.inward(positive).take(depth));
        let mut values: Vec<f64> = ends.into_iter().flatten().collect();
        values.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
        let least = share * values.first()?.abs();
        let mut large = values.into_iter().take(depth).filter(|value| value.abs() > least * share);
        let cleared = large.find_map(|value| {
            let step = self.first_step(&[value], budget)?;
            (step.change.to.abs() <= share * value.abs()).then_some(step)
        });
        cleared.or_else(|| self.outer_step(budget))
    }

    /// The step that lowers the range most. Where none lowers it, the one whose value has the fewest
    /// copies left to move, and failing that any other that `branch` offers.
    pub fn greedy_step(&mut self, branch: Branch, budget: &mut Budget) -> Option<Step> {
        // Zero is the best place for any entry, so most options can be ruled out without a proof.
        let hope = |value: f64| (self.levels.ratio_after(value, 0.0), self.levels.copies(value));
        let options = self.impact_options().into_iter();
        let mut options: Vec<_> = options.map(|values| (hope(values[0]), values)).collect();
        options.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut best: Option<((f64, usize), Step)> = None;
        for (hope, values) in options {
            if best.is_some_and(|(merit, _)| merit <= hope) {
                break;
            }
            if let Some(step) = self.first_step(&values, budget) {
                let merit = (step.ratio, self.levels.copies(step.change.from));
                best = best.filter(|(best, _)| *best <= merit).or(Some((merit, step)));
            }
        }
        match (best, branch) {
            (None, Branch::All) => {
                self.nonzero_entries().into_iter().find_map(|entry| self.propose(entry, budget))
            }
            _ => best.map(|(_, step)| step),
        }
    }

    /// Whether the horizon is reached, or so many steps have gained nothing that they must be going
    /// round in circles.
    pub fn is_final(&self) -> bool {
        let earlier = self.steps.iter().rev().nth(2 * self.prover.weights().len());
        self.steps.len() == self.horizon
            || earlier.is_some_and(|step| step.ratio == self.levels.ratio())
    }

    /// Where `entry` goes, if it can move without raising the range.
    fn propose(&mut self, entry: usize, budget: &mut Budget) -> Option<Step> {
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

    pub fn copy_work(&self) -> usize {
        COPY_WORK_PER_ENTRY * self.prover.weights().len()
    }

    /// This state after one more move.
    pub fn child(&self, step: Step) -> Self {
        let mut child = self.clone();
        child.apply(step);
        child
    }
}
