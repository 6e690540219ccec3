//! The steps of the loops, in SSE 4.1.

use std::arch::x86_64::*;
pub(super) use std::arch::x86_64::{
    __m128i as Vector, _mm_add_epi8 as add_bytes, _mm_add_epi32 as add, _mm_and_si128 as and,
    _mm_cmpeq_epi8 as equal_bytes, _mm_mullo_epi32 as multiply, _mm_or_si128 as or,
    _mm_srli_epi32 as shift_right,
};

/// The bytes at `places`, and zero for a place beyond 15.
#[inline]
#[target_feature(enable = "sse4.1")]
pub(super) fn shuffle(bytes: Vector, places: Vector) -> Vector {
    _mm_shuffle_epi8(bytes, _mm_adds_epu8(places, _mm_set1_epi8(0x70)))
}

#[inline]
#[target_feature(enable = "sse4.1")]
pub(super) fn top_bits(bytes: Vector) -> u32 {
    _mm_movemask_epi8(bytes) as u32
}

/// Each byte in a lane of its own.
#[inline]
#[target_feature(enable = "sse4.1")]
pub(super) fn widen(bytes: Vector) -> [Vector; 4] {
    let zero = _mm_setzero_si128();
    let (low, high) = (_mm_unpacklo_epi8(bytes, zero), _mm_unpackhi_epi8(bytes, zero));
    let (first, second) = (_mm_unpacklo_epi16, _mm_unpackhi_epi16);
    [first(low, zero), second(low, zero), first(high, zero), second(high, zero)]
}
