//! Vector steps that every CPU of the target has, so that they need no choice of a kernel.

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use std::arch::wasm32::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// Asks the CPU to bring the line at any address, valid or not, into its cache.
#[inline(always)]
pub(crate) fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch reads nothing and cannot fault.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// How many bytes agree before the first that does not.
#[inline(always)]
pub(crate) fn agreeing(a: &[u8; 32], b: &[u8; 32]) -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        let [a, b]: [[__m128i; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
        // SAFETY: every x86-64 has SSE2.
        let equal = |half: usize| unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a[half], b[half])) };
        (!u64::from((equal(0) | equal(1) << 16) as u32)).trailing_zeros() as usize
    }
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    {
        let [a, b]: [[v128; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
        let equal = |half: usize| u32::from(u8x16_bitmask(u8x16_eq(a[half], b[half])));
        (equal(0) | equal(1) << 16).trailing_ones() as usize
    }
    #[cfg(not(any(
        target_arch = "x86_64",
        all(target_arch = "wasm32", target_feature = "simd128")
    )))]
    portable::agreeing(a, b)
}

/// Sets bit `i` if `minuend - values[i]`, wrapped, is at most `limit`.
#[inline(always)]
pub(crate) fn at_most(minuend: u32, values: &[u32; 16], limit: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE2.
    unsafe {
        // SSE2 compares only signed numbers.
        let signed = |value: u32| _mm_set1_epi32((value ^ 1 << 31) as i32);
        let values: [__m128i; 4] = bytemuck::cast(*values);
        let over =
            |i: usize| _mm_cmpgt_epi32(_mm_sub_epi32(signed(minuend), values[i]), signed(limit));
        let (low, high) = (_mm_packs_epi32(over(0), over(1)), _mm_packs_epi32(over(2), over(3)));
        _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32 ^ 0xFFFF
    }
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    {
        let values: [v128; 4] = bytemuck::cast(*values);
        let within =
            |i: usize| u32x4_le(u32x4_sub(u32x4_splat(minuend), values[i]), u32x4_splat(limit));
        let pair = |i: usize| i16x8_narrow_i32x4(within(i), within(i + 1));
        u8x16_bitmask(i8x16_narrow_i16x8(pair(0), pair(2))).into()
    }
    #[cfg(not(any(
        target_arch = "x86_64",
        all(target_arch = "wasm32", target_feature = "simd128")
    )))]
    portable::at_most(minuend, values, limit)
}

#[cfg(any(
    test,
    not(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128")))
))]
pub(super) mod portable {
    #[inline(always)]
    pub(crate) fn agreeing(a: &[u8; 32], b: &[u8; 32]) -> usize {
        let [a, b]: [[u128; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
        let equal = |half: usize| u128::from_le(a[half] ^ b[half]).trailing_zeros() as usize / 8;
        if equal(0) < 16 { equal(0) } else { 16 + equal(1) }
    }

    #[inline(always)]
    pub(crate) fn at_most(minuend: u32, values: &[u32; 16], limit: u32) -> u32 {
        (0..16).fold(0, |bits, i| bits | u32::from(minuend.wrapping_sub(values[i]) <= limit) << i)
    }
}
