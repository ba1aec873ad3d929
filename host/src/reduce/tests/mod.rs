//! Property tests against brute force in exact arithmetic.

mod baselines;
mod bounds;
mod oracle;
mod policies;
mod presolve;
mod rounding;
mod samples;

use crate::Monitor;
use crate::problem::Problem;
use crate::reduce::{Policy, ReduceOptions, Reduced, reduce};

fn without_presolve(policy: Policy, horizon: usize) -> ReduceOptions {
    ReduceOptions { policy, horizon, presolve: false, ..ReduceOptions::default() }
}

fn reduced(problem: &Problem, options: &ReduceOptions) -> Reduced {
    reduce(problem, options, &Monitor::default()).unwrap()
}
