//! The integer couplings that a core stores.

use crate::params::{CoreParams, ParamError, check_range};

/// One stored coupling. The core holds it at both `(i, j)` and `(j, i)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Weight {
    /// The lower lane.
    pub i: u16,
    /// The higher lane.
    pub j: u16,
    /// The weight, within the core's width.
    pub value: i16,
}

/// A symmetric integer matrix. In field units, two different lanes are coupled by
/// `(weight << fraction_bits) + zero_point`, where a pair that is not listed has weight 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Couplings {
    /// Lanes in use, counted from lane 0.
    pub variables: usize,
    /// Added to every coupling at the field's full width.
    pub zero_point: i32,
    /// Each pair at most once.
    pub weights: Vec<Weight>,
}

impl Couplings {
    /// Checks that the matrix fits `core`.
    pub fn check(&self, core: CoreParams) -> Result<(), ParamError> {
        let width = core.width();
        let variables = self.variables as i64;
        check_range("the variable count", variables, 1..=core.lanes() as i64)?;
        let limit = i64::from(width.max_zero_point());
        check_range("the zero point", self.zero_point.into(), -limit..=limit)?;
        self.weights.iter().try_for_each(|&Weight { i, j, value }| {
            check_range("a weight's higher lane", j.into(), 1..=variables - 1)?;
            check_range("a weight's lower lane", i.into(), 0..=i64::from(j) - 1)?;
            let range = width.min_weight().into()..=width.max_weight().into();
            check_range("a weight", value.into(), range)
        })
    }

    /// The whole matrix by rows, without the zero point.
    pub fn dense(&self) -> Vec<i16> {
        let n = self.variables;
        let mut matrix = vec![0; n * n];
        for weight in &self.weights {
            let (i, j) = (usize::from(weight.i), usize::from(weight.j));
            matrix[i * n + j] = weight.value;
            matrix[j * n + i] = weight.value;
        }
        matrix
    }
}
