//! The steps of the loops, in WebAssembly SIMD.

use std::arch::wasm32::*;
pub(super) use std::arch::wasm32::{
    u8x16_add as add_bytes, u8x16_eq as equal_bytes, u8x16_swizzle as shuffle, u32x4_add as add,
    u32x4_mul as multiply, v128 as Vector, v128_and as and, v128_or as or,
};

#[inline]
pub(super) fn shift_right<const BITS: i32>(lanes: Vector) -> Vector {
    u32x4_shr(lanes, BITS as u32)
}

#[inline]
pub(super) fn top_bits(bytes: Vector) -> u32 {
    u8x16_bitmask(bytes).into()
}

#[inline]
pub(super) fn widen(bytes: Vector) -> [Vector; 4] {
    let (low, high) = (u16x8_extend_low_u8x16(bytes), u16x8_extend_high_u8x16(bytes));
    let (first, second) = (u32x4_extend_low_u16x8, u32x4_extend_high_u16x8);
    [first(low), second(low), first(high), second(high)]
}
