//! The steps of [`super::anneal`], in order.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use nibble_protocol::{State, Width};

use super::AnnealOptions;
use super::job::Job;
use super::layout::Layout;
use super::search::effort::preparation_budget;
use super::solution::{Matrices, RangeChange, Seconds, Solution};
use super::tally::{Review, Tally};
use super::track::team::Team;
use crate::Monitor;
use crate::device::Device;
use crate::problem::{Problem, Qubo};
use crate::quantize::{self, Grid};
use crate::reduce::{self, PrepareOptions, Prepared, Reduction, dynamic_range};

/// The preparation budget of a first attempt at a target, in about nanoseconds.
const GLANCE: u64 = 20_000;

pub(super) struct Pipeline<'a> {
    pub problem: &'a Problem,
    pub options: &'a AnnealOptions,
    pub monitor: &'a Monitor,
    pub started: Instant,
}

impl Pipeline<'_> {
    pub fn run(&self, device: Box<dyn Device>) -> Solution {
        let (mut team, options) = (Team::new(device), self.options);
        let (core, budget) = (team.info().core, preparation_budget(self.problem, options));
        let racing = options.target.is_some()
            && options.time_limit.is_some()
            && !matches!(options.reduction, Reduction::Policy(_))
            && self.problem.variables() <= core.lanes();
        if !racing {
            let prepared = self.prepare(core.width(), budget);
            return self.attempt(&mut team, self.started, &prepared, budget, None).0;
        }
        // Many targets fall before thorough preparation would have finished. So it waits until
        // annealing has had longer than it can take, and counts only if it changes the problem.
        let glanced = self.prepare(core.width(), GLANCE);
        let thorough = OnceLock::new();
        let review = || {
            let prepared = self.prepare(core.width(), budget);
            let smaller = 20 * prepared.qubo.variables() < 19 * glanced.qubo.variables();
            let lower = prepared.reduced.is_some() && glanced.reduced.is_none();
            (smaller || lower) && thorough.set(prepared).is_ok()
        };
        let due = self.started + 2 * Duration::from_nanos(budget);
        let (first, done) =
            self.attempt(&mut team, self.started, &glanced, GLANCE, Some((due, &review)));
        match thorough.get().filter(|_| !done) {
            Some(prepared) => {
                let second = self.attempt(&mut team, Instant::now(), prepared, budget, None).0;
                first.continued_by(second, self.problem.sense())
            }
            None => first,
        }
    }

    fn prepare(&self, width: Width, work: u64) -> Prepared {
        let options = self.options;
        let preparation = PrepareOptions {
            presolve: options.presolve,
            reduction: options.reduction,
            width,
            strict_bits: options.strict_bits,
            work,
            deadline: options.time_limit.and_then(|limit| self.started.checked_add(limit / 2)),
            seed: options.seed,
        };
        reduce::prepare(self.problem.to_qubo(), &preparation, self.monitor)
    }

    /// Quantizes, anneals and certifies, counting the time since `begun` as preparation. Also says
    /// whether the search ended for good.
    fn attempt(
        &self,
        team: &mut Team,
        begun: Instant,
        prepared: &Prepared,
        budget: u64,
        review: Option<(Instant, &Review)>,
    ) -> (Solution, bool) {
        let &Self { problem, options, monitor, started } = self;
        let (core, limit) = (team.info().core, options.time_limit);
        let Prepared { fixed, qubo: exact, reduced, rounded } = prepared;
        let reduced = reduced.as_ref().unwrap_or(exact);
        let round = || quantize::round(reduced, core.width(), options.strict_bits);
        let untracked = (!options.tracks()).then(round);
        let landscape = untracked.as_ref().map_or(reduced, |rounded| &rounded.qubo);
        let layout = (exact.variables() > 0).then(|| Layout::new(landscape, core, options.seed));
        let prepare = begun.elapsed().as_secs_f64();

        let tally = Tally::new(problem, prepared, options, monitor, started, review);
        let free_part = |state: &Vec<bool>| -> State {
            state
                .iter()
                .zip(fixed)
                .filter(|(_, fixed)| fixed.is_none())
                .map(|(&bit, _)| bit)
                .collect()
        };
        let starts: Vec<State> = options.initial_states.iter().map(free_part).collect();
        let job = Job { exact, options, starts: &starts, tally: &tally };
        let work = match &layout {
            None => job.record_presolved(),
            Some(layout) if options.analog_noise > 0.0 => job.anneal_noisy(team, reduced, layout),
            Some(layout) => job.anneal(team, landscape, layout),
        };
        let (done, target_met) =
            (tally.is_cut_short(), options.target.map(|_| tally.target_is_met()));
        let (samples, trace, fault) = tally.finish();
        let anneal = begun.elapsed().as_secs_f64() - prepare;

        // A proof is not worth running over the time limit for.
        let budget = if limit.is_some() { budget.min(GLANCE * 100) } else { budget };
        let certified = match (&layout, &untracked) {
            _ if *rounded || !problem.converts_exactly() => false,
            (None, _) => true,
            _ if options.analog_noise > 0.0 => false,
            (_, Some(rounded)) => {
                rounded.lossless || reduce::certify(reduced, &rounded.qubo, budget)
            }
            (Some(layout), None) => certify_tracked(reduced, layout, core.width(), budget),
        };
        let matrices = options.keep_matrices.then(|| Matrices {
            free: (0..fixed.len()).filter(|&variable| fixed[variable].is_none()).collect(),
            reduced: reduced.clone(),
            rounded: untracked.unwrap_or_else(round).qubo,
        });
        let solution = Solution {
            samples,
            fixed: fixed.len() - exact.variables(),
            dynamic_range: range_change(problem, prepared),
            certified,
            target_met,
            work,
            device: team.info(),
            seed: options.seed,
            seconds: Seconds { prepare, anneal },
            trace,
            matrices,
            fault,
        };
        (solution, done)
    }
}

fn certify_tracked(qubo: &Qubo, layout: &Layout, width: Width, budget: u64) -> bool {
    // Blocks have a grid each, so only an exact fit of the whole speaks for them all.
    let Some(view) = layout.whole() else {
        return Grid::fit(qubo, width).holds_exactly(qubo);
    };
    // A proof takes many passes over the terms, so with less it is not worth setting up.
    let affordable = budget > 50 * qubo.couplings().len() as u64;
    view.is_lossless() && view.grid.holds_exactly(qubo)
        || affordable && reduce::certify(qubo, &view.grid.restore(qubo), budget)
}

fn range_change(problem: &Problem, prepared: &Prepared) -> RangeChange {
    let before = dynamic_range(problem.linear(), problem.couplings());
    let untouched = prepared.qubo.variables() == problem.variables();
    let after = match &prepared.reduced {
        None if untouched => before,
        reduced => {
            let qubo = reduced.as_ref().unwrap_or(&prepared.qubo);
            dynamic_range(qubo.linear(), qubo.couplings())
        }
    };
    RangeChange { before, after }
}
