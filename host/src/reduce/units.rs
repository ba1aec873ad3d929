//! Weights as 128-bit integers, so that bounds carry no rounding error and a tie is a tie.

/// All weights together stay below this power of two, which leaves room for sums of flows.
const TOTAL_BITS: i32 = 117;
const MANTISSA_BITS: i32 = 52;
/// The exponent of the smallest positive float.
const LEAST_EXPONENT: i32 = -1074;

/// One unit, a power of two.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    exponent: i32,
    /// The exponent of the lowest bit set in any weight.
    lowest_bit: i32,
}

impl Scale {
    /// The finest unit that would still do if every weight were as large as the largest.
    pub fn covering(weights: impl Iterator<Item = f64>) -> Self {
        let (mut count, mut highest_bit, mut lowest_bit) = (1usize, LEAST_EXPONENT, i32::MAX);
        for (mantissa, exponent) in weights.filter(|&weight| weight != 0.0).map(split) {
            count += 1;
            highest_bit = highest_bit.max(exponent + MANTISSA_BITS);
            lowest_bit = lowest_bit.min(exponent + mantissa.trailing_zeros() as i32);
        }
        let exponent = highest_bit + count.ilog2() as i32 + 2 - TOTAL_BITS;
        Self { exponent: exponent.max(LEAST_EXPONENT), lowest_bit }
    }

    /// Whether every weight is a whole number of units. It is, unless some are about 1e15 times
    /// the size of others.
    pub fn is_exact(self) -> bool {
        self.lowest_bit >= self.exponent
    }

    /// The largest power of two that divides every weight, or one unit if that is more.
    pub fn grain(self) -> f64 {
        power_of_two(self.lowest_bit.clamp(self.exponent, f64::MAX_EXP - 1))
    }

    /// `weight` in units, rounded toward zero.
    #[inline]
    pub fn units(self, weight: f64) -> i128 {
        let (mantissa, exponent) = split(weight);
        let size = match exponent - self.exponent {
            shift @ 0.. => i128::from(mantissa) << shift,
            shift => i128::from(mantissa.checked_shr(shift.unsigned_abs()).unwrap_or(0)),
        };
        if weight < 0.0 { -size } else { size }
    }

    /// The float nearest to so many units.
    pub fn weight(self, units: i128) -> f64 {
        units as f64 * power_of_two(self.exponent)
    }
}

/// Adds `terms` with a single rounding, so that large ones may cancel.
pub(super) fn sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let scale = Scale::covering(terms.clone());
    let whole = scale.weight(terms.clone().map(|term| scale.units(term)).sum());
    if scale.is_exact() {
        return whole;
    }
    whole + terms.map(|term| term - scale.weight(scale.units(term))).sum::<f64>()
}

/// A bound on the size of the sum of `terms`, which is 0 only if they cancel exactly.
pub(super) fn residue(terms: impl Iterator<Item = f64>) -> f64 {
    // Shewchuk's expansion: parts that share no bit, and that add up to the terms so far.
    let mut parts: Vec<f64> = Vec::new();
    for mut term in terms {
        parts.retain_mut(|part| {
            let total = term + *part;
            let taken = total - term;
            (term, *part) = (total, (term - (total - taken)) + (*part - taken));
            *part != 0.0
        });
        parts.push(term);
    }
    parts.iter().map(|part| part.abs()).fold(0.0, add_up)
}

/// The sum of two bounds, never rounded down.
pub(super) fn add_up(first: f64, second: f64) -> f64 {
    if first == 0.0 || second == 0.0 { first + second } else { (first + second).next_up() }
}

/// The greatest common divisor, or 0 if all are zero.
pub(super) fn common_divisor(values: impl Iterator<Item = i128>) -> i128 {
    values.fold(0, |mut divisor, value| {
        let mut value = value.abs();
        while divisor != 0 {
            match value % divisor {
                0 => return divisor,
                rest => (value, divisor) = (divisor, rest),
            }
        }
        value
    })
}

/// The magnitude of `weight` as mantissa x 2^exponent.
#[inline]
fn split(weight: f64) -> (u64, i32) {
    let bits = weight.abs().to_bits();
    let fraction = bits & ((1 << MANTISSA_BITS) - 1);
    match (bits >> MANTISSA_BITS) as i32 {
        0 => (fraction, LEAST_EXPONENT),
        biased => (fraction | 1 << MANTISSA_BITS, biased - 1 + LEAST_EXPONENT),
    }
}

fn power_of_two(exponent: i32) -> f64 {
    match exponent - LEAST_EXPONENT {
        bit @ ..MANTISSA_BITS => f64::from_bits(1 << bit),
        above => f64::from_bits(((above - MANTISSA_BITS + 1) as u64) << MANTISSA_BITS),
    }
}
