//! Following the core's runs on the exact problem.

pub mod polish;
pub mod team;
pub mod walker;
