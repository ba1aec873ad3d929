//! The vectorised model.
