//! The four policies.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::pruning::might_beat;
use super::state::{State, Step};
use crate::reduce::bounds::{Move, Prover};
use crate::reduce::budget::Budget;
use crate::reduce::form::Form;
use crate::reduce::{Branch, Policy, ReduceOptions};

/// The budget of a search that has no time limit, about ten seconds. Branch and bound has none.
const SEARCH_WORK: u64 = 10_000_000_000;
/// The choices that are followed between two looks at the budget.
const BATCH: usize = 16;
/// The least that a turn of the random policy costs.
const TURN_WORK: usize = 1000;

/// A rule that gives the next step.
type Rule = fn(&mut State, &mut Budget) -> Option<Step>;

/// A sequence of moves, and what it took to find.
#[derive(Debug, Clone, Default)]
pub(in crate::reduce) struct Outcome {
    steps: Vec<Step>,
    /// States that branch and bound reached.
    pub visited: u64,
    /// Those of them from which it went no further, because of the bound.
    pub pruned: u64,
    work: u64,
    /// Whether the budget ended the search.
    pub exhausted: bool,
}

impl Outcome {
    /// Steps after the last gain would use up margins for nothing, and are left out.
    fn ending_in(mut state: State, work: u64) -> Self {
        let end = state.levels.ratio();
        let gains = state.steps.iter().position(|step| step.ratio == end);
        state.steps.truncate(gains.map_or(0, |last| last + 1));
        Self { steps: state.steps, work, ..Self::default() }
    }

    fn ratio(&self) -> f64 {
        self.steps.last().map_or(f64::INFINITY, |last| last.ratio)
    }

    /// The earlier of the two wins a tie, so that threads cannot change the result.
    fn join(self, other: Self) -> Self {
        let (visited, pruned) = (self.visited + other.visited, self.pruned + other.pruned);
        let work = self.work.saturating_add(other.work);
        let steps = if other.ratio() < self.ratio() { other.steps } else { self.steps };
        Self { steps, visited, pruned, work, exhausted: false }
    }

    pub fn moves(&self) -> Vec<Move> {
        self.steps.iter().map(|step| step.change).collect()
    }

    /// The dynamic range after each move.
    pub fn trace(&self) -> Vec<f64> {
        self.steps.iter().map(|step| step.ratio.log2()).collect()
    }
}

/// One run of a policy.
pub(in crate::reduce) struct Search<'a> {
    options: &'a ReduceOptions,
    budget: Budget<'a>,
}

impl<'a> Search<'a> {
    pub fn new(options: &'a ReduceOptions, budget: &Budget<'a>) -> Self {
        let endless = budget.has_deadline() || options.policy == Policy::Bnb;
        Self { options, budget: budget.renewed(if endless { u64::MAX } else { SEARCH_WORK }) }
    }

    /// The work that a copy of the search's budget has done.
    fn used(&self, copy: &Budget) -> u64 {
        self.budget.left() - copy.left()
    }

    fn is_over(&self, outcome: &Outcome) -> bool {
        outcome.work >= self.budget.left() || self.budget.interrupted()
    }

    pub fn run(&self, form: &Form) -> Outcome {
        let ReduceOptions { policy, bounds, seed, width, horizon, .. } = *self.options;
        if horizon == 0 || self.budget.interrupted() {
            return Outcome::default();
        }
        let prover = Prover::new(form, bounds, seed, &mut self.budget.clone());
        let root = State::new(prover, 0.5f64.powi(width.bits() as i32), horizon);
        let start = root.levels.ratio();
        let mut outcome = match policy {
            Policy::Greedy => self.greedy(root, true),
            Policy::Random => self.random(root),
            Policy::Rollout => self.rollout(root),
            Policy::Bnb => self.branch_and_bound(root),
        };
        if outcome.ratio() >= start {
            outcome.steps.clear();
        }
        outcome.exhausted = self.is_over(&outcome);
        outcome
    }

    fn report(&self, taken: usize, ratio: f64) {
        self.budget.report(taken as f64 / self.options.horizon as f64, ratio.log2());
    }

    /// Follows the base policy from `state` to the horizon.
    fn greedy(&self, mut state: State, reports: bool) -> Outcome {
        let mut budget = self.budget.clone();
        budget.spend(state.copy_work());
        while !state.is_final()
            && let Some(step) = state.greedy_step(self.options.branch, &mut budget)
        {
            state.apply(step);
            if reports {
                self.report(state.steps.len(), step.ratio);
            }
        }
        Outcome::ending_in(state, self.used(&budget))
    }

    /// A turn whose entry cannot move is lost.
    fn random(&self, mut state: State) -> Outcome {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.options.seed);
        let mut budget = self.budget.clone();
        for taken in 0..self.options.horizon {
            if !budget.spend(TURN_WORK) {
                break;
            }
            if let Some(step) = state.random_step(self.options.branch, &mut random, &mut budget) {
                state.apply(step);
            }
            self.report(taken, state.levels.ratio());
        }
        Outcome::ending_in(state, self.used(&budget))
    }

    /// The best of `best`, and of the base policy after any number of steps by `rule`. A cluster of
    /// outliers pays off only once all of it is gone, which no single step foresees.
    fn best_opening(&self, mut best: Outcome, mut state: State, rule: Rule) -> Outcome {
        let mut budget = self.budget.clone();
        while !self.is_over(&best)
            && !state.is_final()
            && let Some(step) = rule(&mut state, &mut budget)
        {
            state.apply(step);
            best = best.join(self.greedy(state.clone(), false));
            self.report(0, best.ratio().min(state.levels.ratio()));
        }
        best
    }

    /// Rollout selection. The best complete sequence is kept and followed unless another first
    /// move beats it, so the result is never worse than the base policy's.
    fn rollout(&self, mut state: State) -> Outcome {
        let mut best = self.greedy(state.clone(), false);
        for rule in [State::outer_step, State::clearing_step] {
            best = self.best_opening(best, state.clone(), rule);
        }
        let mut budget = self.budget.clone();
        for taken in 0..self.options.horizon {
            self.report(taken, best.ratio().min(state.levels.ratio()));
            let mut choices = state.choices(self.options.branch, &mut budget);
            choices.retain(|choice| best.steps.get(taken) != Some(choice));
            best = self.best_of(best, &choices, |step| self.greedy(state.child(step), false));
            match best.steps.get(taken) {
                Some(&step) if !self.is_over(&best) => state.apply(step),
                _ => break,
            }
        }
        best
    }

    /// Each first move is searched on its own against the same first incumbent, so that the counts
    /// do not depend on the threads.
    fn branch_and_bound(&self, mut root: State) -> Outcome {
        let mut best = self.greedy(root.clone(), false);
        if self.depth() == 0 {
            return best;
        }
        let choices = root.choices(self.options.branch, &mut self.budget.clone());
        best = self.best_of(best, &choices, |step| self.greedy(root.child(step), false));
        let done = std::sync::atomic::AtomicUsize::new(1);
        self.best_of(best.clone(), &choices, |step| {
            let mut found = Outcome { work: 0, ..best.clone() };
            self.explore(root.child(step), &mut found);
            let done = done.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            self.budget.report(done as f64 / choices.len() as f64, found.ratio().log2());
            found
        })
    }

    fn explore(&self, mut state: State, best: &mut Outcome) {
        let taken = state.steps.len();
        best.visited += 1;
        let left = self.options.horizon - taken;
        if self.options.prune && !might_beat(&state.levels, left, best.ratio()) {
            best.pruned += 1;
            return;
        }
        let mut choices = Vec::new();
        if taken < self.depth() {
            choices = state.choices(self.options.branch, &mut self.budget.clone());
            choices.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        }
        if choices.is_empty() {
            *best = std::mem::take(best).join(self.greedy(state, false));
            return;
        }
        for step in choices.into_iter().take_while(|_| !self.budget.interrupted()) {
            self.explore(state.child(step), best);
        }
    }

    fn depth(&self) -> usize {
        let usual = match self.options.branch {
            Branch::Impact => 4,
            Branch::All => 1,
        };
        self.options.depth.unwrap_or(usual).min(self.options.horizon)
    }

    /// The best of `best` and of what `follow` makes of each choice, on all threads.
    fn best_of(
        &self,
        mut best: Outcome,
        choices: &[Step],
        follow: impl Fn(Step) -> Outcome + Sync,
    ) -> Outcome {
        for batch in choices.chunks(BATCH) {
            if self.is_over(&best) {
                break;
            }
            let found = batch.par_iter().map(|&step| follow(step));
            best = best.join(found.reduce(Outcome::default, Outcome::join));
        }
        best
    }
}
