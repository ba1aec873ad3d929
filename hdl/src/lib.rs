//! The annealer core and its links, in rust-hdl.
//!
//! [`Core`] is the vendor-free design, and [`verilog::emit`] prints it or any block around it.

mod annealer;
pub mod board;
mod engine;
mod parts;
pub mod serve;
pub mod simulator;
#[cfg(test)]
mod tests;
pub mod verilator;
pub mod verilog;

pub use engine::Core;
