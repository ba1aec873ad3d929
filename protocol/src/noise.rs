//! The noise that model and hardware share.
//!
//! A lane's penalty is the sum of one value for its row and one for its column, so a core needs
//! `32 + lanes / 32` multipliers rather than one a lane. Each step reads both sets from
//! [`TABLE`] at fresh random offsets.

/// Entries in [`TABLE`].
pub const TABLE_LEN: usize = 256;

/// The 256 quantiles of the logarithm of a uniform variable, scaled to a byte and shuffled. Rare
/// low penalties play the part of Gumbel noise's upper tail.
pub const TABLE: [u8; TABLE_LEN] = shuffled_quantiles();

/// The amplitude at which the noise has a temperature of 1, in 256ths: `ln(511) * 256 / 255`.
pub const AMPLITUDE_PER_TEMPERATURE_X256: u32 = 1603;

/// Advances a run's random word: Marsaglia's 32-bit xorshift. Zero stays zero.
#[inline]
pub const fn next_word(mut word: u32) -> u32 {
    word ^= word << 13;
    word ^= word >> 17;
    word ^ (word << 5)
}

/// Where in [`TABLE`] column 0 reads on this step.
#[inline]
pub const fn column_offset(word: u32) -> usize {
    (word & 0xff) as usize
}

/// Where in [`TABLE`] row 0 reads on this step.
#[inline]
pub const fn row_offset(word: u32) -> usize {
    (word >> 8 & 0xff) as usize
}

/// The byte that draws this step's tenure.
#[inline]
pub const fn tenure_draw(word: u32) -> u32 {
    word >> 16 & 0xff
}

/// The penalty of the row or column that reads `position`, which wraps around the table.
#[inline]
pub const fn penalty(position: usize, amplitude: u32) -> i32 {
    ((TABLE[position % TABLE_LEN] as u32 * amplitude) >> 8) as i32
}

/// `log2(value)` with 16 fraction bits, by repeated squaring.
const fn log2_fixed(value: u64) -> u64 {
    let mut log = value.ilog2() as u64;
    let mut mantissa = (value << 30) >> log;
    let mut bit = 0;
    while bit < 16 {
        mantissa = (mantissa * mantissa) >> 30;
        let carry = mantissa >> 31;
        mantissa >>= carry;
        log = log << 1 | carry;
        bit += 1;
    }
    log
}

const fn shuffled_quantiles() -> [u8; TABLE_LEN] {
    let top = log2_fixed(2 * TABLE_LEN as u64 - 1);
    let mut table = [0; TABLE_LEN];
    let mut word = 0x9e37_79b9;
    let mut k = 0;
    while k < TABLE_LEN {
        word = next_word(word);
        let other = (word >> 8) as usize % (k + 1);
        table[k] = table[other];
        table[other] = ((log2_fixed(2 * k as u64 + 1) * 255 + top / 2) / top) as u8;
        k += 1;
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn table_holds_the_log_uniform_quantiles() {
        let mut sorted = TABLE;
        sorted.sort_unstable();
        assert_ne!(sorted, TABLE);
        for (k, &entry) in sorted.iter().enumerate() {
            let ideal = (2.0 * k as f64 + 1.0).ln() / 511f64.ln() * 255.0;
            assert!((f64::from(entry) - ideal).abs() <= 0.51, "quantile {k}");
        }
    }

    #[test]
    fn xorshift_gives_marsaglias_published_first_value() {
        assert_eq!(next_word(2_463_534_242), 723_471_715);
    }
}
