//! The links and the board tops.
