//! The pass in AVX-512: one register holds a row of 16-bit lanes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use nibble_protocol::{COLUMNS, noise};

use super::kernel::{Block, COLUMN_NOISE, Draw, Kernel, MAX_ROWS, ROW_NOISE, Update};
use super::portable::Portable;
use super::runner::{Batch, Runner};

#[target_feature(enable = "avx512bw")]
pub fn run_narrow(runners: &mut [Runner<i16>; 2], batch: Batch) -> u64 {
    batch.run(Avx512, runners)
}

#[target_feature(enable = "avx512bw")]
pub fn run_wide(runners: &mut [Runner<i32>; 2], batch: Batch) -> u64 {
    batch.run(Portable, runners)
}

/// Made only by [`run_narrow`], so holding one proves that the processor has AVX-512BW.
#[derive(Clone, Copy)]
struct Avx512;

/// Row penalties in one register.
const PENALTIES: usize = 16;

impl Kernel<i16, i8> for Avx512 {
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
            let amplitude = _mm512_set1_epi16(draw.amplitude as i16);
            let mut penalties = [MaybeUninit::<__m512i>::uninit(); MAX_ROWS / PENALTIES];
            let row_noise = ROW_NOISE.as_ptr().add(noise::row_offset(draw.word));
            for group in 0..blocks.len().div_ceil(PENALTIES) {
                let entries = _mm512_loadu_si512(row_noise.add(group * PENALTIES).cast());
                penalties.get_unchecked_mut(group).write(_mm512_mulhi_epu16(entries, amplitude));
            }
            let penalties = penalties.as_ptr().cast::<i32>();

            let now = _mm512_set1_epi16(draw.now as i16);
            let mut lowest = _mm512_set1_epi16(i16::MAX);
            let (mut rows, mut current) = (_mm512_setzero_si512(), _mm512_setzero_si512());
            for (row, block) in blocks.iter_mut().enumerate() {
                let mut fields: __m512i = transmute(block.fields);
                if let Some(Update { weights, scale, offset }) = update {
                    let packed: __m256i = transmute(*weights.get_unchecked(row));
                    let scale = _mm512_set1_epi16(scale as i16);
                    let scaled = _mm512_mullo_epi16(_mm512_cvtepi8_epi16(packed), scale);
                    let couplings = _mm512_add_epi16(scaled, _mm512_set1_epi16(offset as i16));
                    fields = _mm512_adds_epi16(fields, couplings);
                    block.fields = transmute::<__m512i, [i16; COLUMNS]>(fields);
                }
                let (signs, free_at): (__m512i, __m512i) =
                    (transmute(block.signs), transmute(block.free_at));
                let penalty = _mm512_set1_epi32(*penalties.add(row));
                let keys = _mm512_adds_epi16(_mm512_xor_si512(fields, signs), penalty);
                let free = _mm512_cmpge_epi16_mask(now, free_at);
                let lower = _mm512_mask_cmplt_epi16_mask(free, keys, lowest);
                lowest = _mm512_mask_min_epi16(lowest, free, lowest, keys);
                rows = _mm512_mask_mov_epi16(rows, lower, current);
                current = _mm512_add_epi16(current, _mm512_set1_epi16(1));
            }

            let column_noise = COLUMN_NOISE.as_ptr().add(noise::column_offset(draw.word));
            let penalty = _mm512_mulhi_epu16(_mm512_loadu_si512(column_noise.cast()), amplitude);
            // The horizontal minimum is unsigned.
            let keys = _mm512_adds_epi16(lowest, penalty);
            let keys = _mm512_xor_si512(keys, _mm512_set1_epi16(i16::MIN));
            let half = _mm256_min_epu16(
                _mm512_castsi512_si256(keys),
                _mm512_extracti64x4_epi64::<1>(keys),
            );
            let quarter =
                _mm_min_epu16(_mm256_castsi256_si128(half), _mm256_extracti128_si256::<1>(half));
            let key = _mm_minpos_epu16(quarter);
            let columns = _mm512_cmpeq_epi16_mask(keys, _mm512_broadcastw_epi16(key));
            let column = columns.trailing_zeros() as usize % COLUMNS;
            let rows: [u16; COLUMNS] = transmute(rows);
            (_mm_cvtsi128_si32(key) as u16 != u16::MAX)
                .then(|| usize::from(rows[column]) * COLUMNS + column)
        }
    }
}
