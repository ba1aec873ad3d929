//! The native half of the Python package. Labels and dimod's types stay on the Python side.

mod anneal;
mod interrupt;
mod reduce;
mod terms;

use std::ffi::OsString;
use std::fmt::Display;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Runs the command line, program name first, and returns the exit status.
#[pyfunction]
fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| nibble::cli::run(arguments))
}

fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn time_limit(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    seconds.map(Duration::try_from_secs_f64).transpose().map_err(value_error)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_READS", nibble::solve::MAX_READS)?;
    module.add_class::<interrupt::Stop>()?;
    module.add_function(wrap_pyfunction!(anneal::anneal, module)?)?;
    module.add_function(wrap_pyfunction!(reduce::reduce, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}
