//! What [`super::anneal`] returns.

use crate::device::{DeviceError, DeviceInfo};
use crate::problem::{Qubo, Sense};

/// Distinct samples that a time-limited run keeps.
pub(super) const MAX_TIMED_SAMPLES: usize = 1000;

/// Best first, and equals in the order of their states.
pub(super) fn sort_samples(samples: &mut [Sample], sense: Sense) {
    let key = |sample: &Sample| sense.sign() * sample.energy;
    samples.sort_by(|a, b| key(a).total_cmp(&key(b)).then_with(|| a.state.cmp(&b.state)));
}

/// One distinct answer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// One value a variable; `true` is 1, and `false` is 0 or spin -1.
    pub state: Vec<bool>,
    /// The problem's own objective: original weights, offset and sense.
    pub energy: f64,
    /// How many reads ended here.
    pub count: u64,
}

/// The dynamic range in bits.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct RangeChange {
    /// Of the problem as given.
    pub before: f64,
    /// Of what was left to quantize after presolve and reduction.
    pub after: f64,
}

/// Where the wall-clock time went.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Seconds {
    /// Opening the device, presolve, reduction and quantization.
    pub prepare: f64,
    /// Annealing, tracking, polish and scoring.
    pub anneal: f64,
}

/// What the device and the host did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Work {
    /// Bits that the core flipped; each adds one row of couplings to the fields.
    pub flips: u64,
    /// Clocks that one core takes for those runs, loading aside.
    pub cycles: u64,
    /// Rows that the host added to its exact fields, for starts, tracking and polish.
    pub host_row_updates: u64,
    /// The payload that a board's link carries for this work, both ways, before framing.
    pub link_bytes: u64,
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.flips += other.flips;
        self.cycles += other.cycles;
        self.host_row_updates += other.host_row_updates;
        self.link_bytes += other.link_bytes;
    }
}

impl std::iter::Sum for Work {
    fn sum<I: Iterator<Item = Self>>(shares: I) -> Self {
        let mut total = Self::default();
        shares.for_each(|share| total += share);
        total
    }
}

/// A new best answer.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// When it was found, from the start of the call.
    pub seconds: f64,
    /// Its objective.
    pub energy: f64,
}

/// The problem on its way to the core, over the variables that presolve left free.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Matrices {
    /// The input's index of each free variable.
    pub free: Vec<usize>,
    /// After presolve and range reduction.
    pub reduced: Qubo,
    /// What the core's integers stand for, in the units of `reduced`.
    pub rounded: Qubo,
}

/// The result of annealing.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Distinct answers, best first; never empty. A time-limited run keeps only its best 1,000.
    pub samples: Vec<Sample>,
    /// How many variables presolve fixed.
    pub fixed: usize,
    /// How the dynamic range changed.
    pub dynamic_range: RangeChange,
    /// Whether every optimum of the integer problem is proved to be an optimum of the input. It
    /// does not say that the annealer found one.
    pub certified: bool,
    /// Whether the best sample meets the target, if one was given.
    pub target_met: Option<bool>,
    /// What the device and the host did.
    pub work: Work,
    /// The device used.
    pub device: DeviceInfo,
    /// The seed that repeats this result.
    pub seed: u64,
    /// Where the time went.
    pub seconds: Seconds,
    /// The best objective over time.
    pub trace: Vec<Improvement>,
    /// Present if [`super::AnnealOptions::keep_matrices`] was set.
    pub matrices: Option<Matrices>,
    /// Why the device stopped early, if it did. The samples are then the best so far.
    pub fault: Option<DeviceError>,
}

impl Solution {
    /// The best sample.
    pub fn best(&self) -> &Sample {
        &self.samples[0]
    }

    /// This attempt and a later one as one solution. The later one's preparation stands.
    pub(super) fn continued_by(mut self, mut later: Self, sense: Sense) -> Self {
        let lowest = sense.sign() * self.best().energy;
        later.trace.retain(|point| sense.sign() * point.energy < lowest);
        self.trace.append(&mut later.trace);
        self.samples.append(&mut later.samples);
        sort_samples(&mut self.samples, sense);
        self.samples.dedup_by(|repeat, first| {
            let same = repeat.state == first.state;
            first.count += if same { repeat.count } else { 0 };
            same
        });
        self.samples.truncate(MAX_TIMED_SAMPLES);
        later.work += self.work;
        later.seconds.prepare += self.seconds.prepare;
        later.seconds.anneal += self.seconds.anneal;
        Self { samples: self.samples, trace: self.trace, ..later }
    }
}
