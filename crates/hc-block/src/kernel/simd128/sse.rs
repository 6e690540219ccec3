//! SSE 4.2 and `popcnt`, which make x86-64-v2.

use std::arch::x86_64::*;

use super::vector::Vector;

pub(super) type V = __m128i;

#[expect(clippy::undocumented_unsafe_blocks, reason = "each needs only the CPU, as `Vector` says")]
impl Vector for V {
    const NAME: &str = "sse";
    const TABLE_ROWS: usize = 8;

    fn is_supported() -> bool {
        is_x86_feature_detected!("sse4.2") && is_x86_feature_detected!("popcnt")
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        unsafe { _mm_and_si128(self, other) }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        unsafe { _mm_or_si128(self, other) }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        unsafe { _mm_xor_si128(self, other) }
    }

    #[inline(always)]
    fn add<const W: usize>(self, other: Self) -> Self {
        unsafe {
            match W {
                1 => _mm_add_epi8(self, other),
                2 => _mm_add_epi16(self, other),
                4 => _mm_add_epi32(self, other),
                _ => _mm_add_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    fn multiply<const W: usize>(self, other: Self) -> Self {
        unsafe { if W == 2 { _mm_mullo_epi16(self, other) } else { _mm_mullo_epi32(self, other) } }
    }

    #[inline(always)]
    fn shift_right<const W: usize>(self, bits: u32) -> Self {
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => _mm_srl_epi16(self, count).and(Self::splat::<1>(0xFF >> bits)),
                2 => _mm_srl_epi16(self, count),
                _ => _mm_srl_epi32(self, count),
            }
        }
    }

    #[inline(always)]
    fn at_least<const W: usize>(self, other: Self) -> Self {
        unsafe {
            match W {
                1 => _mm_cmpeq_epi8(_mm_min_epu8(self, other), other),
                2 => _mm_cmpeq_epi16(_mm_min_epu16(self, other), other),
                _ => _mm_cmpeq_epi32(_mm_min_epu32(self, other), other),
            }
        }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        unsafe { _mm_testz_si128(self, self) == 1 }
    }

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        unsafe { _mm_shuffle_epi8(self, indices) }
    }

    #[inline(always)]
    fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
        unsafe {
            match W {
                1 => [_mm_unpacklo_epi8(self, other), _mm_unpackhi_epi8(self, other)],
                _ => [_mm_unpacklo_epi16(self, other), _mm_unpackhi_epi16(self, other)],
            }
        }
    }

    #[inline(always)]
    fn low_bytes<const W: usize>(parts: [Self; W]) -> Self {
        let low = |part: usize| parts[part].and(Self::splat::<W>(0xFF));
        unsafe {
            match W {
                1 => parts[0],
                2 => _mm_packus_epi16(low(0), low(1)),
                _ => _mm_packus_epi16(
                    _mm_packus_epi32(low(0), low(1)),
                    _mm_packus_epi32(low(2), low(3)),
                ),
            }
        }
    }

    #[inline(always)]
    fn bitmap(bytes: [Self; 4]) -> u64 {
        let bits = |part: usize| (unsafe { _mm_movemask_epi8(bytes[part]) } as u64) << (16 * part);
        bits(0) | bits(1) | bits(2) | bits(3)
    }

    /// Each row is XORed with the one before.
    #[inline(always)]
    fn table<const ROWS: usize>(mut rows: [Self; ROWS]) -> [Self; ROWS] {
        for row in (1..ROWS).rev() {
            rows[row] = rows[row].xor(rows[row - 1]);
        }
        rows
    }

    /// An index, less 16 for each row, is not negative up to its own row. So far a shuffle takes its low
    /// four bits, and the XOR of those is its entry.
    #[inline(always)]
    fn look_up<const ROWS: usize>(table: &[Self; ROWS], mut indices: Self) -> Self {
        let mut entries = table[0].shuffle(indices);
        for row in &table[1..] {
            indices = unsafe { _mm_subs_epi8(indices, _mm_set1_epi8(16)) };
            entries = entries.xor(row.shuffle(indices));
        }
        entries
    }

    #[inline(always)]
    fn close_up(self, height: u32) -> Self {
        unsafe {
            let pairs = _mm_maddubs_epi16(Self::splat::<2>(1 | 1 << (8 + height)), self);
            let quads = _mm_madd_epi16(pairs, Self::splat::<4>(1 | 1 << (16 + 2 * height)));
            let upper = _mm_srli_epi64::<32>(quads);
            let upper = _mm_sll_epi64(upper, _mm_cvtsi32_si128(4 * height as i32));
            quads.and(Self::splat::<8>(u32::MAX.into())).or(upper)
        }
    }
}
