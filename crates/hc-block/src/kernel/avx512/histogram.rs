//! Counting bytes by population counts, with no store that depends on the data.
//!
//! A tile of 512 bytes is turned into a bitmap for each value of the low nibble, and one for each of the high
//! nibble. The count of a byte is then the ones that its two bitmaps share. Harold Aptroot showed that
//! counts of bits can beat increments; this way also skips each high nibble that does not occur.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

use bytemuck::cast;

use super::{SELECT, splat};
use crate::kernel::ops::Tile;

/// The tiles whose bitmaps are kept at once, in the first cache.
const BATCH: usize = 16;

/// The truth tables of `a & b & c`, and of `a | b & c`.
const ALL: i32 = 0x80;
const OR_BOTH: i32 = 0xF8;

/// Which of a tile's bytes have each value of the low nibble, of bits 4 and 5, and of bits 6 and 7.
struct Bitmaps {
    low: [__m512i; 16],
    middle: [__m512i; 4],
    top: [__m512i; 4],
}

#[target_feature(enable = "avx512bw,avx512vl,avx512vpopcntdq")]
pub(super) fn count(tiles: &[Tile], counts: &mut [u32; 256]) {
    let mut room = [const { MaybeUninit::<Bitmaps>::uninit() }; BATCH];
    for tiles in tiles.chunks(BATCH) {
        let mut occurring = [_mm512_setzero_si512(); 16];
        for (room, tile) in room.iter_mut().zip(tiles) {
            let Bitmaps { middle, top, .. } = room.write(bitmaps(tile));
            for (high, any) in occurring.iter_mut().enumerate() {
                *any = _mm512_ternarylogic_epi64::<OR_BOTH>(*any, middle[high % 4], top[high / 4]);
            }
        }
        for (high, row) in counts.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            if _mm512_test_epi64_mask(occurring[high], occurring[high]) == 0 {
                continue;
            }
            let mut sums = [_mm512_setzero_si512(); 16];
            for bitmaps in &room[..tiles.len()] {
                // SAFETY: one has just been written for each tile.
                let Bitmaps { low, middle, top } = unsafe { bitmaps.assume_init_ref() };
                for (sum, &low) in sums.iter_mut().zip(low) {
                    let bytes =
                        _mm512_ternarylogic_epi64::<ALL>(low, middle[high % 4], top[high / 4]);
                    *sum = _mm512_add_epi64(*sum, _mm512_popcnt_epi64(bytes));
                }
            }
            *row = cast(_mm512_add_epi32(cast(*row), totals(sums)));
        }
    }
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn bitmaps(tile: &Tile) -> Bitmaps {
    // Three rounds of swaps transpose each 8 × 8 matrix of bits, which leaves a vector for each bit.
    let mut planes: [__m512i; 8] = cast(*tile);
    for (distance, lower) in [(1, 0x55), (2, 0x33), (4, 0x0F)] {
        let (shift, lower) = (_mm_cvtsi32_si128(distance as i32), splat::<1>(lower));
        for at in (0..8).filter(|at| at & distance == 0) {
            let (a, b) = (planes[at], planes[at + distance]);
            planes[at] = _mm512_ternarylogic_epi64::<SELECT>(lower, a, _mm512_sll_epi64(b, shift));
            planes[at + distance] =
                _mm512_ternarylogic_epi64::<SELECT>(lower, _mm512_srl_epi64(a, shift), b);
        }
    }
    let values_of_pair = |bit: usize| {
        let (a, b) = (planes[bit], planes[bit + 1]);
        let neither = _mm512_andnot_si512(_mm512_or_si512(a, b), splat::<1>(0xFF));
        [neither, _mm512_andnot_si512(b, a), _mm512_andnot_si512(a, b), _mm512_and_si512(a, b)]
    };
    let (first, second) = (values_of_pair(0), values_of_pair(2));
    Bitmaps {
        low: from_fn(|low| _mm512_and_si512(first[low % 4], second[low / 4])),
        middle: values_of_pair(4),
        top: values_of_pair(6),
    }
}

/// The sum of each vector's words, which is below 2¹⁶, as 16 lanes of 4 bytes.
#[inline]
#[target_feature(enable = "avx512bw")]
fn totals(sums: [__m512i; 16]) -> __m512i {
    let total_of_four = |&[a, b, c, d]: &[__m512i; 4]| {
        let low = _mm512_or_si512(a, _mm512_slli_epi64::<16>(b));
        let high = _mm512_or_si512(c, _mm512_slli_epi64::<16>(d));
        _mm512_reduce_add_epi64(_mm512_or_si512(low, _mm512_slli_epi64::<32>(high)))
    };
    let fours: [i64; 4] = from_fn(|at| total_of_four(&sums.as_chunks().0[at]));
    _mm512_cvtepu16_epi32(cast(fours))
}
