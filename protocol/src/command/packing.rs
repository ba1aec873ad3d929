//! Values packed into words, lowest bits first.

use crate::{Couplings, Width};

const CRC: crc::Crc<u32, crc::Table<16>> =
    crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISO_HDLC);

/// Packs the low `bits` of each value, from 1 to 32, and pads the last word with zeros.
pub fn pack(values: impl IntoIterator<Item = u32>, bits: u32) -> Vec<u32> {
    let (mut words, mut buffer, mut held) = (Vec::new(), 0u64, 0);
    for value in values {
        buffer |= u64::from(value & u32::MAX >> (32 - bits)) << held;
        held += bits;
        if held >= 32 {
            words.push(buffer as u32);
            buffer >>= 32;
            held -= 32;
        }
    }
    words.extend((held > 0).then_some(buffer as u32));
    words
}

/// Every whole value of `bits` bits in `words`, sign-extended.
pub fn unpack(words: &[u32], bits: u32) -> impl Iterator<Item = i32> {
    (0..words.len() * 32 / bits as usize).map(move |index| {
        let (word, shift) = (index * bits as usize / 32, index * bits as usize % 32);
        let pair = super::reply::join(words[word], words.get(word + 1).copied().unwrap_or(0));
        ((pair >> shift) as i32) << (32 - bits) >> (32 - bits)
    })
}

/// The words in one packed row of weights.
pub const fn row_words(width: Width, variables: usize) -> usize {
    (variables * width.bits() as usize).div_ceil(32)
}

/// The CRC-32 (as in zlib) of packed rows, each word taken lowest byte first.
pub fn checksum(rows: &[u32]) -> u32 {
    let mut digest = CRC.digest();
    for chunk in rows.chunks(256) {
        let mut bytes = [[0; 4]; 256];
        bytes.iter_mut().zip(chunk).for_each(|(bytes, word)| *bytes = word.to_le_bytes());
        digest.update(bytes[..chunk.len()].as_flattened());
    }
    digest.finalize()
}

/// The whole matrix as a core stores it, row after row.
pub(super) fn packed_rows(width: Width, couplings: &Couplings) -> Vec<u32> {
    let bits = width.bits() as usize;
    let stride = row_words(width, couplings.variables);
    let mut rows = vec![0; stride * couplings.variables];
    for weight in &couplings.weights {
        let value = weight.value as u32 & ((1 << bits) - 1);
        let (i, j) = (usize::from(weight.i), usize::from(weight.j));
        for (row, lane) in [(i, j), (j, i)] {
            rows[row * stride + lane * bits / 32] |= value << (lane * bits % 32);
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checksum_matches_zlib() {
        // zlib.crc32(b"12345678")
        assert_eq!(checksum(&[0x3433_3231, 0x3837_3635]), 0x9ae0_daaf);
    }

    #[test]
    fn values_straddle_words_and_keep_their_sign() {
        assert_eq!(pack([0x1_0001, 0x1_ffff], 17), [0xffff_0001, 0b11]);
        for bits in [4, 17, 21, 27, 32] {
            let values = [i32::MIN >> (32 - bits), -1, 0, i32::MAX >> (32 - bits), 5, -6];
            let words = pack(values.map(|value| value as u32), bits);
            assert!(unpack(&words, bits).take(values.len()).eq(values));
        }
    }
}
