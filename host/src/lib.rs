//! Solve QUBO and Ising problems on an annealer that stores 4, 8 or 16 bits per coupling.

pub mod baselines;
pub mod cli;
pub mod device;
pub mod formats;
pub mod generate;
mod monitor;
pub mod problem;
mod quantize;
pub mod reduce;
pub mod report;
pub mod solve;

pub use monitor::{Monitor, Progress};
pub use nibble_protocol::Width;
