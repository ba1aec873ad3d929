//! Small seeded problems of the kinds that break reductions.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::problem::{Problem, ProblemBuilder, Qubo, Sense, Vartype};

pub fn binary(matrix: &[&[f64]]) -> Problem {
    let mut builder = ProblemBuilder::new(Vartype::Binary, matrix.len()).unwrap();
    for (i, row) in matrix.iter().enumerate() {
        row.iter().enumerate().for_each(|(j, &weight)| builder.add(i, j, weight).unwrap());
    }
    builder.build()
}

pub fn from_qubo(qubo: &Qubo) -> Problem {
    let mut builder = ProblemBuilder::new(Vartype::Binary, qubo.variables()).unwrap();
    qubo.linear().iter().enumerate().for_each(|(i, &weight)| builder.add(i, i, weight).unwrap());
    for term in qubo.couplings() {
        builder.add(term.i as usize, term.j as usize, term.weight).unwrap();
    }
    builder.build()
}

/// Ties, integers, reals, wide ranges, penalties and cuts, at several overall scales.
pub fn ordinary(seed: u64) -> Problem {
    sample(seed, |random, kind, linear| {
        let small = f64::from(random.random_range(-3..=3));
        match kind % 6 {
            0 => small.signum() * small.abs().min(1.0),
            1 => f64::from(random.random_range(-100..=100)),
            2 => random.random_range(-1.0..1.0),
            3 => random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-3..=3)),
            4 => small * 2f64.powi(10 * random.random_range(0..=3)),
            _ if linear => -small.abs(),
            _ => *[1000.0, 1000.0, small].choose(random).unwrap(),
        }
    })
}

/// Weights too far apart for any one scale.
pub fn extreme(seed: u64) -> Problem {
    sample(seed, |random, kind, _| {
        let scales = [[1e-12, 1.0, 1e12], [1e-80, 1.0, 1e80], [5e-324, 1e-310, 1.0]];
        f64::from(random.random_range(-3..=3)) * scales[kind % 3].choose(random).unwrap()
    })
}

/// Every pair repels: a penalty on the number of set bits, over integers or reals.
pub fn counted(seed: u64) -> Problem {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let n = random.random_range(3..=9);
    let (wanted, penalty) = (f64::from(random.random_range(0..6)), [3.0, 8.0][seed as usize % 2]);
    let vartype = if seed.is_multiple_of(5) { Vartype::Spin } else { Vartype::Binary };
    let mut builder = ProblemBuilder::new(vartype, n).unwrap();
    for (i, j) in (0..n).flat_map(|i| (i..n).map(move |j| (i, j))) {
        let cost: f64 = random.random_range(-3.0..3.0);
        let cost = if seed.is_multiple_of(3) { cost.round() } else { cost };
        builder.add(i, j, cost + penalty * if i == j { 1.0 - 2.0 * wanted } else { 2.0 }).unwrap();
    }
    builder.build()
}

/// A cut with real weights, over bits, whose flip symmetry holds only up to rounding.
pub fn rounded_cut(seed: u64) -> Problem {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let n = random.random_range(2..=8);
    let mut builder = ProblemBuilder::new(Vartype::Binary, n).unwrap();
    for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
        let weight = f64::from(random.random_range(-2..=3)) / 10.0;
        for (i, j, factor) in [(i, j, 2.0), (i, i, -1.0), (j, j, -1.0)] {
            builder.add(i, j, factor * weight).unwrap();
        }
    }
    builder.build()
}

fn sample(seed: u64, weight: impl Fn(&mut Xoshiro256PlusPlus, usize, bool) -> f64) -> Problem {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let n = if seed.is_multiple_of(25) { 12 } else { random.random_range(0..=8) };
    let vartype = *[Vartype::Binary, Vartype::Binary, Vartype::Spin].choose(random).unwrap();
    let (kind, density) = (random.random_range(0..6), *[0.3, 0.6, 1.0].choose(random).unwrap());
    let scale = 2f64.powi(*[0, 0, 0, -40, -30, 30, 40].choose(random).unwrap());
    let fieldless = random.random_bool(0.2);
    // Only sums of integers cancel exactly; for the rest, see `rounded_cut`.
    let cut = fieldless && vartype == Vartype::Binary && kind < 2;
    let mut builder = ProblemBuilder::new(vartype, n).unwrap();
    for i in 0..n {
        if !fieldless {
            builder.add(i, i, scale * weight(random, kind, true)).unwrap();
        }
        for j in i + 1..n {
            let weight =
                scale * weight(random, kind, false) * f64::from(random.random_bool(density));
            builder.add(i, j, 2.0 * weight).unwrap();
            if cut {
                [i, j].into_iter().for_each(|end| builder.add(end, end, -weight).unwrap());
            }
        }
    }
    builder.build().with_sense(if random.random_bool(0.2) {
        Sense::Maximize
    } else {
        Sense::Minimize
    })
}

/// `count` ordinary problems and a quarter as many of each other kind.
pub fn all(count: u64) -> impl Iterator<Item = Problem> {
    (0..count).map(ordinary).chain(
        (0..count / 4).flat_map(|seed| [extreme, counted, rounded_cut].map(|kind| kind(seed))),
    )
}
