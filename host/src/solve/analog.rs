//! A simulation of an analog annealer's control errors.

use rand::Rng;
use rand_distr::StandardNormal;

use crate::problem::{Coupling, Qubo};

/// `qubo` with Gaussian noise on every linear term and every coupling that it has. The deviation
/// is `level` times the largest weight, since analog hardware scales that one to its full range.
pub(super) fn perturb(qubo: &Qubo, level: f64, rng: &mut impl Rng) -> Qubo {
    let weights = qubo.linear().iter().chain(qubo.couplings().iter().map(|term| &term.weight));
    let deviation = level * weights.fold(0.0, |most, weight| weight.abs().max(most));
    let mut noisy = |weight: f64| weight + deviation * rng.sample::<f64, _>(StandardNormal);
    let linear = qubo.linear().iter().map(|&weight| noisy(weight)).collect();
    let couplings = qubo.couplings().iter().map(|t| Coupling { weight: noisy(t.weight), ..*t });
    Qubo::from_terms(qubo.offset(), linear, couplings.collect())
}
