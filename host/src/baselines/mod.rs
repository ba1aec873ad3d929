//! The two methods that the paper compares range reduction with.
//!
//! [`add_auxiliaries`] (AUX) trades bits for variables in an integer problem. [`penalize`] (PEN)
//! turns equality constraints into a penalty that is no heavier than can be proved to suffice.

mod auxiliary;
mod penalty;

pub use auxiliary::{Expanded, add_auxiliaries};
pub use penalty::{Constraint, Penalized, penalize};

use crate::problem::ProblemError;
use crate::reduce::ReduceError;

/// Why a baseline does not apply.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BaselineError {
    /// AUX was given a weight that is not an integer, or too large to count with.
    #[error("auxiliary variables need integer weights, with sums below 2^53")]
    NotIntegers,
    /// AUX was asked to leave fewer than two bits.
    #[error("the spin model has {width} bits, so {removed} cannot be removed: two must remain")]
    TooFewBits {
        /// The bit width of the problem as a spin model.
        width: u32,
        /// The bits to remove.
        removed: u32,
    },
    /// A constraint names a variable that does not exist.
    #[error("constraint {constraint} names variable {variable}, which does not exist")]
    UnknownVariable {
        /// Counted from 1.
        constraint: usize,
        /// The index, from 0.
        variable: usize,
    },
    /// The feasible state has the wrong length.
    #[error("the feasible state has {values} values for {variables} variables")]
    StateLength {
        /// The length of the state.
        values: usize,
        /// The number of variables.
        variables: usize,
    },
    /// The state given as feasible breaks this constraint, counted from 1.
    #[error("the state given as feasible breaks constraint {0}")]
    Infeasible(usize),
    /// The lower bound could not be computed.
    #[error(transparent)]
    Bound(#[from] ReduceError),
    /// The result is beyond the limits of a problem.
    #[error(transparent)]
    Problem(#[from] ProblemError),
}
