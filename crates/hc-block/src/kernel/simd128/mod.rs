//! The loops on vectors of 128 bits, written once for SSE, NEON and WebAssembly SIMD.
//!
//! Every `unsafe fn` that [`BACKEND`] names has the contract that [`Loops`] states. Those functions
//! enable the instructions, and all that they call is inlined into them.

mod leaves;
#[cfg(target_arch = "aarch64")]
mod neon;
mod nodes;
pub(super) mod numbers;
#[cfg(target_arch = "x86_64")]
mod sse;
mod vector;
#[cfg(target_arch = "wasm32")]
mod wasm;

#[cfg(target_arch = "aarch64")]
use neon::V;
#[cfg(target_arch = "x86_64")]
use sse::V;
#[cfg(target_arch = "wasm32")]
use wasm::V;

use super::{Backend, ByteLoops, Loops};
use vector::Vector;

pub(super) static BACKEND: Backend = Backend {
    name: V::NAME,
    is_supported: V::is_supported,
    instructions: super::Instructions::Simd128,
    bytes: ByteLoops { count_ones, translate: leaves::translate, mark: leaves::mark, count: None },
    width1: loops(),
    width2: loops(),
    width4: loops(),
};

/// # Safety
/// The backend is supported.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn vectorised<T>(loops: impl FnOnce() -> T) -> T {
    loops()
}

const fn loops<const W: usize>() -> Loops<W> {
    Loops {
        merge: nodes::merge,
        merge_constant: nodes::merge_constant,
        merge_pair: None,
        unpack: leaves::unpack,
        split: nodes::split::<W, true>,
        split_right: nodes::split::<W, false>,
        pack: leaves::pack,
    }
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
unsafe fn count_ones(words: &[[u8; 8]]) -> usize {
    V::count_ones(words)
}
