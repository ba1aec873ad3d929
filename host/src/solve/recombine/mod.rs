//! Making new starts and subproblems for the core out of the good states that it has found.

pub mod clusters;
pub mod combine;
pub mod pool;
