//! Lowering the precision that a problem needs, without changing its answer.

mod measures;
mod options;
mod prepare;

pub use measures::Measures;
pub(crate) use measures::dynamic_range;
pub use options::{Policy, Reduction, UnknownName};
pub(crate) use prepare::{PrepareOptions, Prepared, certify, prepare};
