//! One task of a sampler's call.

use std::error::Error;

use nibble::solve::{self, AnnealError, AnnealOptions, Solution};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::interrupt::{Stop, interruptible};
use crate::terms::Terms;
use crate::{time_limit, value_error};

/// The attributes of `nibble._tasks.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    bits: u32,
    reads: Option<usize>,
    first_read: u64,
    steps: Option<u64>,
    segments: Option<u32>,
    time_limit: Option<f64>,
    target: Option<f64>,
    seed: u64,
    threads: Option<usize>,
    device: String,
    reduce: String,
    presolve: bool,
    track: bool,
    polish: bool,
    strict_bits: bool,
    initial_states: Vec<PyBackedBytes>,
}

impl Settings {
    fn options(&self) -> PyResult<AnnealOptions> {
        let state = |bytes: &PyBackedBytes| bytes.iter().map(|&byte| byte != 0).collect();
        let mut options = AnnealOptions::default();
        options.bits = self.bits.try_into().map_err(value_error)?;
        options.reads = self.reads;
        options.first_read = self.first_read;
        options.steps = self.steps;
        options.segments = self.segments;
        options.time_limit = time_limit(self.time_limit)?;
        options.target = self.target;
        options.seed = self.seed;
        options.threads = self.threads;
        options.device = self.device.parse().map_err(value_error)?;
        options.reduction = self.reduce.parse().map_err(value_error)?;
        options.presolve = self.presolve;
        options.track = self.track;
        options.polish = self.polish;
        options.strict_bits = self.strict_bits;
        options.initial_states = self.initial_states.iter().map(state).collect();
        Ok(options)
    }
}

/// The keys of `nibble._native.Outcome`.
#[derive(IntoPyObject)]
pub struct Outcome {
    states: Vec<u8>,
    counts: Vec<u64>,
    energy: f64,
    fixed: usize,
    certified: bool,
    dynamic_range: (f64, f64),
    flips: u64,
    cycles: u64,
    fault: Option<String>,
}

impl From<Solution> for Outcome {
    fn from(solution: Solution) -> Self {
        let samples = || solution.samples.iter();
        Self {
            states: samples().flat_map(|sample| &sample.state).map(|&bit| bit.into()).collect(),
            counts: samples().map(|sample| sample.count).collect(),
            energy: solution.best().energy,
            fixed: solution.fixed,
            certified: solution.certified,
            dynamic_range: (solution.dynamic_range.before, solution.dynamic_range.after),
            flips: solution.work.flips,
            cycles: solution.work.cycles,
            fault: solution.fault.as_ref().map(|fault| with_causes(fault)),
        }
    }
}

fn with_causes(error: &dyn Error) -> String {
    error
        .source()
        .map_or_else(|| error.to_string(), |cause| format!("{error}: {}", with_causes(cause)))
}

#[pyfunction]
pub fn anneal(py: Python<'_>, terms: Terms, settings: Settings, stop: &Stop) -> PyResult<Outcome> {
    let options = settings.options()?;
    interruptible(py, &stop.0, || match solve::anneal(&terms.problem()?, &options, &stop.0) {
        Ok(solution) => Ok(solution.into()),
        Err(AnnealError::Device(error)) => Err(PyOSError::new_err(with_causes(&error))),
        Err(error) => Err(value_error(error)),
    })?
}
