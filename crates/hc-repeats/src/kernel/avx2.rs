//! The loops before the copies, eight numbers at a time. Vectors are loaded and stored as arrays, so
//! nothing here is `unsafe`.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Batch, Buffers, Cursor, LANES, Numbers, portable};
use crate::format::{LONG_MATCH, LONG_RUN, MATCH_SHIFT, MIN_MATCH, RECENT_CLASSES};

pub(super) fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline]
#[target_feature(enable = "avx2")]
fn splat(value: u32) -> __m256i {
    _mm256_set1_epi32(value as i32)
}

#[inline]
#[target_feature(enable = "avx2")]
fn widen(bytes: [u8; LANES]) -> __m256i {
    _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(bytes)))
}

/// `if_negative` in the lanes where `signs` is, and `otherwise` in the rest.
#[inline]
#[target_feature(enable = "avx2")]
fn by_sign(signs: __m256i, if_negative: __m256i, otherwise: __m256i) -> __m256i {
    cast(_mm256_blendv_ps(cast(otherwise), cast(if_negative), cast(signs)))
}

/// Four numbers have at most 112 extra bits, so each half of a vector finds its own in 16 bytes.
/// Whole vectors pass through `finish` with their classes, and the numbers after them do not.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
#[inline]
fn join(
    classes: &[u8],
    bits: &[u8],
    mut used: usize,
    out: &mut [u32],
    mut finish: impl FnMut([u8; LANES], __m256i) -> __m256i,
) -> Option<usize> {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let (groups, rest) = classes.as_chunks::<LANES>();
    let (out, out_rest) = out.split_at_mut(groups.len() * LANES);
    let low_byte_to_all: __m256i =
        cast([[0u8, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12]; 2]);
    for (&group, out) in groups.iter().zip(out.as_chunks_mut::<LANES>().0) {
        // A byte for each class. One product sums them all.
        let quarters = u64::from_le_bytes(group) >> 2 & (31 * EACH_BYTE);
        let extras = quarters - ((quarters + 31 * EACH_BYTE) >> 5 & EACH_BYTE);
        let ends = extras.wrapping_mul(EACH_BYTE);
        let window: &[u8; 32] = bits.get(used / 8..used / 8 + 32)?.first_chunk()?;
        let middle = used % 8 + usize::from((ends >> 24) as u8);
        let half = |bit: usize| cast::<[u8; 16], __m128i>(window[bit / 8 % 16..].as_chunks().0[0]);
        let bytes = _mm256_set_m128i(half(middle), half(0));
        // Where each number starts in its half.
        let starts = (ends << 8) + (used % 8) as u64 * EACH_BYTE;
        let starts = starts - (middle / 8) as u64 * ((8 * EACH_BYTE) << 32);
        used += (ends >> 56) as usize;

        let (starts, extras) = (widen(starts.to_le_bytes()), widen(extras.to_le_bytes()));
        let first = _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), low_byte_to_all);
        let low = _mm256_shuffle_epi8(bytes, _mm256_add_epi8(first, splat(0x0302_0100)));
        let high = _mm256_shuffle_epi8(bytes, _mm256_add_epi8(first, splat(0x0403_0201)));
        let shifts = _mm256_and_si256(starts, splat(7));
        let high = _mm256_sllv_epi32(high, _mm256_sub_epi32(splat(8), shifts));
        let fields = _mm256_or_si256(_mm256_srlv_epi32(low, shifts), high);
        let fields = _mm256_andnot_si256(_mm256_sllv_epi32(splat(u32::MAX), extras), fields);
        let tops = _mm256_sub_epi32(widen(group), _mm256_slli_epi32::<2>(extras));
        *out = cast(finish(group, _mm256_or_si256(_mm256_sllv_epi32(tops, extras), fields)));
    }
    portable::join(rest, bits, used, out_rest)
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn lengths(classes: &[u8], bits: &[u8], used: usize, out: &mut [u32]) -> Option<usize> {
    join(classes, bits, used, out, |_, numbers| numbers)
}

/// Each lane points to the lane that has its offset: itself, an earlier one, or, if negative, one of
/// the vector before. Two rounds of pointer jumping, on bytes, follow the longest chain, and only the
/// last permutation waits for the vector before.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn offsets(classes: &[u8], bits: &[u8], used: usize, list: &mut [u32]) -> Option<usize> {
    let (first, out) = list.split_first_chunk_mut::<LANES>()?;
    let (mut before, own): (__m256i, __m128i) =
        (cast(*first), _mm_cvtsi64_si128(0x0706_0504_0302_0100));
    let used = join(classes, bits, used, out, |classes, numbers| {
        let classes = _mm_cvtsi64_si128(i64::from_le_bytes(classes));
        let classes = _mm_min_epu8(classes, _mm_set1_epi8(RECENT_CLASSES as i8));
        let mut sources =
            _mm_sub_epi8(own, _mm_shuffle_epi8(_mm_cvtsi32_si128(0x0504_0302), classes));
        for _ in 0..2 {
            // No lane points ahead, and a negative one picks a zero.
            sources = _mm_min_epi8(sources, _mm_shuffle_epi8(sources, sources));
        }
        let sources = _mm256_cvtepi8_epi32(sources);
        let offsets = _mm256_sub_epi32(numbers, splat(RECENT_CLASSES - 1));
        let from_here = _mm256_permutevar8x32_epi32(offsets, sources);
        before = by_sign(sources, _mm256_permutevar8x32_epi32(before, sources), from_here);
        before
    })?;
    portable::resolve(&mut list[classes.len() / LANES * LANES..LANES + classes.len()]);
    Some(used)
}

/// For each mask and lane, the set bits up to that lane, less one.
static RANKS: [[i8; LANES]; 256] = {
    let (mut table, mut i) = ([[0; LANES]; 256], 0);
    while i < 256 * LANES {
        let (mask, lane) = (i / LANES, i % LANES);
        table[mask][lane] = (mask & ((2 << lane) - 1)).count_ones() as i8 - 1;
        i += 1;
    }
    table
};

/// Deals the next `numbers` to the lanes where `signs` is negative; each other lane gets what the one
/// before it did. Also returns the ranks, which are negative before the first lane that took one.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn deal(numbers: &[u32], taken: &mut usize, signs: __m256i) -> Option<(__m256i, __m256i)> {
    let mask = _mm256_movemask_ps(cast(signs)) as u8;
    let ranks = _mm256_cvtepi8_epi32(_mm_cvtsi64_si128(cast(RANKS[usize::from(mask)])));
    let next: [u32; LANES] = *numbers.get(*taken..*taken + LANES)?.first_chunk()?;
    *taken += mask.count_ones() as usize;
    Some((_mm256_permutevar8x32_epi32(cast(next), ranks), ranks))
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn expand<'a>(
    tokens: &[u8],
    numbers: Numbers<'a>,
    batch: &mut Batch,
) -> Option<Numbers<'a>> {
    let Numbers { runs, lens, offsets } = numbers;
    let (mut run_at, mut len_at, mut offset_at) = (0, 0, 1);
    let groups = tokens.as_chunks::<LANES>().0;
    for (i, &group) in groups.iter().enumerate().take(super::BATCH / LANES) {
        let tokens = widen(group);
        let with_rest = |field: __m256i, long: u32, numbers: &[u32], taken: &mut usize| {
            let field = _mm256_and_si256(field, splat(long));
            let is_long = _mm256_cmpeq_epi32(field, splat(long));
            let (rest, _) = deal(numbers, taken, is_long)?;
            Some(_mm256_add_epi32(field, _mm256_and_si256(rest, is_long)))
        };
        batch.runs.as_chunks_mut::<LANES>().0[i] =
            cast(with_rest(tokens, LONG_RUN, runs, &mut run_at)?);
        let field = _mm256_srli_epi32::<{ MATCH_SHIFT as i32 }>(tokens);
        let len =
            _mm256_add_epi32(with_rest(field, LONG_MATCH, lens, &mut len_at)?, splat(MIN_MATCH));
        batch.lens.as_chunks_mut::<LANES>().0[i] = cast(len);
        let last = splat(*offsets.get(offset_at - 1)?);
        let (new, ranks) = deal(offsets, &mut offset_at, _mm256_slli_epi32::<24>(tokens))?;
        batch.offsets.as_chunks_mut::<LANES>().0[i] = cast(by_sign(ranks, last, new));
    }
    let rest = Numbers {
        runs: &runs[run_at..],
        lens: &lens[len_at..],
        offsets: &offsets[offset_at - 1..],
    };
    portable::expand(tokens, groups.len() * LANES, rest, batch)
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn copy<S>(
    batch: &Batch,
    count: usize,
    buffers: Buffers<'_>,
    cursor: &mut Cursor,
) -> usize {
    let shuffle = |bytes: [u8; 32], places: [u8; 32]| {
        let (halves, places): ([__m128i; 2], __m256i) = (cast(bytes), cast(places));
        let from =
            |half: usize| _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(halves[half]), places);
        cast(_mm256_blendv_epi8(from(0), from(1), _mm256_slli_epi16::<3>(places)))
    };
    super::copy::sequences::<S>(batch, count, buffers, cursor, shuffle)
}
