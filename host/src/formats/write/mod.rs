//! From a problem or its samples to bytes.

mod dimod;

pub use dimod::to_dimod_json;
