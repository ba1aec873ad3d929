//! The annealer core and its links, in rust-hdl.

pub mod board;
pub mod serve;
