//! Bounds on the optimum, in exact integers, and the moves of one entry that they allow.

mod autarky;
mod descent;
mod exact;
mod flow;
mod gap;
mod interval;
mod ising;
mod prover;

pub(super) use autarky::autarky;
pub(super) use descent::Incumbent;
pub(super) use flow::{Network, Probe};
pub(crate) use gap::optimality_gap;
pub(super) use interval::{Interval, Move};
pub(super) use ising::Ising;
pub(super) use prover::Prover;
