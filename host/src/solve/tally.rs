//! Collecting the workers' results, and deciding when to stop.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nibble_protocol::State;

use super::AnnealOptions;
use super::solution::{Improvement, MAX_TIMED_SAMPLES, Sample, sort_samples};
use super::track::walker::Scored;
use crate::Monitor;
use crate::device::DeviceError;
use crate::problem::Problem;
use crate::reduce::Prepared;

/// Scoring comes after the deadline, so a timed run keeps no more samples than make this many terms.
const TERMS_SCORED: usize = 5_000_000;

/// Says whether the search is better begun again.
pub(super) type Review<'a> = dyn Fn() -> bool + Sync + 'a;

/// Results over the free variables, scored on the presolved problem.
pub(super) struct Tally<'a> {
    problem: &'a Problem,
    fixed: &'a [Option<bool>],
    /// What the presolved problem adds to a walker's energy.
    offset: f64,
    monitor: &'a Monitor,
    started: Instant,
    deadline: Option<Instant>,
    /// The target as an energy to minimise, loosened by the rounding of its decimal form.
    target: Option<f64>,
    /// Whether a walker's energy is free of rounding, so that scoring would only repeat it.
    tracking_is_exact: bool,
    met: AtomicBool,
    failed: AtomicBool,
    /// Called once, at the first pause after its time.
    review: Option<(Instant, &'a Review<'a>)>,
    reviewed: AtomicBool,
    abandoned: AtomicBool,
    ledger: Mutex<Ledger>,
}

#[derive(Default)]
struct Ledger {
    /// Each distinct state's energy and count.
    found: BTreeMap<State, (f64, u64)>,
    trace: Vec<Improvement>,
    fault: Option<DeviceError>,
}

impl<'a> Tally<'a> {
    pub fn new(
        problem: &'a Problem,
        prepared: &'a Prepared,
        options: &AnnealOptions,
        monitor: &'a Monitor,
        started: Instant,
        review: Option<(Instant, &'a Review<'a>)>,
    ) -> Self {
        let tracking_is_exact = problem.is_small_integers();
        let loosened = |target: f64| {
            let varying = target.abs().min((target - problem.offset()).abs());
            let slack = if tracking_is_exact { 0.0 } else { 1e-12 * varying };
            problem.sense().sign() * target + slack + f64::EPSILON * target.abs()
        };
        Self {
            problem,
            fixed: &prepared.fixed,
            offset: prepared.qubo.offset(),
            monitor,
            started,
            deadline: options.time_limit.and_then(|limit| started.checked_add(limit)),
            target: options.target.map(loosened),
            tracking_is_exact,
            met: AtomicBool::new(false),
            failed: AtomicBool::new(false),
            review,
            reviewed: AtomicBool::new(false),
            abandoned: AtomicBool::new(false),
            ledger: Mutex::default(),
        }
    }

    /// Marks a pause between episodes.
    pub fn reconsider(&self) {
        let due = self.review.filter(|&(due, _)| due <= Instant::now() && !self.is_over());
        if due.is_some_and(|(_, review)| !self.reviewed.swap(true, Ordering::Relaxed) && review()) {
            self.abandoned.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_timed(&self) -> bool {
        self.deadline.is_some()
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    /// Whether the target is met, the device has failed or the user has had enough.
    pub fn is_cut_short(&self) -> bool {
        self.target_is_met() || self.failed.load(Ordering::Relaxed) || self.monitor.stopped()
    }

    pub fn is_over(&self) -> bool {
        self.is_cut_short()
            || self.abandoned.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn target_is_met(&self) -> bool {
        self.met.load(Ordering::Relaxed)
    }

    /// Ends the search if `candidate` is the first to meet the target, and says so.
    pub fn check_target(&self, candidate: &Scored) -> bool {
        // A walker's energy has gathered rounding error, so it only picks what is worth scoring.
        let met = self.target.filter(|_| !self.target_is_met()).is_some_and(|target| {
            candidate.energy + self.offset <= target + 1e-7 * (target.abs() + self.offset.abs())
                && self.problem.sense().sign()
                    * self.sample(&candidate.state, candidate.energy, 1).energy
                    <= target
        });
        if met {
            self.met.store(true, Ordering::Relaxed);
        }
        met
    }

    /// Adds `count` reads that ended at `result`.
    pub fn record(&self, result: Scored, count: u64) {
        let mut ledger = self.ledger();
        self.trace(&mut ledger, result.energy);
        ledger.found.entry(result.state).or_insert((result.energy, 0)).1 += count;
        if self.deadline.is_some() && ledger.found.len() >= 2 * MAX_TIMED_SAMPLES {
            ledger.keep_best(MAX_TIMED_SAMPLES);
        }
    }

    /// Tells the monitor the lowest energy in sight and the share done, which under a time limit
    /// goes by the clock instead.
    pub fn note(&self, energy: f64, done: f64) {
        let best = self.trace(&mut self.ledger(), energy);
        let by_clock = |end: Instant| self.started.elapsed().div_duration_f64(end - self.started);
        self.monitor.report(self.deadline.map_or(done, by_clock), best);
    }

    /// Adds `energy` to the trace if it is the best so far, and returns the best objective.
    fn trace(&self, ledger: &mut Ledger, energy: f64) -> Option<f64> {
        let (sign, energy) = (self.problem.sense().sign(), energy + self.offset);
        let lowest = ledger.trace.last().map_or(f64::MAX, |best| sign * best.energy);
        if energy < lowest - 1e-12 * lowest.abs() {
            let seconds = self.started.elapsed().as_secs_f64();
            ledger.trace.push(Improvement { seconds, energy: sign * energy });
        }
        ledger.trace.last().map(|best| best.energy)
    }

    /// Ends the search on a device's error. One that the user's own stop caused is no fault.
    pub fn fail(&self, error: DeviceError) {
        self.failed.store(true, Ordering::Relaxed);
        if !self.monitor.stopped() {
            self.ledger().fault.get_or_insert(error);
        }
    }

    /// The samples scored on the user's own problem and sorted, the trace, and any fault.
    pub fn finish(self) -> (Vec<Sample>, Vec<Improvement>, Option<DeviceError>) {
        let mut ledger = std::mem::take(&mut *self.ledger());
        if self.deadline.is_some() {
            let terms = self.problem.couplings().len() + self.problem.variables();
            ledger.keep_best((TERMS_SCORED / terms.max(1)).clamp(1, MAX_TIMED_SAMPLES));
        }
        let found = ledger.found.iter();
        let mut samples: Vec<_> =
            found.map(|(state, &(energy, count))| self.sample(state, energy, count)).collect();
        sort_samples(&mut samples, self.problem.sense());
        (samples, ledger.trace, ledger.fault)
    }

    fn sample(&self, free: &State, tracked: f64, count: u64) -> Sample {
        let mut next = 0;
        let value = |fixed: &Option<bool>| {
            fixed.unwrap_or_else(|| {
                next += 1;
                free.get(next - 1)
            })
        };
        let state: Vec<bool> = self.fixed.iter().map(value).collect();
        let energy = if self.tracking_is_exact {
            self.problem.sense().sign() * (tracked + self.offset)
        } else {
            self.problem.energy(&state)
        };
        // Adding zero turns -0 into 0.
        Sample { energy: energy + 0.0, state, count }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ledger {
    fn keep_best(&mut self, count: usize) {
        if self.found.len() > count {
            let mut found: Vec<_> = std::mem::take(&mut self.found).into_iter().collect();
            found.select_nth_unstable_by(count, |a, b| a.1.0.total_cmp(&b.1.0));
            self.found = found.into_iter().take(count).collect();
        }
    }
}
