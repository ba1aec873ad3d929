//! A signal type held in one machine word.
//!
//! rust-hdl's `Bits` allocates on every shift or slice, and keeps one `bool` per bit above 32
//! bits. [`Word`] has the methods that `#[hdl_gen]` translates, without those costs.

use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use rust_hdl::prelude::*;

/// `N` unsigned bits, at most 64. Arithmetic wraps.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Word<const N: usize>(u64);

/// Truncates or zero-extends. `#[hdl_gen]` takes any function named `bits...` for a cast.
#[inline(always)]
pub(crate) fn bits_as<const N: usize>(value: impl Into<u64>) -> Word<N> {
    Word(value.into() & Word::<N>::MASK)
}

impl<const N: usize> Word<N> {
    const MASK: u64 = u64::MAX >> (64 - N);

    #[inline(always)]
    pub fn get_bit(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }

    #[inline(always)]
    pub fn get_bits<const M: usize>(self, offset: usize) -> Word<M> {
        bits_as(self.0 >> offset)
    }

    #[inline(always)]
    pub fn replace_bit(self, index: usize, value: bool) -> Self {
        Self(self.0 & !(1 << index) | u64::from(value) << index)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        self.0 == Self::MASK
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Makes [`bits_as`] extend the sign.
    #[inline(always)]
    pub fn to_signed_bits(self) -> u64 {
        ((self.0 as i64) << (64 - N) >> (64 - N)) as u64
    }
}

impl<const N: usize> Synth for Word<N> {
    const BITS: usize = N;

    fn descriptor() -> TypeDescriptor {
        Bits::<N>::descriptor()
    }

    fn vcd(self) -> VCDValue {
        Bits::from(self).vcd()
    }

    fn verilog(self) -> VerilogLiteral {
        Bits::from(self).verilog()
    }
}

impl<const N: usize> From<u64> for Word<N> {
    #[inline(always)]
    fn from(value: u64) -> Self {
        bits_as(value)
    }
}

impl<const N: usize> From<Word<N>> for u64 {
    #[inline(always)]
    fn from(word: Word<N>) -> Self {
        word.0
    }
}

impl<const N: usize> From<Word<N>> for Bits<N> {
    #[inline(always)]
    fn from(word: Word<N>) -> Self {
        word.0.into()
    }
}

impl<const N: usize> PartialEq<u64> for Word<N> {
    #[inline(always)]
    fn eq(&self, other: &u64) -> bool {
        self.0 == *other
    }
}

impl<const N: usize> PartialOrd<u64> for Word<N> {
    #[inline(always)]
    fn partial_cmp(&self, other: &u64) -> Option<Ordering> {
        self.0.partial_cmp(other)
    }
}

impl<const N: usize> Not for Word<N> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        bits_as(!self.0)
    }
}

/// The whole product, as with `Bits`.
impl<const N: usize, const M: usize> Mul<Word<M>> for Word<N> {
    type Output = Word<64>;

    #[inline(always)]
    fn mul(self, other: Word<M>) -> Word<64> {
        Word(self.0 * other.0)
    }
}

/// Implements an operator for a word and a literal, and for two words.
macro_rules! operator {
    ($name:ident, $method:ident, $operation:expr, <$($extra:ident)?> $other:ty) => {
        impl<const N: usize> $name<u64> for Word<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: u64) -> Self {
                bits_as($operation(self.0, other))
            }
        }

        impl<const N: usize $(, const $extra: usize)?> $name<$other> for Word<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $other) -> Self {
                self.$method(other.0)
            }
        }
    };
}

operator!(Add, add, u64::wrapping_add, <> Word<N>);
operator!(Sub, sub, u64::wrapping_sub, <> Word<N>);
operator!(BitAnd, bitand, u64::bitand, <> Word<N>);
operator!(BitOr, bitor, u64::bitor, <> Word<N>);
operator!(BitXor, bitxor, u64::bitxor, <> Word<N>);
operator!(Shl, shl, u64::shl, <M> Word<M>);
operator!(Shr, shr, u64::shr, <M> Word<M>);
