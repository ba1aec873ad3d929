//! Brute force with energies that have no rounding error, and that shares no code with the bounds.

use crate::problem::Problem;

/// Limbs of 32 bits that span every float, the most significant first.
const LIMBS: usize = 68;

/// A sum of floats.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exact([i64; LIMBS]);

impl Exact {
    pub fn sum(terms: impl IntoIterator<Item = f64>) -> Self {
        let mut limbs = [0; LIMBS];
        for term in terms.into_iter().filter(|&term| term != 0.0) {
            let (biased, fraction) = (term.abs().to_bits() >> 52, term.to_bits() << 12 >> 12);
            let mantissa = fraction | u64::from(biased > 0) << 52;
            let position = biased.max(1) as usize - 1;
            let shifted = u128::from(mantissa) << (position % 32);
            for part in 0..3 {
                let limb = i64::from((shifted >> (32 * part)) as u32);
                limbs[LIMBS - 1 - position / 32 - part] += limb * term.signum() as i64;
            }
        }
        for limb in (1..LIMBS).rev() {
            limbs[limb - 1] += limbs[limb] >> 32;
            limbs[limb] &= 0xffff_ffff;
        }
        Self(limbs)
    }
}

pub fn states(variables: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1u32 << variables).map(move |bits| (0..variables).map(|i| bits >> i & 1 == 1).collect())
}

/// The terms of the objective to minimise, without its offset.
pub fn terms<'a>(problem: &'a Problem, state: &'a [bool]) -> impl Iterator<Item = f64> + 'a {
    let value = |variable: usize| f64::from(problem.vartype().value(state[variable]));
    let linear = problem.linear().iter().enumerate().map(move |(i, weight)| weight * value(i));
    let quadratic = problem.couplings().iter();
    let quadratic = quadratic.map(move |c| c.weight * value(c.i as usize) * value(c.j as usize));
    linear.chain(quadratic).map(|term| term * problem.sense().sign())
}

pub fn optima(problem: &Problem) -> Vec<Vec<bool>> {
    let energies: Vec<_> = states(problem.variables())
        .map(|state| (Exact::sum(terms(problem, &state)), state))
        .collect();
    let least = energies.iter().map(|(energy, _)| energy).min().unwrap().clone();
    energies.into_iter().filter(|(energy, _)| *energy == least).map(|(_, state)| state).collect()
}

/// Whether every optimum of `changed` is one of `original`.
pub fn keeps_optimum(original: &Problem, changed: &Problem) -> bool {
    let allowed = optima(original);
    optima(changed)
        .iter()
        .all(|state| allowed.binary_search_by(|a| a.iter().rev().cmp(state.iter().rev())).is_ok())
}

/// Whether no optimum of `changed` is worse in `original` than the best state by more than `loss`.
pub fn loses_at_most(original: &Problem, changed: &Problem, loss: f64) -> bool {
    let allowed = Exact::sum(terms(original, &optima(original)[0]).chain([loss]));
    optima(changed).iter().all(|state| Exact::sum(terms(original, state)) <= allowed)
}

#[test]
fn exact_sums_lose_nothing() {
    assert_eq!(Exact::sum([1e300, -5e-324, -1e300]), Exact::sum([-5e-324]));
    assert!(Exact::sum([0.1, 0.2]) > Exact::sum([0.3]));
    assert!(Exact::sum([-1e100]) < Exact::sum([-1e100, 1e-100]));
    assert!(Exact::sum([-1e-100]) < Exact::sum([]));
}
