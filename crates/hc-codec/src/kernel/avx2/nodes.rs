//! Merges and splits by shuffles, whose controls come from tables.

use std::arch::x86_64::*;

use super::{load, prefetch_ahead_of, store};
use crate::kernel::GROUP;
use crate::kernel::shuffles::{
    COMPRESS_PAIRS, Controls, MERGE_FIRST, MERGE_PAIRS, MERGE_SECOND, SPLIT,
};
use crate::lane::Lane;

#[inline(always)]
fn control(table: &Controls, bits: u32) -> __m128i {
    bytemuck::cast(table.0[usize::from(bits as u8)])
}

/// The first 8 bytes of a control as 32-bit lanes, each with its sign.
#[inline]
#[target_feature(enable = "avx2")]
fn widen(control: __m128i) -> __m256i {
    _mm256_cvtepi8_epi32(control)
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) unsafe fn merge<const W: usize>(
    bits: &[u8],
    len: usize,
    left: &[Lane<W>],
    right: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    // SAFETY: the same contract.
    unsafe { merge_with::<W, false>(bits, len, left.as_ptr(), _mm256_setzero_si256(), right, out) }
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) unsafe fn merge_constant<const W: usize>(
    bits: &[u8],
    len: usize,
    left: Lane<W>,
    right: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    let constant = bytemuck::cast(std::array::from_fn::<u8, 32, _>(|byte| left[byte % W]));
    // SAFETY: the same contract; the left pointer is not read.
    unsafe { merge_with::<W, true>(bits, len, std::ptr::null(), constant, right, out) }
}

/// Merges two vectors a step. Lanes of 1 and 2 bytes shuffle within each half of a vector.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
unsafe fn merge_with<const W: usize, const CONSTANT: bool>(
    bits: &[u8],
    len: usize,
    mut left: *const Lane<W>,
    constant: __m256i,
    right: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    let (lanes, half) = (32 / W, 16 / W);
    let (mut bits, mut right, mut out) = (bits.as_ptr(), right.as_ptr(), out.as_mut_ptr());
    for _ in 0..len.div_ceil(2 * lanes) {
        // SAFETY: the steps before this one used real bits only, so both sides are read from within
        // their counts, by at most a group; `out` is written up to a multiple of the step.
        unsafe {
            for vector in 0..2 {
                let bits = bits.add(vector * (4 / W));
                let byte = |index: usize| u32::from(*bits.add(index));
                // Within a step, `left` moves back by the ones, and the zeros and ones together are constant.
                let mut take = |done: usize, bits: u32| {
                    let sides = (left.wrapping_add(vector * lanes + done), right);
                    let ones = bits.count_ones() as usize;
                    (left, right) = (left.wrapping_sub(ones), right.add(ones));
                    sides
                };
                let merged = if W == 4 {
                    let (sources, (left, right)) =
                        (widen(control(&MERGE_FIRST, byte(0))), take(0, byte(0)));
                    let left = if CONSTANT {
                        constant
                    } else {
                        _mm256_permutevar8x32_epi32(load(left), not(sources))
                    };
                    _mm256_blendv_epi8(
                        _mm256_permutevar8x32_epi32(load(right), sources),
                        left,
                        sources,
                    )
                } else {
                    let (sources, low, high) = if W == 1 {
                        let first = controls(&MERGE_FIRST, byte(0), byte(2));
                        let sources =
                            _mm256_add_epi8(first, controls(&MERGE_SECOND, byte(1), byte(3)));
                        (sources, load::<u16, _>(bits).into(), load::<u16, _>(bits.add(2)).into())
                    } else {
                        (controls(&MERGE_PAIRS, byte(0), byte(1)), byte(0), byte(1))
                    };
                    let (low, high) = (take(0, low), take(half, high));
                    let right =
                        _mm256_shuffle_epi8(_mm256_setr_m128i(load(low.1), load(high.1)), sources);
                    if CONSTANT {
                        _mm256_blendv_epi8(right, constant, sources)
                    } else {
                        let left = _mm256_setr_m128i(load(low.0), load(high.0));
                        _mm256_or_si256(right, _mm256_shuffle_epi8(left, not(sources)))
                    }
                };
                store(out.add(vector * lanes), merged);
            }
            prefetch_ahead_of(out);
            (bits, left, out) = (bits.add(8 / W), left.wrapping_add(2 * lanes), out.add(2 * lanes));
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn controls(table: &Controls, low: u32, high: u32) -> __m256i {
    _mm256_setr_m128i(control(table, low), control(table, high))
}

#[inline]
#[target_feature(enable = "avx2")]
fn not(vector: __m256i) -> __m256i {
    _mm256_xor_si256(vector, _mm256_set1_epi8(-1))
}

/// Compares 32 bytes a step, then moves 8 lanes at a time.
#[target_feature(enable = "avx2,popcnt")]
pub(super) unsafe fn split<const W: usize, const KEEP_LEFT: bool>(
    ranks: &mut [Lane<W>],
    len: usize,
    pivot: u32,
    bits: &mut [u8],
    right: &mut [Lane<W>],
) -> usize {
    let lanes = 32 / W;
    let (ranks, right) = (ranks.as_mut_ptr(), right.as_mut_ptr());
    let mut ones = 0;
    for step in 0..len.next_multiple_of(GROUP) / lanes {
        // SAFETY: no store runs ahead of the 8 lanes just read, which end within the last group.
        unsafe {
            let mask = at_least::<W>(load(ranks.add(step * lanes)), pivot);
            bits.as_mut_ptr()
                .add(step * (4 / W))
                .copy_from_nonoverlapping(mask.to_le_bytes().as_ptr(), 4 / W);
            for eighth in 0..4 / W {
                let (at, byte) = (step * lanes + 8 * eighth, mask >> (8 * eighth) & 0xFF);
                split_eight::<W, KEEP_LEFT>(
                    ranks.add(at),
                    byte,
                    ranks.add(at - ones),
                    right.add(ones),
                );
                ones += byte.count_ones() as usize;
            }
        }
    }
    ones
}

/// One bit for each lane that is at least `pivot`.
#[inline]
#[target_feature(enable = "avx2")]
fn at_least<const W: usize>(ranks: __m256i, pivot: u32) -> u32 {
    match W {
        1 => _mm256_movemask_epi8(_mm256_cmpeq_epi8(
            _mm256_max_epu8(ranks, _mm256_set1_epi8(pivot as i8)),
            ranks,
        )) as u32,
        2 => {
            let hits =
                _mm256_cmpeq_epi16(_mm256_max_epu16(ranks, _mm256_set1_epi16(pivot as i16)), ranks);
            _mm_movemask_epi8(_mm_packs_epi16(
                _mm256_castsi256_si128(hits),
                _mm256_extracti128_si256::<1>(hits),
            )) as u32
        }
        _ => {
            let hits =
                _mm256_cmpeq_epi32(_mm256_max_epu32(ranks, _mm256_set1_epi32(pivot as i32)), ranks);
            _mm256_movemask_ps(_mm256_castsi256_ps(hits)) as u32
        }
    }
}

/// # Safety
/// Eight lanes are readable at `from`, and writable at `left` and at `right`.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn split_eight<const W: usize, const KEEP_LEFT: bool>(
    from: *const Lane<W>,
    bits: u32,
    left: *mut Lane<W>,
    right: *mut Lane<W>,
) {
    // SAFETY: the caller's promise.
    unsafe {
        match W {
            1 => {
                let sides = _mm_shuffle_epi8(_mm_loadl_epi64(from.cast()), control(&SPLIT, bits));
                let [zeros, ones]: [f64; 2] = bytemuck::cast(sides);
                if KEEP_LEFT {
                    store(left, zeros);
                }
                store(right, ones);
            }
            2 => {
                let lanes = load(from);
                if KEEP_LEFT {
                    store(left, _mm_shuffle_epi8(lanes, control(&COMPRESS_PAIRS, !bits)));
                }
                store(right, _mm_shuffle_epi8(lanes, control(&COMPRESS_PAIRS, bits)));
            }
            _ => {
                let (lanes, sides) = (load(from), SPLIT.0[usize::from(bits as u8)].as_ptr());
                if KEEP_LEFT {
                    store(
                        left,
                        _mm256_permutevar8x32_epi32(lanes, widen(_mm_loadl_epi64(sides.cast()))),
                    );
                }
                store(
                    right,
                    _mm256_permutevar8x32_epi32(lanes, widen(_mm_loadl_epi64(sides.add(8).cast()))),
                );
            }
        }
    }
}
