//! A square matrix in NumPy's array format.

use super::bytes::{Bytes, float};
use super::error::{Parsed, quote};
use super::matrix::Matrix;
use super::number;
use crate::problem::Problem;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn read(bytes: &[u8]) -> Parsed<Problem> {
    let mut bytes = Bytes::after(MAGIC, bytes, "npy")?;
    let header = match bytes.take(2)?[0] {
        1 => bytes.text(2)?,
        2 | 3 => bytes.text(4)?,
        version => return Err(bytes.flaw(format!("version {version} is unknown; 1 to 3 are read"))),
    };
    let (Some(descr), Some(shape)) =
        (field(header, "descr", &['\'', '"']), field(header, "shape", &['(', ')']))
    else {
        return Err(bytes.flaw("the header does not describe a plain array of numbers"));
    };
    let element = Element::parse(descr).ok_or_else(|| {
        bytes.flaw(format!("the type {} is not a float, an integer or a boolean", quote(descr)))
    })?;
    let mut sides =
        shape.trim_end_matches([',', ' ']).split(',').map(|side| side.trim().parse::<usize>());
    let size = match (sides.next(), sides.next(), sides.next()) {
        (Some(Ok(rows)), Some(Ok(columns)), None) if rows == columns => rows,
        _ => return Err(bytes.flaw(format!("the shape {} is not a square matrix", quote(shape)))),
    };
    let mut matrix = Matrix::new(size).map_err(|cause| bytes.flaw(cause))?;
    bytes.need(size * size * element.width)?;
    // Fortran order transposes the matrix, which leaves z'Qz as it is.
    for row in 0..size {
        for column in 0..size {
            let weight = number::checked(element.value(bytes.unsigned(element.width)?));
            matrix.add(row, column, weight.map_err(|cause| bytes.flaw(cause))?);
        }
    }
    bytes.finish()?;
    Ok(matrix.into_builder()?.build())
}

/// What stands between `marks` after a key of the header, which is a Python dict.
fn field<'a>(header: &'a str, key: &str, marks: &[char]) -> Option<&'a str> {
    let value = header.split_once(key)?.1.split_once(':')?.1.trim_start();
    Some(value.strip_prefix(marks)?.split_once(marks)?.0)
}

struct Element {
    big_endian: bool,
    kind: u8,
    width: usize,
}

impl Element {
    fn parse(descr: &str) -> Option<Self> {
        let &[order @ (b'<' | b'>' | b'|' | b'='), kind, digit] = descr.as_bytes() else {
            return None;
        };
        let width = usize::from(digit.checked_sub(b'0')?);
        matches!((kind, width), (b'f', 2 | 4 | 8) | (b'i' | b'u', 1 | 2 | 4 | 8) | (b'b', 1))
            .then_some(Self { big_endian: order == b'>', kind, width })
    }

    #[inline]
    fn value(&self, little_endian: u64) -> f64 {
        let unused = 64 - 8 * self.width;
        let bits =
            if self.big_endian { little_endian.swap_bytes() >> unused } else { little_endian };
        match self.kind {
            b'f' => float(bits, self.width),
            b'i' => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}
