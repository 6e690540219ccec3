//! Packing and table look-ups, by permutes.

use std::arch::x86_64::*;

use super::{SELECT, load, splat, store, vector};
use crate::kernel::shuffles::{PACKED_BYTES, TALL_PACKINGS};
use crate::kernel::{ByteSet, GROUP, portable};
use crate::lane::Lane;

#[inline]
#[target_feature(enable = "avx512vbmi")]
fn look_up_bytes(table: &[__m512i; 4], bytes: __m512i) -> __m512i {
    let low = _mm512_permutex2var_epi8(table[0], bytes, table[1]);
    let high = _mm512_permutex2var_epi8(table[2], bytes, table[3]);
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high)
}

#[target_feature(enable = "avx512vbmi")]
pub(super) fn translate(groups: &[[u8; GROUP]], table: &[u8; 256], out: &mut [[u8; GROUP]]) {
    let table = bytemuck::cast(*table);
    for (out, &group) in out.iter_mut().zip(groups) {
        *out = bytemuck::cast(look_up_bytes(&table, vector(group)));
    }
}

#[target_feature(enable = "avx512vbmi")]
pub(super) fn mark(groups: &[[u8; GROUP]], set: &mut ByteSet) {
    let mut members = bytemuck::cast(set.0);
    for group in groups {
        let mut strangers = !_mm512_movepi8_mask(look_up_bytes(&members, vector(*group)));
        if strangers != 0 {
            while strangers != 0 {
                set.insert(group[strangers.trailing_zeros() as usize]);
                strangers &= strangers - 1;
            }
            members = bytemuck::cast(set.0);
        }
    }
}

/// How a vector's offsets are pulled out of the packed bytes, for one width and height.
#[derive(Clone, Copy)]
struct Unpacking {
    /// Gives each 64-bit word the 8 packed bytes where its offsets start.
    spread: [u8; 64],
    /// The bit of that word at which each output byte starts.
    shifts: [u8; 64],
}

impl Unpacking {
    const fn for_each_height(width: usize) -> [Self; 10] {
        let mut all = [Self { spread: [0; 64], shifts: [0; 64] }; 10];
        let mut entry = 0;
        while entry < 10 * 64 {
            let (height, byte) = (entry / 64, entry % 64);
            let word_start = byte / 8 * (8 / width) * height;
            all[height].spread[byte] = (word_start / 8 + byte % 8) as u8;
            all[height].shifts[byte] =
                (word_start % 8 + byte % 8 / width * height + byte % width * 8) as u8;
            entry += 1;
        }
        all
    }
}

/// A leaf that fits 16 registers is looked up by permutes. For a taller one, scalar loads are as
/// fast as gathers on Zen 4, and much faster where microcode slows gathers down.
#[target_feature(enable = "avx512vbmi")]
pub(super) unsafe fn unpack<const W: usize>(
    packed: &[u8],
    len: usize,
    height: u32,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    // SAFETY: the same contract, and `symbols` fills the registers.
    unsafe {
        match (W << height).div_ceil(64) {
            1 => unpack_by_permutes::<W, 1>(packed, len, height, symbols, out),
            2 => unpack_by_permutes::<W, 2>(packed, len, height, symbols, out),
            4 => unpack_by_permutes::<W, 4>(packed, len, height, symbols, out),
            8 if W > 1 => unpack_by_permutes::<W, 8>(packed, len, height, symbols, out),
            16 if W > 1 => unpack_by_permutes::<W, 16>(packed, len, height, symbols, out),
            _ => portable::unpack(packed, len, height, symbols, out),
        }
    }
}

#[inline]
#[target_feature(enable = "avx512vbmi")]
unsafe fn unpack_by_permutes<const W: usize, const REGISTERS: usize>(
    packed: &[u8],
    len: usize,
    height: u32,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    let lanes = 64 / W;
    let unpacking = &const { Unpacking::for_each_height(W) }[height as usize];
    let (spread, shifts) = (vector(unpacking.spread), vector(unpacking.shifts));
    let offset_mask = splat::<W>((1 << height) - 1);
    let mut table = [_mm512_setzero_si512(); REGISTERS];
    for (index, register) in table.iter_mut().enumerate() {
        // SAFETY: the registers cover the leaf, or less than a group past a small one.
        *register = unsafe { load(symbols.as_ptr().add(index * lanes)) };
    }
    for step in 0..len.div_ceil(lanes) {
        // SAFETY: the load starts within the packed offsets; `out` is written up to a multiple of the vector.
        unsafe {
            let bytes = load(packed.as_ptr().add(step * (lanes / 8) * height as usize));
            let offsets =
                _mm512_multishift_epi64_epi8(shifts, _mm512_permutexvar_epi8(spread, bytes));
            let symbols = look_up::<W, REGISTERS>(&table, offsets, offset_mask);
            store(out.as_mut_ptr().add(step * lanes), symbols);
        }
    }
}

/// The lanes of `table` at `offsets`, whose bits outside `offset_mask` are noise.
#[inline]
#[target_feature(enable = "avx512vbmi")]
fn look_up<const W: usize, const REGISTERS: usize>(
    table: &[__m512i; REGISTERS],
    offsets: __m512i,
    offset_mask: __m512i,
) -> __m512i {
    if REGISTERS == 1 {
        let offsets = _mm512_and_si512(offsets, offset_mask);
        return by_width!(
            _mm512_permutexvar_epi8
                | _mm512_permutexvar_epi16
                | _mm512_permutexvar_epi32(offsets, table[0])
        );
    }
    // Each pair of registers answers for the low bits; each higher bit then halves the answers.
    let mut answers = *table;
    for pair in 0..REGISTERS / 2 {
        answers[pair] = by_width!(
            _mm512_permutex2var_epi8
                | _mm512_permutex2var_epi16
                | _mm512_permutex2var_epi32(table[2 * pair], offsets, table[2 * pair + 1])
        );
    }
    for round in 1..REGISTERS.ilog2() {
        let bit = splat::<W>((64 / W as u32) << round);
        let upper: u64 = by_width!(
            _mm512_test_epi8_mask | _mm512_test_epi16_mask | _mm512_test_epi32_mask(offsets, bit)
        );
        for pair in 0..REGISTERS >> (round + 1) {
            answers[pair] = by_width!(
                _mm512_mask_blend_epi8
                    | _mm512_mask_blend_epi16
                    | _mm512_mask_blend_epi32(upper as _, answers[2 * pair], answers[2 * pair + 1])
            );
        }
    }
    answers[0]
}

/// Joins neighbouring offsets three times over, until each 64-bit word holds eight.
#[target_feature(enable = "avx512vbmi")]
pub(super) unsafe fn pack<const W: usize>(
    ranks: &[Lane<W>],
    len: usize,
    first: u32,
    height: u32,
    packed: &mut [u8],
) {
    let Some(&packed_bytes) = PACKED_BYTES.get(height as usize) else {
        return match TALL_PACKINGS.get(height as usize - 8) {
            // SAFETY: the same contract.
            Some(packing) if W > 1 => unsafe {
                pack_tall(ranks, len, first, height, packing, packed)
            },
            _ => portable::pack(ranks, len, first, height, packed),
        };
    };
    let (first, offset_mask) = (splat::<1>(first), splat::<1>((1 << height) - 1));
    let (pair_factors, quad_factors) =
        (splat::<2>(1 | 1 << (8 + height)), splat::<4>(1 | 1 << (16 + 2 * height)));
    let low_quad = _mm512_set1_epi64((1 << (4 * height)) - 1);
    let quad_gap = _mm512_set1_epi64(i64::from(32 - 4 * height));
    for step in 0..len.div_ceil(GROUP) {
        // SAFETY: `ranks` holds whole groups, and the store starts within the packed offsets.
        unsafe {
            let ranks = low_bytes(ranks.as_ptr().add(step * GROUP));
            let offsets = _mm512_and_si512(_mm512_sub_epi8(ranks, first), offset_mask);
            let quads =
                _mm512_madd_epi16(_mm512_maddubs_epi16(pair_factors, offsets), quad_factors);
            let words = _mm512_ternarylogic_epi64::<SELECT>(
                low_quad,
                quads,
                _mm512_srlv_epi64(quads, quad_gap),
            );
            store(
                packed.as_mut_ptr().add(step * 8 * height as usize),
                _mm512_permutexvar_epi8(vector(packed_bytes), words),
            );
        }
    }
}

/// Four offsets fit a word. If their height is odd, every second word starts in the middle of a byte.
#[inline]
#[target_feature(enable = "avx512vbmi")]
unsafe fn pack_tall<const W: usize>(
    ranks: &[Lane<W>],
    len: usize,
    first: u32,
    height: u32,
    &[even, odd]: &[[u8; 64]; 2],
    packed: &mut [u8],
) {
    let (first, offset_mask) = (splat::<2>(first), splat::<2>((1 << height) - 1));
    let pair_factors = splat::<4>(1 | 1 << (16 + height));
    let low_pair = _mm512_set1_epi64((1 << (2 * height)) - 1);
    let (pair_gap, odd_start) = (
        _mm512_set1_epi64(i64::from(32 - 2 * height)),
        _mm512_set1_epi64(i64::from(height % 2 * 4)),
    );
    let low_halves = bytes!(|at| at / 2 * 4 + at % 2);
    for step in 0..len.div_ceil(32) {
        // SAFETY: `ranks` holds whole groups, and the store starts within the packed offsets.
        unsafe {
            let from = ranks.as_ptr().add(32 * step);
            let ranks = if W == 2 {
                load(from)
            } else {
                _mm512_permutex2var_epi8(load(from), low_halves, load(from.add(16)))
            };
            let pairs = _mm512_madd_epi16(
                _mm512_and_si512(_mm512_sub_epi16(ranks, first), offset_mask),
                pair_factors,
            );
            let words = _mm512_ternarylogic_epi64::<SELECT>(
                low_pair,
                pairs,
                _mm512_srlv_epi64(pairs, pair_gap),
            );
            let words = _mm512_mask_sllv_epi64(words, 0xAA, words, odd_start);
            let bytes = _mm512_or_si512(
                _mm512_permutexvar_epi8(vector(even), words),
                _mm512_permutexvar_epi8(vector(odd), words),
            );
            store(packed.as_mut_ptr().add(step * 4 * height as usize), bytes);
        }
    }
}

/// The low byte of each lane of a group.
///
/// # Safety
/// A group at `lanes` is readable.
#[inline]
#[target_feature(enable = "avx512vbmi")]
unsafe fn low_bytes<const W: usize>(lanes: *const Lane<W>) -> __m512i {
    let every_lane = bytes!(|at| at * W);
    // SAFETY: a group is `W` vectors.
    unsafe {
        let pair = |at: usize| {
            _mm512_permutex2var_epi8(
                load(lanes.byte_add(at)),
                every_lane,
                load(lanes.byte_add(at + 64)),
            )
        };
        match W {
            1 => load(lanes),
            2 => pair(0),
            _ => _mm512_mask_blend_epi64(0xF0, pair(0), pair(128)),
        }
    }
}
