//! Rounding to B-bit integers, with moves that make it safe and a proof of what it can cost.

mod certificate;
mod mover;
mod rounding;

pub(crate) use certificate::certify;
pub(super) use certificate::same_sole_optimum;
pub(super) use mover::{has_outliers, shrink_outliers, toward_grid};
pub(super) use rounding::Rounding;
