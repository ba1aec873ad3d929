//! From a [`Problem`] to its best answers: presolve, reduce, quantize, anneal, polish, score.

mod analog;
mod job;
mod layout;
mod options;
mod pipeline;
mod recombine;
mod search;
mod soften;
mod solution;
mod tally;
mod track;

use std::time::Instant;

pub use options::{AnnealOptions, MAX_READS, MAX_STEPS, MAX_THREADS};
use pipeline::Pipeline;
pub use solution::{Improvement, Matrices, RangeChange, Sample, Seconds, Solution, Work};

use crate::Monitor;
use crate::device::{self, Device, DeviceError};
use crate::problem::Problem;

/// Why annealing gave no answer at all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AnnealError {
    /// A setting is out of range.
    #[error("{0}")]
    Options(String),
    /// The device could not be opened.
    #[error(transparent)]
    Device(#[from] DeviceError),
}

/// Anneals `problem` on the device that `options` names. Stopping `monitor` returns the best
/// answers so far.
///
/// ```
/// use nibble::problem::{ProblemBuilder, Vartype};
/// use nibble::solve::{AnnealOptions, anneal};
///
/// let mut builder = ProblemBuilder::new(Vartype::Binary, 2)?;
/// for (i, j, weight) in [(0, 0, 0.8), (0, 1, -1.5), (1, 1, -1000.0)] {
///     builder.add(i, j, weight)?;
/// }
/// let solution = anneal(&builder.build(), &AnnealOptions::default(), &Default::default())?;
/// assert_eq!(solution.best().state, [true, true]);
/// assert_eq!(solution.best().energy, -1000.7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn anneal(
    problem: &Problem,
    options: &AnnealOptions,
    monitor: &Monitor,
) -> Result<Solution, AnnealError> {
    let started = Instant::now();
    options.check(problem.variables())?;
    let device = device::open(&options.device, options.bits, monitor)?;
    Ok(Pipeline { problem, options, monitor, started }.run(device))
}

/// [`anneal`] on a device that is already open, whose width takes the place of `options.bits`.
pub fn anneal_on(
    device: Box<dyn Device>,
    problem: &Problem,
    options: &AnnealOptions,
    monitor: &Monitor,
) -> Result<Solution, AnnealError> {
    options.check(problem.variables())?;
    Ok(Pipeline { problem, options, monitor, started: Instant::now() }.run(device))
}
