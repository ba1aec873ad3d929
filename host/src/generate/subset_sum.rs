//! SubSum.

use rand::{Rng, SeedableRng};
use rand_distr::{Cauchy, Triangular};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{GenerateError, check_size};
use crate::problem::{Problem, ProblemBuilder, Vartype};

/// Which of `size` random numbers add up to a target? The numbers are |round(10 x Cauchy)|, and the
/// target is the sum of about half of them. The energy is the squared miss, so the optimum is 0.
pub fn subset_sum(size: usize, seed: u64) -> Result<Problem, GenerateError> {
    check_size(size)?;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let heavy_tailed = Cauchy::new(0.0, 10.0).expect("the scale is positive");
    let numbers: Vec<f64> =
        (0..size).map(|_| f64::round(random.sample(heavy_tailed)).abs()).collect();
    let share: f64 = random.sample(Triangular::new(0.2, 0.8, 0.5).expect("the mode is inside"));
    let summands =
        rand::seq::index::sample(&mut random, size, (share * size as f64).round() as usize);
    let target: f64 = summands.iter().map(|index| numbers[index]).sum();

    let mut builder = ProblemBuilder::new(Vartype::Binary, size)?;
    builder.add_offset(target * target)?;
    for (i, &number) in numbers.iter().enumerate() {
        builder.add(i, i, number * (number - 2.0 * target))?;
        for (j, &other) in numbers.iter().enumerate().skip(i + 1) {
            builder.add(i, j, 2.0 * number * other)?;
        }
    }
    Ok(builder.build())
}
