//! Dynamic range reduction.

use nibble::Monitor;
use nibble::reduce::ReduceOptions;
use pyo3::prelude::*;

use crate::interrupt::interruptible;
use crate::terms::{NewTerms, Terms};
use crate::{time_limit, value_error};

/// The attributes of `nibble._reduce.Choices`. `None` keeps the default.
#[derive(FromPyObject)]
pub struct Choices {
    policy: Option<String>,
    horizon: Option<usize>,
    depth: Option<usize>,
    branch: Option<String>,
    bounds: Option<String>,
    presolve: bool,
    bits: Option<u32>,
    seed: Option<u64>,
    time_limit: Option<f64>,
}

impl Choices {
    fn options(self) -> PyResult<ReduceOptions> {
        let mut options = ReduceOptions::default();
        options.policy =
            self.policy.map_or(Ok(options.policy), |name| name.parse()).map_err(value_error)?;
        options.branch =
            self.branch.map_or(Ok(options.branch), |name| name.parse()).map_err(value_error)?;
        options.bounds =
            self.bounds.map_or(Ok(options.bounds), |name| name.parse()).map_err(value_error)?;
        options.width = self.bits.map_or(Ok(options.width), u32::try_into).map_err(value_error)?;
        options.horizon = self.horizon.unwrap_or(options.horizon);
        options.depth = self.depth;
        options.presolve = self.presolve;
        options.seed = self.seed.unwrap_or(options.seed);
        options.time_limit = time_limit(self.time_limit)?;
        Ok(options)
    }
}

/// The reduced terms, and the dynamic range before and after.
#[pyfunction]
pub fn reduce(py: Python<'_>, terms: Terms, choices: Choices) -> PyResult<(NewTerms, f64, f64)> {
    let (options, monitor) = (choices.options()?, Monitor::default());
    interruptible(py, &monitor, || {
        let reduced =
            nibble::reduce::reduce(&terms.problem()?, &options, &monitor).map_err(value_error)?;
        Ok(((&reduced.problem).into(), reduced.before.dynamic_range, reduced.after.dynamic_range))
    })?
}
