//! A dense square matrix Q that means z'Qz.

use super::Parsed;
use crate::problem::{MAX_TERMS, ProblemBuilder, Vartype};

/// The most rows: every entry counts as a term.
pub(crate) const MAX_ROWS: usize = MAX_TERMS.isqrt();

/// Folds entries into the upper triangle as they come, which spares sorting them.
pub(super) struct Matrix {
    size: usize,
    upper: Vec<f64>,
}

pub(super) fn too_large() -> String {
    format!(
        "the matrix is larger than the limit of {MAX_ROWS} rows and columns; list its terms instead"
    )
}

impl Matrix {
    pub fn new(size: usize) -> Result<Self, String> {
        if size > MAX_ROWS {
            return Err(too_large());
        }
        Ok(Self { size, upper: vec![0.0; size * (size + 1) / 2] })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub fn add(&mut self, row: usize, column: usize, weight: f64) {
        if weight != 0.0 {
            let (i, j) = (row.min(column), row.max(column));
            self.upper[i * self.size - i * (i + 1) / 2 + j] += weight;
        }
    }

    pub fn into_builder(self) -> Parsed<ProblemBuilder> {
        let mut builder = ProblemBuilder::new(Vartype::Binary, self.size)?;
        for ((i, j), weight) in upper_triangle(self.size).zip(self.upper) {
            builder.add(i, j, weight)?;
        }
        Ok(builder)
    }
}

/// The places on and above the diagonal, by rows.
pub(crate) fn upper_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (i..size).map(move |j| (i, j)))
}
