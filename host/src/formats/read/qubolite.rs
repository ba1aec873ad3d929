//! qubolite's binary format.

use super::Parsed;
use super::bytes::Bytes;
use super::matrix::{self, MAX_ROWS, upper_triangle};
use crate::problem::{MAX_TERMS, Problem, ProblemBuilder, ProblemError, Vartype};

pub(crate) const MAGIC: &[u8] = b"QUBO";

/// The bytes of an index in a sparse file.
pub(crate) fn index_width(variables: usize) -> usize {
    match variables {
        ..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    }
}

pub(super) fn read(bytes: &[u8], notes: &mut Vec<String>) -> Parsed<Problem> {
    let mut bytes = Bytes::after(MAGIC, bytes, "qubolite")?;
    let variables = bytes.unsigned(4)? as usize;
    let mut builder =
        ProblemBuilder::new(Vartype::Binary, variables).map_err(|error| bytes.flaw(error))?;
    match bytes.unsigned(1)? {
        0 => dense(bytes, variables, &mut builder, notes)?,
        _ => sparse(bytes, variables, &mut builder)?,
    }
    Ok(builder.build())
}

fn dense(
    mut bytes: Bytes,
    variables: usize,
    builder: &mut ProblemBuilder,
    notes: &mut Vec<String>,
) -> Parsed<()> {
    if variables > MAX_ROWS {
        return Err(bytes.flaw(matrix::too_large()));
    }
    let length = 4 * variables * (variables + 1);
    let mut body = bytes.clone();
    // qubolite writes an integer matrix as raw int64. As doubles those are NaN or subnormal.
    let words = bytes.take(length)?.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word));
    let integers = words.clone().all(|word| word.unsigned_abs() < 1 << 50)
        && words.clone().any(|word| word != 0);
    if integers {
        notes.push("the entries are raw integers, as qubolite saves an integer matrix".into());
    }
    for ((i, j), word) in upper_triangle(variables).zip(words) {
        builder.add(i, j, if integers { word as f64 } else { body.weight(8)? })?;
    }
    bytes.finish()
}

fn sparse(mut bytes: Bytes, variables: usize, builder: &mut ProblemBuilder) -> Parsed<()> {
    let width = index_width(variables);
    if bytes.remaining() / (2 * width + 8) > MAX_TERMS {
        return Err(bytes.flaw(ProblemError::TooManyTerms));
    }
    let mut records = Vec::new();
    while bytes.remaining() > 0 {
        let mut index = || match bytes.unsigned(width)? as usize {
            index if index < variables => Ok(index as u32),
            index => Err(bytes.flaw(ProblemError::IndexOutOfRange { index, variables })),
        };
        records.push(((index()?, index()?), bytes.weight(8)?));
    }
    // A repeated record overwrites.
    records.sort_by_key(|&(place, _)| place);
    for repeats in records.chunk_by(|a, b| a.0 == b.0) {
        let ((i, j), weight) = repeats[repeats.len() - 1];
        builder.add(i as usize, j as usize, weight)?;
    }
    Ok(())
}
