//! BinClus and VecQuant, which have one variable for each point.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{GenerateError, check_size};
use crate::problem::{Problem, ProblemBuilder, Vartype};

const VARIANCE: f64 = 0.1;
const OUTLIER_FACTOR: f64 = 100.0;

/// The paper's points in the plane: normal clusters of variance 0.1 around (-1, 0) and (1, 0), with
/// the first and the last point multiplied by 100.
pub fn two_clusters(size: usize, seed: u64) -> Result<Vec<Vec<f64>>, GenerateError> {
    check_size(size)?;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let point = |index: usize| {
        let centre = [if index < size / 2 { -1.0 } else { 1.0 }, 0.0];
        let factor = if index == 0 || index + 1 == size { OUTLIER_FACTOR } else { 1.0 };
        let mut noise = || VARIANCE.sqrt() * random.sample::<f64, _>(StandardNormal);
        centre.map(|middle| factor * (middle + noise())).to_vec()
    };
    Ok((0..size).map(point).collect())
}

/// Two-means clustering: a bit says which cluster its point is in. With K the Gram matrix of the
/// centred points, the energy is 1'Kz - z'Kz.
pub fn binary_clustering(points: &[Vec<f64>]) -> Result<Problem, GenerateError> {
    check_points(points)?;
    let mean =
        |axis: usize| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64;
    let centre: Vec<f64> = (0..points[0].len()).map(mean).collect();
    let mut builder = ProblemBuilder::new(Vartype::Binary, points.len())?;
    for (i, j) in pairs(points.len()) {
        let axes = points[i].iter().zip(&points[j]).zip(&centre);
        let product: f64 =
            axes.map(|((first, second), mean)| (first - mean) * (second - mean)).sum();
        builder.add(i, i, product)?;
        builder.add(j, j, product)?;
        builder.add(i, j, -2.0 * product)?;
    }
    Ok(builder.build())
}

/// k-medoids under Welsh's distance: a bit says that its point is one of the `prototypes`. The
/// `penalty` on the squared miss in their number is 2 in the paper; 0 leaves the bare objective.
pub fn vector_quantization(
    points: &[Vec<f64>],
    prototypes: usize,
    penalty: f64,
) -> Result<Problem, GenerateError> {
    check_points(points)?;
    if !(1..=points.len()).contains(&prototypes) {
        return Err(GenerateError::Prototypes { prototypes, points: points.len() });
    }
    if !(0.0..f64::INFINITY).contains(&penalty) {
        return Err(GenerateError::Penalty(penalty));
    }
    let mut builder = ProblemBuilder::new(Vartype::Binary, points.len())?;
    for (i, j) in pairs(points.len()) {
        let squared: f64 = points[i].iter().zip(&points[j]).map(|(a, b)| (a - b) * (a - b)).sum();
        let distance = 1.0 - (-squared / 2.0).exp();
        builder.add(i, i, distance / points.len() as f64)?;
        builder.add(j, j, distance / points.len() as f64)?;
        builder.add(i, j, 2.0 * (penalty - distance / prototypes as f64))?;
    }
    for i in 0..points.len() {
        builder.add(i, i, penalty * (1.0 - 2.0 * prototypes as f64))?;
    }
    Ok(builder.build())
}

fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (i + 1..size).map(move |j| (i, j)))
}

fn check_points(points: &[Vec<f64>]) -> Result<(), GenerateError> {
    check_size(points.len())?;
    let sound =
        |point: &Vec<f64>| point.len() == points[0].len() && point.iter().all(|x| x.is_finite());
    match points.iter().position(|point| !sound(point)) {
        Some(index) => Err(GenerateError::Point(index + 1)),
        None => Ok(()),
    }
}
