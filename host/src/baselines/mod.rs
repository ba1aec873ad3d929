//! The paper's baselines.
