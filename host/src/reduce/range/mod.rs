//! The paper's range reduction: a search for the moves that lower the dynamic range most.

mod levels;
mod policy;
mod pruning;
mod state;

pub(super) use policy::Search;
