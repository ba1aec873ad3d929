use nibble_protocol::CoreParams;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const WIDTHS: [Width; 3] = [Width::Four, Width::Eight, Width::Sixteen];

/// A complete graph on 40 variables with these couplings and linear terms of `linear`.
fn dense(linear: f64, mut weight: impl FnMut(&mut Xoshiro256PlusPlus) -> f64) -> Qubo {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let pairs = (0..40).flat_map(|i| (i + 1..40).map(move |j| (i, j)));
    let couplings = pairs.map(|(i, j)| Coupling { i, j, weight: weight(rng) });
    Qubo::from_terms(0.0, vec![linear; 40], couplings.collect())
}

fn squared_error(exact: &Qubo, rounded: &Qubo) -> f64 {
    let weight = |term: &Coupling| {
        let twin = rounded.couplings().iter().find(|twin| (twin.i, twin.j) == (term.i, term.j));
        twin.map_or(0.0, |twin| twin.weight)
    };
    exact.couplings().iter().map(|term| (term.weight - weight(term)).powi(2)).sum()
}

#[test]
fn integers_that_fit_pass_through_unchanged() {
    for width in WIDTHS {
        let qubo =
            dense(3.0, |rng| rng.random_range(width.min_weight()..=width.max_weight()).into());
        for strict in [false, true] {
            let rounded = round(&qubo, width, strict);
            assert!(rounded.lossless);
            assert_eq!(rounded.qubo.couplings(), qubo.couplings());
            assert_eq!(rounded.qubo.linear(), qubo.linear());
        }
    }
}

#[test]
fn a_zero_point_takes_a_penalty_off_every_coupling() {
    let qubo = dense(-2000.0, |rng| f64::from(200 + rng.random_range(0..16)));
    assert!(round(&qubo, Width::Four, false).lossless);
    assert!(!round(&qubo, Width::Four, true).lossless);
}

#[test]
fn gaussian_couplings_come_near_the_best_uniform_quantizer() {
    // Max, "Quantizing for minimum distortion" (1960): 16 even levels leave 0.01154 of the variance.
    let qubo = dense(0.0, |rng| rng.sample(StandardNormal));
    let variance = |strict| {
        squared_error(&qubo, &round(&qubo, Width::Four, strict).qubo) / pairs(qubo.variables())
    };
    assert!(variance(false) < 1.15 * 0.01154, "{}", variance(false));
    assert!(variance(true) > 1.3 * variance(false));
}

#[test]
fn any_scale_gives_weights_that_fit_and_an_honest_error() {
    for width in WIDTHS {
        for (scale, shift) in [(1e-12, 0.0), (1.0, 30.0), (1e12, -1e6), (1e-200, 0.0), (1e90, 1.0)]
        {
            let qubo = dense(scale, |rng| scale * (shift + rng.random::<f64>().powi(5)));
            let grid = Grid::fit(&qubo, width);
            let rounded = grid.round(&qubo);
            rounded.couplings.check(CoreParams::new(width, 64).unwrap()).unwrap();
            let error = (squared_error(&qubo, &grid.restore(&qubo)) / pairs(40)).sqrt();
            assert!(scale < 1e-100 || (error - rounded.error).abs() <= 1e-3 * error);
            assert!(!grid.holds_exactly(&qubo));
        }
    }
}
