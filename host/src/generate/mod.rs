//! The paper's three families of problems: subset sum, two-means clustering and k-medoids.
//!
//! ```
//! use nibble::generate::{binary_clustering, two_clusters};
//!
//! let problem = binary_clustering(&two_clusters(20, 7)?)?;
//! assert_eq!(problem.variables(), 20);
//! # Ok::<(), nibble::generate::GenerateError>(())
//! ```

mod points;
mod subset_sum;

pub use points::{binary_clustering, two_clusters, vector_quantization};
pub use subset_sum::subset_sum;

use crate::problem::{MAX_TERMS, ProblemError};

/// The most variables in a generated problem, all of which are dense.
pub const MAX_SIZE: usize = (2 * MAX_TERMS).isqrt();

/// Why no problem was generated.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// No variables, or more than [`MAX_SIZE`].
    #[error("the size must be from 1 to {MAX_SIZE}, not {0}")]
    Size(usize),
    /// This point, counted from 1, differs from the first in length or is not finite.
    #[error("point {0} must have as many coordinates as the first, all finite")]
    Point(usize),
    /// More prototypes than points, or none.
    #[error("the number of prototypes must be from 1 to the {points} points, not {prototypes}")]
    Prototypes {
        /// The number asked for.
        prototypes: usize,
        /// The number of points.
        points: usize,
    },
    /// The penalty is negative or not a number.
    #[error("the penalty must be zero or more, not {0}")]
    Penalty(f64),
    /// A weight is beyond the limits of a problem.
    #[error(transparent)]
    Problem(#[from] ProblemError),
}

fn check_size(size: usize) -> Result<(), GenerateError> {
    if (1..=MAX_SIZE).contains(&size) { Ok(()) } else { Err(GenerateError::Size(size)) }
}
