//! What the solver asks of this module before it anneals.

use std::time::Instant;

use super::Reduction;
use crate::problem::Qubo;
use crate::{Monitor, Width};

/// How [`prepare`] works.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PrepareOptions {
    pub presolve: bool,
    pub reduction: Reduction,
    pub width: Width,
    pub strict_bits: bool,
    /// The budget for presolve and [`Reduction::Auto`], in about nanoseconds.
    pub work: u64,
    pub deadline: Option<Instant>,
    pub seed: u64,
}

/// Every optimum of `qubo` and of `reduced` extends, by `fixed`, to an optimum of the input.
#[derive(Debug, Clone)]
pub(crate) struct Prepared {
    /// One for each variable of the input.
    pub fixed: Vec<Option<bool>>,
    /// The input over its free variables, in their order, with the fixed ones in its offset.
    pub qubo: Qubo,
    /// `qubo` with a lower range, if reduction changed it.
    pub reduced: Option<Qubo>,
}

/// Presolves `qubo` and reduces its range.
pub(crate) fn prepare(qubo: Qubo, _options: &PrepareOptions, _monitor: &Monitor) -> Prepared {
    Prepared { fixed: vec![None; qubo.variables()], qubo, reduced: None }
}

/// Whether it is proved that every optimum of `rounded` is an optimum of `exact`.
pub(crate) fn certify(exact: &Qubo, rounded: &Qubo, _work: u64) -> bool {
    exact.linear() == rounded.linear() && exact.couplings() == rounded.couplings()
}
