//! A cursor over a binary file.

use std::fmt::Display;

use super::error::{Flaw, Parsed, Place};
use super::number;

#[derive(Clone)]
pub(super) struct Bytes<'a> {
    rest: &'a [u8],
    position: usize,
    /// Where the last item began.
    item: usize,
}

impl<'a> Bytes<'a> {
    /// Starts after the format's signature.
    pub fn after(magic: &[u8], bytes: &'a [u8], format: &str) -> Parsed<Self> {
        let rest = bytes.strip_prefix(magic).ok_or_else(|| {
            Place::Byte(0).flaw(format!("the file does not start as {format} files do"))
        })?;
        Ok(Self { rest, position: magic.len(), item: 0 })
    }

    /// Blames the last item taken.
    pub fn flaw(&self, cause: impl Display) -> Flaw {
        Place::Byte(self.item).flaw(cause)
    }

    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// Fails unless `length` more bytes follow. Call it before allocating for them.
    #[inline]
    pub fn need(&self, length: usize) -> Parsed<()> {
        match length.saturating_sub(self.rest.len()) {
            0 => Ok(()),
            short => Err(Place::Byte(self.position + self.rest.len())
                .flaw(format!("the file is cut off: at least {short} more bytes should follow"))),
        }
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> Parsed<&'a [u8]> {
        self.need(length)?;
        let (taken, rest) = self.rest.split_at(length);
        *self = Self { rest, position: self.position + length, item: self.position };
        Ok(taken)
    }

    /// A little-endian integer of up to 8 bytes.
    #[inline]
    pub fn unsigned(&mut self, width: usize) -> Parsed<u64> {
        Ok(self.take(width)?.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// A little-endian float of 4 or 8 bytes, within the limit on weights.
    #[inline]
    pub fn weight(&mut self, width: usize) -> Parsed<f64> {
        number::checked(float(self.unsigned(width)?, width)).map_err(|cause| self.flaw(cause))
    }

    /// Text that follows its own length.
    pub fn text(&mut self, width: usize) -> Parsed<&'a str> {
        let length = self.unsigned(width)? as usize;
        str::from_utf8(self.take(length)?).map_err(|_| self.flaw("this section is not UTF-8 text"))
    }

    pub fn finish(self) -> Parsed<()> {
        match self.rest.len() {
            0 => Ok(()),
            extra => Err(Place::Byte(self.position)
                .flaw(format!("there are {extra} more bytes than the header declares"))),
        }
    }
}

/// The value of an IEEE float of 2, 4 or 8 bytes.
#[inline]
pub(super) fn float(bits: u64, width: usize) -> f64 {
    match width {
        8 => f64::from_bits(bits),
        4 => f32::from_bits(bits as u32).into(),
        _ => {
            let fraction = (bits & 0x3ff) as f64;
            let magnitude = match bits >> 10 & 0x1f {
                0 => fraction * 2f64.powi(-24),
                31 if fraction == 0.0 => f64::INFINITY,
                31 => f64::NAN,
                exponent => (1024.0 + fraction) * 2f64.powi(exponent as i32 - 25),
            };
            if bits >> 15 == 1 { -magnitude } else { magnitude }
        }
    }
}
