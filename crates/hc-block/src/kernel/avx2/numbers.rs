//! The loops for numbers that carry a value from lane to lane.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice_mut};

use super::both_halves;
use crate::kernel::numbers::Step;
use crate::word::{Word, precision};

#[inline]
#[target_feature(enable = "avx2")]
fn add<T: Word>(a: __m256i, b: __m256i) -> __m256i {
    match T::BYTES {
        1 => _mm256_add_epi8(a, b),
        2 => _mm256_add_epi16(a, b),
        4 => _mm256_add_epi32(a, b),
        _ => _mm256_add_epi64(a, b),
    }
}

/// Each half of a vector sums itself by doubling shifts. Only one addition waits for the vector before.
#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn running_sum<T: Word>(values: &mut [T], seed: T) -> usize {
    let last = both_halves(std::array::from_fn(|at| (16 - T::BYTES + at % T::BYTES) as u8));
    let mut before: __m256i =
        cast(std::array::from_fn::<u8, 32, _>(|at| seed.get().to_le_bytes()[at % T::BYTES]));
    let vectors = cast_slice_mut::<T, u8>(values).as_chunks_mut::<32>().0;
    for vector in vectors.iter_mut() {
        let mut sums = cast(*vector);
        if T::BYTES <= 1 {
            sums = add::<T>(sums, _mm256_slli_si256::<1>(sums));
        }
        if T::BYTES <= 2 {
            sums = add::<T>(sums, _mm256_slli_si256::<2>(sums));
        }
        if T::BYTES <= 4 {
            sums = add::<T>(sums, _mm256_slli_si256::<4>(sums));
        }
        sums = add::<T>(sums, _mm256_slli_si256::<8>(sums));
        let halves = _mm256_shuffle_epi8(sums, last);
        let swapped = _mm256_permute4x64_epi64::<0b01_00_11_10>(halves);
        sums = add::<T>(sums, _mm256_blend_epi32::<0x0F>(swapped, _mm256_setzero_si256()));
        *vector = cast(add::<T>(sums, before));
        before = add::<T>(before, add::<T>(halves, swapped));
    }
    vectors.len() * 32 / T::BYTES
}

/// A step's fields lie within 32 bytes. Two permutes give each lane the two words that hold its own.
#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn join<T: Word>(
    classes: &[u8],
    low_bits: &[u8],
    out: &mut [T],
) -> (usize, usize) {
    if T::BYTES == 2 {
        return join_narrow(classes, low_bits, cast_slice_mut(out));
    }
    Step::for_each(classes, low_bits, out, |step, out| {
        let values = if T::BYTES == 8 { join_four(step) } else { join_eight(step) };
        out.copy_from_slice(&cast::<_, [u8; 32]>(values));
    })
}

/// Each half of a vector takes a step of its own. Lanes of 16 bits all shift alike, so products stand in.
#[inline]
#[target_feature(enable = "avx2")]
fn join_narrow(classes: &[u8], low_bits: &[u8], out: &mut [u16]) -> (usize, usize) {
    const PRECISION: i32 = precision::<u16>() as i32;
    let (all, mut done, mut position) = (_mm256_set1_epi16, 0, 0);
    let powers = both_halves(std::array::from_fn(|at| 1_u8.unbounded_shl(at as u32)));
    let falling = both_halves(std::array::from_fn(|at| 0x80_u8.unbounded_shr(at as u32)));
    for (classes, out) in classes.as_chunks::<16>().0.iter().zip(out.as_chunks_mut::<16>().0) {
        let mut next = position;
        let mut take = |classes| Step::take::<u16>(classes, low_bits, &mut next);
        let (Some(low), Some(high)) = (take(&classes[..8]), take(&classes[8..])) else { break };
        (done, position) = (done + 16, next);

        let bytes: __m256i = cast([low.bits.as_chunks::<16>().0[0], high.bits.as_chunks().0[0]]);
        let starts = _mm256_cvtepu8_epi16(cast([low.starts, high.starts]));
        // A field lies in three bytes: the first moves down, and the other two up.
        let places = _mm256_mullo_epi16(_mm256_srli_epi16::<3>(starts), all(0x0101));
        let first = _mm256_shuffle_epi8(bytes, _mm256_or_si256(places, all(0x80)));
        let others = _mm256_shuffle_epi8(bytes, _mm256_add_epi16(places, all(0x0201)));
        let shifts = _mm256_or_si256(_mm256_and_si256(starts, all(7)), all(i16::MIN));
        let halved = _mm256_shuffle_epi8(falling, shifts);
        let factors = _mm256_add_epi16(halved, halved);
        let fields = _mm256_or_si256(
            _mm256_mulhi_epu16(first, factors),
            _mm256_mullo_epi16(others, factors),
        );

        let classes = _mm256_cvtepu8_epi16(cast(*classes));
        let ranges = _mm256_srli_epi16::<1>(classes);
        let widths = _mm256_subs_epu16(_mm256_srli_epi16::<PRECISION>(ranges), all(1));
        let of_bytes = _mm256_sub_epi8(_mm256_mullo_epi16(widths, all(0x0101)), all(0x0800));
        let units = _mm256_shuffle_epi8(powers, of_bytes);
        let tops = _mm256_sub_epi16(ranges, _mm256_slli_epi16::<PRECISION>(widths));
        let fields = _mm256_and_si256(fields, _mm256_sub_epi16(units, all(1)));
        let signs = _mm256_cmpgt_epi16(classes, _mm256_add_epi16(ranges, ranges));
        *out =
            cast(_mm256_xor_si256(_mm256_or_si256(_mm256_mullo_epi16(tops, units), fields), signs));
    }
    (done, position)
}

#[inline]
#[target_feature(enable = "avx2")]
fn join_eight(step: Step<'_>) -> __m256i {
    let widen = |bytes: u64| _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(bytes as i64));
    let ([classes, starts], all) = ([step.classes, step.starts].map(widen), _mm256_set1_epi32);
    let ranges = _mm256_srli_epi32::<1>(classes);
    let precision = _mm_cvtsi32_si128(precision::<u32>() as i32);
    let widths = _mm256_subs_epu16(_mm256_srl_epi32(ranges, precision), all(1));
    let (words, shifts) = (_mm256_srli_epi32::<5>(starts), _mm256_and_si256(starts, all(31)));
    let low = _mm256_permutevar8x32_epi32(cast(*step.bits), words);
    let high = _mm256_permutevar8x32_epi32(cast(*step.bits), _mm256_add_epi32(words, all(1)));
    let high = _mm256_sllv_epi32(high, _mm256_sub_epi32(all(32), shifts));
    let fields = _mm256_or_si256(_mm256_srlv_epi32(low, shifts), high);
    let fields = _mm256_andnot_si256(_mm256_sllv_epi32(all(-1), widths), fields);
    let tops = _mm256_sub_epi32(ranges, _mm256_sll_epi32(widths, precision));
    let signs = _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(classes));
    _mm256_xor_si256(_mm256_or_si256(_mm256_sllv_epi32(tops, widths), fields), signs)
}

#[inline]
#[target_feature(enable = "avx2")]
fn join_four(step: Step<'_>) -> __m256i {
    let widen = |bytes: u64| _mm256_cvtepu8_epi64(_mm_cvtsi64_si128(bytes as i64));
    let ([classes, starts], all) = ([step.classes, step.starts].map(widen), _mm256_set1_epi64x);
    let ranges = _mm256_srli_epi64::<1>(classes);
    let precision = _mm_cvtsi32_si128(precision::<u64>() as i32);
    let widths = _mm256_subs_epu16(_mm256_srl_epi64(ranges, precision), all(1));
    let shifts = _mm256_and_si256(starts, all(63));
    // The places of a word's two halves.
    let words = _mm256_shuffle_epi32::<0b10_10_00_00>(_mm256_srli_epi64::<6>(starts));
    let halves = _mm256_add_epi32(_mm256_add_epi32(words, words), all(1 << 32));
    let low = _mm256_permutevar8x32_epi32(cast(*step.bits), halves);
    let high = _mm256_permutevar8x32_epi32(
        cast(*step.bits),
        _mm256_add_epi32(halves, _mm256_set1_epi32(2)),
    );
    let high = _mm256_sllv_epi64(high, _mm256_sub_epi64(all(64), shifts));
    let fields = _mm256_or_si256(_mm256_srlv_epi64(low, shifts), high);
    let fields = _mm256_andnot_si256(_mm256_sllv_epi64(all(-1), widths), fields);
    let tops = _mm256_sub_epi64(ranges, _mm256_sll_epi64(widths, precision));
    let signs = _mm256_sub_epi64(all(0), _mm256_and_si256(classes, all(1)));
    _mm256_xor_si256(_mm256_or_si256(_mm256_sllv_epi64(tops, widths), fields), signs)
}
