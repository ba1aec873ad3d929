//! The steps of [`super::anneal`], in order.

use std::time::{Duration, Instant};

use nibble_protocol::{State, Width};

use super::AnnealOptions;
use super::effort::preparation_budget;
use super::job::Job;
use super::layout::Layout;
use super::solution::{Matrices, RangeChange, Seconds, Solution};
use super::tally::Tally;
use super::team::Team;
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
        let budget = preparation_budget(self.problem, options);
        let racing = options.target.is_some() && !matches!(options.reduction, Reduction::Policy(_));
        let Some(limit) = options.time_limit.filter(|_| racing && budget > GLANCE) else {
            return self.attempt(&mut team, budget, options.time_limit).0;
        };
        // Many targets fall before thorough preparation would have finished, so it waits until
        // annealing without it has had a good deal longer than it can take.
        let patience = Duration::from_nanos(budget).saturating_mul(16).min(limit / 8);
        let (first, done) = self.attempt(&mut team, GLANCE, Some(patience));
        if done || self.started.elapsed() > limit {
            return first;
        }
        let second = self.attempt(&mut team, budget, Some(limit)).0;
        first.continued_by(second, self.problem.sense())
    }

    /// Prepares within `budget` and anneals until `limit`. Also says whether more time is no use.
    fn attempt(&self, team: &mut Team, budget: u64, limit: Option<Duration>) -> (Solution, bool) {
        let &Self { problem, options, monitor, started } = self;
        let (begun, core) = (Instant::now(), team.info().core);
        let preparation = PrepareOptions {
            presolve: options.presolve,
            reduction: options.reduction,
            width: core.width(),
            strict_bits: options.strict_bits,
            work: budget,
            deadline: limit.and_then(|limit| started.checked_add(limit / 2)),
            seed: options.seed,
        };
        let prepared = reduce::prepare(problem.to_qubo(), &preparation, monitor);
        let Prepared { fixed, qubo: exact, reduced } = &prepared;
        let reduced = reduced.as_ref().unwrap_or(exact);
        let round = || quantize::round(reduced, core.width(), options.strict_bits);
        let untracked = (!options.tracks()).then(round);
        let landscape = untracked.as_ref().map_or(reduced, |rounded| &rounded.qubo);
        let layout = (exact.variables() > 0).then(|| Layout::new(landscape, core, options.seed));
        let prepare = begun.elapsed().as_secs_f64();

        let tally = Tally::new(problem, fixed, options.target, monitor, started, limit);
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
        let done = layout.is_none() || tally.is_cut_short();
        let (samples, trace, fault) = tally.finish();
        let anneal = begun.elapsed().as_secs_f64() - prepare;

        // A proof is not worth running over the time limit for.
        let budget = if limit.is_some() { budget.min(GLANCE * 100) } else { budget };
        let certified = match (&layout, &untracked) {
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
            dynamic_range: range_change(problem, &prepared),
            certified,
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
