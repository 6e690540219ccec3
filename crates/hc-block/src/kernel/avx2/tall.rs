//! Leaves that are too tall for shuffles, 16 lanes a step.

use std::arch::x86_64::*;

use super::gather::{STEP, gather};
use super::{both_halves, load, store};
use crate::kernel::portable;
use crate::kernel::shuffles::TALL_PACKINGS;
use crate::lane::Lane;

/// The offsets of a batch are spread into 16 bits each before any is looked up.
const BATCH: usize = 256;

/// The tallest leaf whose offsets fit 16 bits.
const MAX_HEIGHT: u32 = 16;

#[target_feature(enable = "avx2")]
pub(super) unsafe fn unpack<const W: usize>(
    packed: &[u8],
    len: usize,
    height: u32,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    if height > MAX_HEIGHT || len < 2 * STEP {
        return portable::unpack(packed, len, height, symbols, out);
    }
    // Each half of a vector has the bytes of 8 offsets, and gives four of them 32 bits each at a time.
    let locate = |offsets: [u32; 4]| {
        let starts =
            _mm256_mullo_epi32(bytemuck::cast([offsets; 2]), _mm256_set1_epi32(height as i32));
        let first_bytes = _mm256_mullo_epi32(_mm256_srli_epi32::<3>(starts), _mm256_set1_epi8(1));
        let spread = _mm256_add_epi8(first_bytes, _mm256_set1_epi32(0x0302_0100));
        [spread, _mm256_and_si256(starts, _mm256_set1_epi32(7))]
    };
    let quarters = [locate([0, 1, 2, 3]), locate([4, 5, 6, 7])];
    let offset_mask = _mm256_set1_epi32((1 << height) - 1);
    let (mut batch, half_size) = ([[0_u16; STEP]; BATCH / STEP], height as usize);
    for start in (0..len).step_by(BATCH) {
        let batch = &mut batch[..BATCH.min(len - start).div_ceil(STEP)];
        for (step, offsets) in (start / STEP..).zip(batch.iter_mut()) {
            // SAFETY: the step starts within the packed offsets.
            let bytes = unsafe {
                let from = packed.as_ptr().add(2 * step * half_size);
                _mm256_setr_m128i(load(from), load(from.add(half_size)))
            };
            let quarter = |[spread, shifts]: [__m256i; 2]| {
                let words = _mm256_srlv_epi32(_mm256_shuffle_epi8(bytes, spread), shifts);
                _mm256_and_si256(words, offset_mask)
            };
            *offsets =
                bytemuck::cast(_mm256_packus_epi32(quarter(quarters[0]), quarter(quarters[1])));
        }
        // SAFETY: the offsets are masked to the leaf.
        unsafe { gather(batch.as_flattened(), symbols, &mut out[start..]) };
    }
}

/// Four offsets fit a word. If their height is odd, every second word starts in the middle of a byte.
#[target_feature(enable = "avx2")]
pub(super) unsafe fn pack<const W: usize>(
    ranks: &[Lane<W>],
    len: usize,
    first: u32,
    height: u32,
    packed: &mut [u8],
) {
    let Some(packing) = TALL_PACKINGS.get(height as usize - 8).filter(|_| W > 1) else {
        return portable::pack(ranks, len, first, height, packed);
    };
    let [even, odd] = packing.each_ref().map(|bytes| both_halves(bytes.as_chunks().0[0]));
    let (first, offset_mask) =
        (_mm256_set1_epi16(first as i16), _mm256_set1_epi16((1 << height) - 1));
    let pair_factors = _mm256_set1_epi32(1 | 1 << (16 + height));
    let (pair_size, odd_start) = (i64::from(2 * height), i64::from(height % 2 * 4));
    let low_shifts = _mm256_setr_epi64x(0, odd_start, 0, odd_start);
    let high_shifts = _mm256_add_epi64(low_shifts, _mm256_set1_epi64x(pair_size));
    for step in 0..len.div_ceil(16) {
        // SAFETY: `ranks` holds whole groups, and the step starts within the packed offsets.
        unsafe {
            let ranks = low_halves(ranks.as_ptr().add(16 * step));
            let offsets = _mm256_and_si256(_mm256_sub_epi16(ranks, first), offset_mask);
            let pairs = _mm256_madd_epi16(offsets, pair_factors);
            let words = _mm256_or_si256(
                _mm256_sllv_epi64(
                    _mm256_blend_epi32::<0xAA>(pairs, _mm256_setzero_si256()),
                    low_shifts,
                ),
                _mm256_sllv_epi64(_mm256_srli_epi64::<32>(pairs), high_shifts),
            );
            let [low, high]: [__m128i; 2] = bytemuck::cast(_mm256_or_si256(
                _mm256_shuffle_epi8(words, even),
                _mm256_shuffle_epi8(words, odd),
            ));
            let to = packed.as_mut_ptr().add(2 * step * height as usize);
            store(to, low);
            store(to.add(height as usize), high);
        }
    }
}

/// The low 16 bits of each of 16 lanes.
///
/// # Safety
/// 16 lanes at `lanes` are readable, and `W` is 2 or 4.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn low_halves<const W: usize>(lanes: *const Lane<W>) -> __m256i {
    // SAFETY: 16 lanes are `W / 2` vectors.
    let part = |index: usize| unsafe { load(lanes.byte_add(32 * index)) };
    if W == 2 {
        return part(0);
    }
    let low = |index| _mm256_blend_epi16::<0xAA>(part(index), _mm256_setzero_si256());
    _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi32(low(0), low(1)))
}
