//! The binary formats, all little-endian.

use std::io::{Result, Write};

use serde_json::json;

use super::dimod::{Streamed, json_line, vartype_name};
use super::{dense, entries, weights_at};
use crate::formats::read::{
    BQM_MAGIC, MAX_ROWS, NPY_MAGIC, QUBOLITE_MAGIC, index_width, upper_triangle,
};
use crate::problem::{Problem, Qubo};

/// Writes the length of `text` in `width` bytes, then the text with blanks up to a multiple of
/// 64 bytes from `start`, closed by a line break.
fn section(out: &mut Vec<u8>, start: usize, width: usize, text: &str) -> Result<()> {
    let before = out.len() - start + width;
    let length = (before + text.len() + 1).next_multiple_of(64) - before;
    out.extend(&length.to_le_bytes()[..width]);
    writeln!(out, "{text}{}", " ".repeat(length - text.len() - 1))
}

/// dimod reads its sections as ASCII.
fn escape_unicode(json: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x80) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escape).collect()
}

pub(super) fn bqm(out: &mut Vec<u8>, problem: &Problem) -> Result<()> {
    let header = json!({
        "dtype": "float64",
        "itype": "int32",
        "ntype": "int32",
        "shape": [problem.variables(), problem.couplings().len()],
        "type": "BinaryQuadraticModel",
        "variables": true,
        "vartype": vartype_name(problem.vartype()),
    });
    out.extend(BQM_MAGIC);
    out.extend([2, 0]);
    section(out, 0, 4, &header.to_string())?;

    let graph = Qubo::from_parts(0.0, problem.linear().into(), problem.couplings().into());
    let neighbours = |variable| graph.adjacency().links(variable);
    out.extend(problem.offset().to_le_bytes());
    let mut start = 0u32;
    for (variable, weight) in problem.linear().iter().enumerate() {
        out.extend(start.to_le_bytes());
        out.extend(weight.to_le_bytes());
        start += neighbours(variable).len() as u32;
    }
    for (other, weight) in (0..problem.variables()).flat_map(neighbours) {
        out.extend((other as u32).to_le_bytes());
        out.extend(weight.to_le_bytes());
    }
    let start = out.len();
    out.extend(b"VARS");
    section(out, start, 4, &escape_unicode(json_line(&Streamed(|| problem.labels())).trim_end()))
}

/// Dense or sparse, whichever is shorter.
pub(super) fn qubolite(out: &mut Vec<u8>, qubo: &Qubo) -> Result<()> {
    let size = qubo.variables();
    let width = index_width(size);
    out.extend(QUBOLITE_MAGIC);
    out.extend((size as u32).to_le_bytes());
    if size <= MAX_ROWS && 4 * size * (size + 1) <= entries(qubo).count() * (2 * width + 8) {
        out.push(0);
        out.extend(weights_at(qubo, upper_triangle(size)).flat_map(f64::to_le_bytes));
        return Ok(());
    }
    out.push(255);
    for (i, j, weight) in entries(qubo) {
        out.extend(&i.to_le_bytes()[..width]);
        out.extend(&j.to_le_bytes()[..width]);
        out.extend(weight.to_le_bytes());
    }
    Ok(())
}

pub(super) fn npy(out: &mut Vec<u8>, qubo: &Qubo) -> Result<()> {
    let size = qubo.variables();
    out.extend(NPY_MAGIC);
    out.extend([1, 0]);
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({size}, {size}), }}");
    section(out, 0, 2, &header)?;
    out.extend(dense(qubo).flat_map(f64::to_le_bytes));
    Ok(())
}
