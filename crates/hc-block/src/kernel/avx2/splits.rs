//! Splits by shuffles, whose controls come from tables.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{both_halves, load, not, store};
use crate::kernel::GROUP;
use crate::kernel::shuffles::{
    PARTITION_FIRST, PARTITION_FIRST_PAIRS, PARTITION_PAIRS, PARTITION_SECOND, SPLIT,
};
use crate::lane::Lane;

/// The bytes that are compared before any is moved, so that no move waits for its bits.
const BATCH: usize = 2048;

#[target_feature(enable = "avx2,popcnt")]
pub(super) unsafe fn split<const W: usize, const KEEP_LEFT: bool>(
    ranks: &mut [Lane<W>],
    len: usize,
    pivot: u32,
    bits: &mut [u8],
    right: &mut [Lane<W>],
) -> usize {
    let moved = if W < 4 { 16 } else { 8 };
    let (mut from, mut bits) = (ranks.as_mut_ptr(), bits.as_mut_ptr());
    let (start, mut left, mut right) = (right.as_ptr().addr(), from, right.as_mut_ptr());
    let mut steps_left = len.next_multiple_of(GROUP) / 32;
    while steps_left > 0 {
        let steps = steps_left.min(BATCH / 32 / W);
        steps_left -= steps;
        // SAFETY: no store runs ahead of the lanes just read, which end within the last group.
        unsafe {
            for step in 0..steps {
                store(bits.add(4 * step), at_least(from.add(32 * step), pivot));
            }
            for _ in 0..steps {
                // `left` moves back by the ones of each part, and on by all the lanes once a step.
                for at in (0..32).step_by(moved) {
                    let sides = (left.wrapping_add(at), right);
                    let ones = move_apart::<W, KEEP_LEFT>(from.add(at), bits.add(at / 8), sides);
                    (left, right) = (left.wrapping_sub(ones), right.add(ones));
                }
                (from, bits, left) = (from.add(32), bits.add(4), left.wrapping_add(32));
            }
        }
    }
    (right.addr() - start) / W
}

/// One bit for each of 32 lanes that is at least `pivot`.
///
/// # Safety
/// 32 lanes at `ranks` are readable.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn at_least<const W: usize>(ranks: *const Lane<W>, pivot: u32) -> u32 {
    let hits = |vector: usize| {
        // SAFETY: 32 lanes are `W` vectors.
        let ranks = unsafe { load(ranks.byte_add(32 * vector)) };
        match W {
            1 => _mm256_cmpeq_epi8(_mm256_max_epu8(ranks, _mm256_set1_epi8(pivot as i8)), ranks),
            2 => {
                _mm256_cmpeq_epi16(_mm256_max_epu16(ranks, _mm256_set1_epi16(pivot as i16)), ranks)
            }
            _ => {
                _mm256_cmpeq_epi32(_mm256_max_epu32(ranks, _mm256_set1_epi32(pivot as i32)), ranks)
            }
        }
    };
    _mm256_movemask_epi8(match W {
        1 => hits(0),
        2 => _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(hits(0), hits(1))),
        _ => _mm256_permutevar8x32_epi32(
            _mm256_packs_epi16(
                _mm256_packs_epi32(hits(0), hits(1)),
                _mm256_packs_epi32(hits(2), hits(3)),
            ),
            _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7),
        ),
    }) as u32
}

/// Moves 16 lanes, or 8 of 4 bytes, to their sides, and returns how many went right.
///
/// Narrow lanes are partitioned: the zeros go to the front, and the ones to the back in reverse. That
/// vector starts with the left side, and its mirror image with the right. Stores are what limits this
/// loop, so each is as wide as a shuffle can fill.
///
/// # Safety
/// The lanes and their bits are readable, and as many lanes are writable on each side.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
unsafe fn move_apart<const W: usize, const KEEP_LEFT: bool>(
    from: *const Lane<W>,
    bits: *const u8,
    (left, right): (*mut Lane<W>, *mut Lane<W>),
) -> usize {
    let mirror: [u8; 16] = std::array::from_fn(|byte| (16 - W - byte / W * W + byte % W) as u8);
    // SAFETY: the caller's promise. Volatile, or the compiler would cut the bytes out of a wider load.
    unsafe {
        let byte = |index: usize| usize::from(bits.add(index).read_volatile());
        let ones =
            if W == 4 { bits.read().count_ones() } else { load::<u16, _>(bits).count_ones() };
        match W {
            1 => {
                let second = _mm_shuffle_epi8(load(from), cast(PARTITION_SECOND.0[byte(1)]));
                let sides = _mm_shuffle_epi8(second, cast(PARTITION_FIRST.0[byte(0)]));
                store_sides::<KEEP_LEFT, _, _>(
                    left,
                    sides,
                    right,
                    _mm_shuffle_epi8(sides, cast(mirror)),
                );
            }
            2 => {
                let second = both_halves(PARTITION_PAIRS.0[byte(1)]);
                let second = _mm256_shuffle_epi8(both_halves(load(from.add(8))), second);
                let sources = cast(PARTITION_FIRST_PAIRS.0[byte(0)]);
                let sides = _mm256_or_si256(
                    _mm256_shuffle_epi8(both_halves(load(from)), sources),
                    _mm256_shuffle_epi8(second, not(sources)),
                );
                let halves = _mm256_shuffle_epi8(sides, both_halves(mirror));
                store_sides::<KEEP_LEFT, _, _>(
                    left,
                    sides,
                    right,
                    _mm256_permute2x128_si256::<1>(halves, halves),
                );
            }
            _ => {
                let (lanes, sources) = (load(from), SPLIT.0[byte(0)].as_ptr());
                let side = |at| {
                    let sources = _mm256_cvtepi8_epi32(_mm_loadl_epi64(sources.add(at).cast()));
                    _mm256_permutevar8x32_epi32(lanes, sources)
                };
                store_sides::<KEEP_LEFT, _, _>(left, side(0), right, side(8));
            }
        }
        ones as usize
    }
}

/// # Safety
/// A `V` is writable on each side.
#[inline(always)]
unsafe fn store_sides<const KEEP_LEFT: bool, V, T>(left: *mut T, zeros: V, right: *mut T, ones: V) {
    // SAFETY: the caller's promise.
    unsafe {
        if KEEP_LEFT {
            store(left, zeros);
        }
        store(right, ones);
    }
}
