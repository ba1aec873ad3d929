//! Problems as flat little-endian arrays.

use nibble::problem::{Problem, ProblemBuilder, Vartype};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::value_error;

/// The fields of `nibble._terms.Terms`, in order.
#[derive(FromPyObject)]
pub struct Terms(bool, f64, PyBackedBytes, PyBackedBytes, PyBackedBytes, PyBackedBytes);

/// The same fields, on their way back.
#[derive(IntoPyObject)]
pub struct NewTerms(bool, f64, Vec<u8>, Vec<u8>, Vec<u8>, Vec<u8>);

impl Terms {
    pub fn problem(&self) -> PyResult<Problem> {
        let Self(spin, offset, linear, heads, tails, weights) = self;
        let vartype = if *spin { Vartype::Spin } else { Vartype::Binary };
        let mut builder =
            ProblemBuilder::new(vartype, floats(linear).len()).map_err(value_error)?;
        builder.add_offset(*offset).map_err(value_error)?;
        let linear = floats(linear).enumerate().map(|(index, weight)| ((index, index), weight));
        for ((i, j), weight) in
            linear.chain(indices(heads).zip(indices(tails)).zip(floats(weights)))
        {
            builder.add(i, j, weight).map_err(value_error)?;
        }
        Ok(builder.build())
    }
}

impl From<&Problem> for NewTerms {
    fn from(problem: &Problem) -> Self {
        let couplings = || problem.couplings().iter();
        Self(
            problem.vartype() == Vartype::Spin,
            problem.offset(),
            problem.linear().iter().flat_map(|weight| weight.to_le_bytes()).collect(),
            couplings().flat_map(|term| term.i.to_le_bytes()).collect(),
            couplings().flat_map(|term| term.j.to_le_bytes()).collect(),
            couplings().flat_map(|term| term.weight.to_le_bytes()).collect(),
        )
    }
}

fn floats(bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word))
}

fn indices(bytes: &[u8]) -> impl Iterator<Item = usize> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word) as usize)
}
