//! The steps of [`super::anneal`], in order.

use std::sync::OnceLock;
use std::time::Instant;

use nibble_protocol::{State, Width};

use super::effort::Effort;
use super::layout::Layout;
use super::profile::Profile;
use super::search::{Search, stream};
use super::solution::{Matrices, RangeChange, Seconds, Solution, Work};
use super::tally::Tally;
use super::team::Team;
use super::walker::Scored;
use super::{AnnealOptions, analog, counted, timed};
use crate::Monitor;
use crate::device::{Device, DeviceInfo};
use crate::problem::{Problem, Qubo};
use crate::quantize::{Grid, round_strictly};
use crate::reduce::{self, PrepareOptions, Prepared, dynamic_range};

pub(super) fn run(
    device: Box<dyn Device>,
    problem: &Problem,
    options: &AnnealOptions,
    monitor: &Monitor,
    started: Instant,
) -> Solution {
    let info = device.info();
    let width = info.core.width();
    let budget = super::knob::knob("WORK", 2e6) as u64;
    let preparation = PrepareOptions {
        presolve: options.presolve,
        reduction: options.reduction,
        width,
        strict_bits: options.strict_bits,
        work: budget,
        deadline: options.time_limit.and_then(|limit| started.checked_add(limit / 2)),
        seed: options.seed,
    };
    let prepared = reduce::prepare(problem.to_qubo(), &preparation, monitor);
    let Prepared { fixed, qubo: exact, reduced } = &prepared;
    let reduced = reduced.as_ref().unwrap_or(exact);
    let tally = Tally::new(problem, fixed, options, monitor, started);
    let starts: Vec<State> =
        options.initial_states.iter().map(|state| free_part(state, fixed)).collect();
    let job = Job { exact, options, starts: &starts, tally: &tally, info };

    let untracked = (!options.tracks()).then(|| round(reduced, width, options.strict_bits));
    let landscape = untracked.as_ref().map_or(reduced, |(rounded, _)| rounded);
    let layout = (exact.variables() > 0).then(|| Layout::new(landscape, info.core, options.seed));
    let prepare = started.elapsed().as_secs_f64();

    let mut team = Team::new(device);
    let work = match &layout {
        None => job.record_presolved(),
        Some(layout) if options.analog_noise > 0.0 => job.anneal_noisy(&mut team, reduced, layout),
        Some(layout) => job.anneal(&mut team, landscape, layout),
    };
    let (samples, trace, fault) = tally.finish();
    let anneal = started.elapsed().as_secs_f64() - prepare;

    let grid = layout.as_ref().and_then(Layout::whole).map(|view| view.grid);
    let certified = options.analog_noise == 0.0
        && match (&untracked, grid) {
            _ if exact.variables() == 0 => true,
            (Some((rounded, lossless)), _) => {
                *lossless || reduce::certify(reduced, rounded, budget)
            }
            (None, Some(grid)) => certify(reduced, grid, budget),
            (None, None) => false,
        };
    let before = dynamic_range(problem.linear(), problem.couplings());
    let unchanged =
        reduced.linear() == problem.linear() && reduced.couplings() == problem.couplings();
    let after =
        if unchanged { before } else { dynamic_range(reduced.linear(), reduced.couplings()) };
    let matrices = options.keep_matrices.then(|| Matrices {
        free: (0..fixed.len()).filter(|&variable| fixed[variable].is_none()).collect(),
        reduced: reduced.clone(),
        rounded: untracked.unwrap_or_else(|| round(reduced, width, false)).0,
    });
    Solution {
        samples,
        fixed: fixed.len() - exact.variables(),
        dynamic_range: RangeChange { before, after },
        certified,
        work,
        device: info,
        seed: options.seed,
        seconds: Seconds { prepare, anneal },
        trace,
        matrices,
        fault,
    }
}

/// The problem that the integers stand for, and whether it is exactly `qubo`.
fn round(qubo: &Qubo, width: Width, strict: bool) -> (Qubo, bool) {
    if strict {
        return round_strictly(qubo, width);
    }
    let grid = Grid::fit(qubo, width);
    (grid.restore(qubo), grid.holds_exactly(qubo))
}

fn certify(qubo: &Qubo, grid: Grid, budget: u64) -> bool {
    grid.holds_exactly(qubo) || reduce::certify(qubo, &grid.restore(qubo), budget)
}

fn free_part(state: &[bool], fixed: &[Option<bool>]) -> State {
    state.iter().zip(fixed).filter(|(_, fixed)| fixed.is_none()).map(|(&bit, _)| bit).collect()
}

/// The annealing step.
struct Job<'a> {
    exact: &'a Qubo,
    options: &'a AnnealOptions,
    starts: &'a [State],
    tally: &'a Tally<'a>,
    info: DeviceInfo,
}

impl<'a> Job<'a> {
    /// Presolve left nothing, so every read gives its answer.
    fn record_presolved(&self) -> Work {
        let result = Scored { state: State::default(), energy: self.exact.offset() };
        self.tally.record(result, self.options.reads.unwrap_or(1) as u64);
        Work::default()
    }

    fn anneal(&self, team: &mut Team, landscape: &'a Qubo, layout: &'a Layout) -> Work {
        let (search, first) = (self.search(landscape, layout), self.options.first_read);
        let effort = Effort::new(landscape, layout, &search.profile, self.options, self.info);
        match self.tally.deadline() {
            Some(_) => timed::sample(&search, team, &effort),
            None => counted::draw(&search, team, &effort, first..first + effort.reads as u64),
        }
    }

    /// Every read has its own weights, so reads go through the core one at a time.
    fn anneal_noisy(&self, team: &mut Team, qubo: &Qubo, layout: &Layout) -> Work {
        let (options, mut work) = (self.options, Work::default());
        let effort = Effort::new(qubo, layout, &Profile::new(qubo, layout.levels[0].heat_unit), options, self.info);
        let reads = if self.tally.deadline().is_some() { usize::MAX } else { effort.reads };
        for read in (options.first_read..).take(reads) {
            let noisy =
                analog::perturb(qubo, options.analog_noise, &mut stream(!options.seed, read));
            let (landscape, _) = round(&noisy, self.info.core.width(), options.strict_bits);
            let layout = Layout::new(&landscape, self.info.core, options.seed);
            work += counted::draw(&self.search(&landscape, &layout), team, &effort, read..read + 1);
            if self.tally.is_over() {
                break;
            }
        }
        work
    }

    fn search(&self, landscape: &'a Qubo, layout: &'a Layout) -> Search<'a> {
        let &Self { exact, options, starts, tally, .. } = self;
        let (profile, strongest) = (Profile::new(landscape, layout.levels[0].heat_unit), OnceLock::new());
        Search { exact, landscape, layout, options, starts, tally, profile, strongest }
    }
}
