//! The annealing pipeline.
