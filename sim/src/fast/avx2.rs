//! The pass in AVX2: two registers hold a row of 16-bit lanes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use nibble_protocol::{COLUMNS, noise};

use super::kernel::{Block, COLUMN_NOISE, Draw, Kernel, MAX_ROWS, ROW_NOISE, Update};
use super::portable::Portable;
use super::runner::{Batch, Runner};

#[target_feature(enable = "avx2")]
pub fn run_narrow(runners: &mut [Runner<i16>; 2], batch: Batch) -> u64 {
    batch.run(Avx2, runners)
}

#[target_feature(enable = "avx2")]
pub fn run_wide(runners: &mut [Runner<i32>; 2], batch: Batch) -> u64 {
    batch.run(Portable, runners)
}

/// Made only by [`run_narrow`], so holding one proves that the processor has AVX2.
#[derive(Clone, Copy)]
struct Avx2;

/// Row penalties in one register.
const PENALTIES: usize = 8;

type Halves = [__m256i; 2];

impl Kernel<i16, i8> for Avx2 {
    #[inline(always)]
    fn pass(
        self,
        blocks: &mut [Block<i16>],
        update: Option<Update<i8>>,
        draw: Draw,
    ) -> Option<usize> {
        assert!(blocks.len() <= MAX_ROWS);
        assert!(update.is_none_or(|update| update.weights.len() == blocks.len()));
        // SAFETY: `self` proves the instruction set. Each transmute is between plain integers of
        // one size. Table offsets are below 256 and the tables have `MAX_ROWS` entries past that,
        // and the first loop writes every penalty that the second one reads.
        unsafe {
            let amplitude = _mm256_set1_epi16(draw.amplitude as i16);
            let mut penalties = [MaybeUninit::<__m256i>::uninit(); MAX_ROWS / PENALTIES];
            let row_noise = ROW_NOISE.as_ptr().add(noise::row_offset(draw.word));
            for group in 0..blocks.len().div_ceil(PENALTIES) {
                let entries = _mm256_loadu_si256(row_noise.add(group * PENALTIES).cast());
                penalties.get_unchecked_mut(group).write(_mm256_mulhi_epu16(entries, amplitude));
            }
            let penalties = penalties.as_ptr().cast::<i32>();

            let now = _mm256_set1_epi16(draw.now as i16);
            let full_scale = _mm256_set1_epi16(i16::MAX);
            let mut lowest = [full_scale; 2];
            let (mut rows, mut current) = ([_mm256_setzero_si256(); 2], _mm256_setzero_si256());
            for (row, block) in blocks.iter_mut().enumerate() {
                let mut fields: Halves = transmute(block.fields);
                if let Some(Update { weights, scale, offset }) = update {
                    let packed: [__m128i; 2] = transmute(*weights.get_unchecked(row));
                    for half in 0..2 {
                        let scale = _mm256_set1_epi16(scale as i16);
                        let scaled = _mm256_mullo_epi16(_mm256_cvtepi8_epi16(packed[half]), scale);
                        let couplings = _mm256_add_epi16(scaled, _mm256_set1_epi16(offset as i16));
                        fields[half] = _mm256_adds_epi16(fields[half], couplings);
                    }
                    block.fields = transmute::<Halves, [i16; COLUMNS]>(fields);
                }
                let (signs, free_at): (Halves, Halves) =
                    (transmute(block.signs), transmute(block.free_at));
                let penalty = _mm256_set1_epi32(*penalties.add(row));
                for half in 0..2 {
                    let costs = _mm256_xor_si256(fields[half], signs[half]);
                    // The most positive value for a tabu lane, the most negative for a free one.
                    let tabu = _mm256_cmpgt_epi16(free_at[half], now);
                    let floor = _mm256_xor_si256(tabu, _mm256_set1_epi16(i16::MIN));
                    let keys = _mm256_max_epi16(_mm256_adds_epi16(costs, penalty), floor);
                    let lower = _mm256_cmpgt_epi16(lowest[half], keys);
                    lowest[half] = _mm256_min_epi16(lowest[half], keys);
                    rows[half] = _mm256_max_epi16(rows[half], _mm256_and_si256(lower, current));
                }
                current = _mm256_add_epi16(current, _mm256_set1_epi16(1));
            }

            let column_noise = COLUMN_NOISE.as_ptr().add(noise::column_offset(draw.word));
            let entries = column_noise.cast::<Halves>().read_unaligned();
            let mut keys = lowest;
            for half in 0..2 {
                let key =
                    _mm256_adds_epi16(keys[half], _mm256_mulhi_epu16(entries[half], amplitude));
                // The horizontal minimum is unsigned.
                keys[half] = _mm256_xor_si256(key, _mm256_set1_epi16(i16::MIN));
            }
            let both = _mm256_min_epu16(keys[0], keys[1]);
            let (low, high) = (_mm256_castsi256_si128(both), _mm256_extracti128_si256::<1>(both));
            let key = _mm_minpos_epu16(_mm_min_epu16(low, high));
            let wanted = _mm256_broadcastw_epi16(key);
            let low = _mm256_movemask_epi8(_mm256_cmpeq_epi16(keys[0], wanted)) as u32;
            let high = _mm256_movemask_epi8(_mm256_cmpeq_epi16(keys[1], wanted)) as u32;
            let bytes = u64::from(high) << 32 | u64::from(low);
            let column = bytes.trailing_zeros() as usize / 2 % COLUMNS;
            let rows: [u16; COLUMNS] = transmute(rows);
            (_mm_cvtsi128_si32(key) as u16 != u16::MAX)
                .then(|| usize::from(rows[column]) * COLUMNS + column)
        }
    }
}
