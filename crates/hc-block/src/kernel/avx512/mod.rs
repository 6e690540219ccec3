//! The loops on AVX-512 VBMI2. Every `unsafe fn` that [`BACKEND`] names has the contract that
//! [`Loops`] states.

/// Picks the 8-, 16- or 32-bit form of an intrinsic.
macro_rules! by_width {
    ($one:ident | $two:ident | $four:ident $arguments:tt) => {
        match W {
            1 => $one $arguments as _,
            2 => $two $arguments as _,
            _ => $four $arguments as _,
        }
    };
}

/// A constant vector, from an expression for its byte number `$at`.
macro_rules! bytes {
    (|$at:ident| $byte:expr) => {
        $crate::kernel::avx512::vector(
            const {
                let (mut bytes, mut $at) = ([0; 64], 0);
                while $at < 64 {
                    bytes[$at] = $byte as u8;
                    $at += 1;
                }
                bytes
            },
        )
    };
}

mod histogram;
mod leaves;
mod nodes;
pub(super) mod numbers;

use std::arch::x86_64::*;

use super::{Backend, ByteLoops, Loops};

/// The truth table that takes the second operand where the first has a one, and else the third.
const SELECT: i32 = 0xCA;

pub(super) static BACKEND: Backend = Backend {
    name: "avx512",
    is_supported: || {
        is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    },
    instructions: super::Instructions::Avx512,
    bytes: ByteLoops {
        count_ones,
        translate: leaves::translate,
        mark: leaves::mark,
        count: Some(histogram::count),
    },
    width1: loops(),
    width2: loops(),
    width4: loops(),
};

#[target_feature(enable = "avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
pub(super) fn vectorised<T>(loops: impl FnOnce() -> T) -> T {
    loops()
}

const fn loops<const W: usize>() -> Loops<W> {
    Loops {
        merge: nodes::merge,
        merge_constant: nodes::merge_constant,
        merge_pair: Some(nodes::merge_pair),
        unpack: leaves::unpack,
        split: nodes::split::<W, true>,
        split_right: nodes::split::<W, false>,
        pack: leaves::pack,
    }
}

/// # Safety
/// 64 bytes at `from` are readable.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn load<T>(from: *const T) -> __m512i {
    // SAFETY: the caller's promise.
    unsafe { _mm512_loadu_si512(from.cast()) }
}

/// # Safety
/// 64 bytes at `to` are writable.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn store<T>(to: *mut T, vector: __m512i) {
    // SAFETY: the caller's promise.
    unsafe { _mm512_storeu_si512(to.cast(), vector) }
}

#[inline(always)]
fn vector(bytes: [u8; 64]) -> __m512i {
    bytemuck::cast(bytes)
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn splat<const W: usize>(value: u32) -> __m512i {
    by_width!(_mm512_set1_epi8 | _mm512_set1_epi16 | _mm512_set1_epi32(value as _))
}

#[target_feature(enable = "avx512vpopcntdq")]
fn count_ones(words: &[[u8; 8]]) -> usize {
    let (vectors, tail) = words.as_chunks::<8>();
    // SAFETY: the mask selects the words of `tail` only.
    let last = unsafe { _mm512_maskz_loadu_epi64(!(u8::MAX << tail.len()), tail.as_ptr().cast()) };
    let mut sums = _mm512_popcnt_epi64(last);
    for &words in vectors {
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(bytemuck::cast(words)));
    }
    _mm512_reduce_add_epi64(sums) as usize
}
