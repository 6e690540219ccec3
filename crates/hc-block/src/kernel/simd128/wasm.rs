//! WebAssembly SIMD. A module that holds it does not load without it, so the build chooses it, by
//! `-C target-feature=+simd128`.

use std::arch::wasm32::*;

use super::vector::Vector;

pub(super) type V = v128;

impl Vector for V {
    const NAME: &str = "simd128";
    const TABLE_ROWS: usize = 8;

    fn is_supported() -> bool {
        true
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        v128_and(self, other)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        v128_or(self, other)
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        v128_xor(self, other)
    }

    #[inline(always)]
    fn add<const W: usize>(self, other: Self) -> Self {
        match W {
            1 => u8x16_add(self, other),
            2 => u16x8_add(self, other),
            4 => u32x4_add(self, other),
            _ => u64x2_add(self, other),
        }
    }

    #[inline(always)]
    fn multiply<const W: usize>(self, other: Self) -> Self {
        if W == 2 { u16x8_mul(self, other) } else { u32x4_mul(self, other) }
    }

    #[inline(always)]
    fn shift_right<const W: usize>(self, bits: u32) -> Self {
        match W {
            1 => u8x16_shr(self, bits),
            2 => u16x8_shr(self, bits),
            _ => u32x4_shr(self, bits),
        }
    }

    #[inline(always)]
    fn at_least<const W: usize>(self, other: Self) -> Self {
        match W {
            1 => u8x16_ge(self, other),
            2 => u16x8_ge(self, other),
            _ => u32x4_ge(self, other),
        }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        !v128_any_true(self)
    }

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices)
    }

    #[inline(always)]
    fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
        let (a, b) = (self, other);
        match W {
            1 => [
                u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b),
                u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b),
            ],
            _ => [
                u16x8_shuffle::<0, 8, 1, 9, 2, 10, 3, 11>(a, b),
                u16x8_shuffle::<4, 12, 5, 13, 6, 14, 7, 15>(a, b),
            ],
        }
    }

    #[inline(always)]
    fn low_bytes<const W: usize>(parts: [Self; W]) -> Self {
        let low = |part: usize| parts[part].and(Self::splat::<W>(0xFF));
        match W {
            1 => parts[0],
            2 => u8x16_narrow_i16x8(low(0), low(1)),
            _ => u8x16_narrow_i16x8(
                u16x8_narrow_i32x4(low(0), low(1)),
                u16x8_narrow_i32x4(low(2), low(3)),
            ),
        }
    }

    #[inline(always)]
    fn bitmap(bytes: [Self; 4]) -> u64 {
        let bits = |part: usize| u64::from(u8x16_bitmask(bytes[part])) << (16 * part);
        bits(0) | bits(1) | bits(2) | bits(3)
    }

    /// A swizzle gives zero for every index beyond its row.
    #[inline(always)]
    fn look_up<const ROWS: usize>(table: &[Self; ROWS], mut indices: Self) -> Self {
        let mut entries = table[0].shuffle(indices);
        for row in &table[1..] {
            indices = u8x16_sub(indices, u8x16_splat(16));
            entries = entries.or(row.shuffle(indices));
        }
        entries
    }

    #[inline(always)]
    fn close_up(self, height: u32) -> Self {
        let pairs = self.and(u16x8_splat(0xFF)).or(u16x8_shl(u16x8_shr(self, 8), height));
        let quads = i32x4_dot_i16x8(pairs, u32x4_splat(1 | 1 << (16 + 2 * height)));
        quads.and(u64x2_splat(u32::MAX.into())).or(u64x2_shl(u64x2_shr(quads, 32), 4 * height))
    }
}
