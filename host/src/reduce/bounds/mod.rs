//! Bounds on the optimum, in exact integers, and the moves of one entry that they allow.

mod autarky;
mod counting;
mod descent;
mod exact;
mod flow;
mod gap;
mod interval;
mod ising;
mod prover;

pub(super) use autarky::autarky;
#[cfg(test)]
pub(super) use counting::by_counting;
pub(super) use descent::Incumbent;
pub(super) use flow::{Network, Probe};
pub(crate) use gap::optimality_gap;
pub(super) use interval::{Interval, Move};
pub(super) use ising::{Ising, signed};
pub(super) use prover::Prover;
