//! The loops on AVX2. Every `unsafe fn` that [`BACKEND`] names has the contract that [`Loops`] states.
//!
//! None uses `pdep` or `pext`, which are microcoded on AMD before Zen 3.

pub(super) mod drain;
pub(super) mod gather;
mod leaves;
mod merges;
pub(super) mod numbers;
mod splits;
mod tall;

use std::arch::x86_64::*;

use super::unaligned::{load, store};
use super::{Backend, ByteLoops, Loops, portable};

pub(super) static BACKEND: Backend = Backend {
    name: "avx2",
    is_supported: || {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    },
    instructions: super::Instructions::Avx2,
    bytes: ByteLoops { count_ones, translate: leaves::translate, mark: leaves::mark, count: None },
    width1: loops(),
    width2: loops(),
    width4: loops(),
};

#[target_feature(enable = "avx2,bmi2,lzcnt,popcnt")]
pub(super) fn vectorised<T>(loops: impl FnOnce() -> T) -> T {
    loops()
}

const fn loops<const W: usize>() -> Loops<W> {
    Loops {
        merge: merges::merge,
        merge_constant: merges::merge_constant,
        merge_pair: None,
        unpack: leaves::unpack,
        split: splits::split::<W, true>,
        split_right: splits::split::<W, false>,
        pack: leaves::pack,
    }
}

#[target_feature(enable = "avx2,popcnt")]
fn count_ones(words: &[[u8; 8]]) -> usize {
    portable::count_ones(words)
}

#[inline]
#[target_feature(enable = "avx2")]
fn both_halves(bytes: [u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(bytemuck::cast(bytes))
}

#[inline]
#[target_feature(enable = "avx2")]
fn not(vector: __m256i) -> __m256i {
    _mm256_xor_si256(vector, _mm256_set1_epi8(-1))
}
