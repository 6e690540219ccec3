//! The small loops under the parsers and the replay. All of the crate's `unsafe` is in this module.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod baseline;
mod copy;
mod portable;
#[cfg(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128")))]
mod simd128;
mod table;
#[cfg(test)]
mod tests;
mod text;

use hc_block::Kernel;

use crate::buffer::SLACK;
pub(crate) use baseline::{agreeing, prefetch};
pub(crate) use copy::{Buffers, Cursor};
pub(crate) use table::{Key, Table, View, reaches};
pub(crate) use text::Text;

/// The numbers in a vector.
pub(crate) const LANES: usize = 8;
/// The tokens that are expanded before any of them is copied.
pub(crate) const BATCH: usize = 256;

/// For each token, its literals, and its match's length and offset.
#[derive(Debug)]
#[repr(align(64))]
pub(crate) struct Batch {
    pub(crate) runs: [u32; BATCH],
    pub(crate) lens: [u32; BATCH],
    pub(crate) offsets: [u32; BATCH],
}

impl Default for Batch {
    fn default() -> Self {
        Self { runs: [0; BATCH], lens: [0; BATCH], offsets: [0; BATCH] }
    }
}

/// The numbers that no token has taken yet, each with its slack.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    pub(crate) runs: &'a [u32],
    pub(crate) lens: &'a [u32],
    /// The first is the last one taken.
    pub(crate) offsets: &'a [u32],
}

impl Numbers<'_> {
    /// How many of each are left, with the slack.
    fn left(self) -> [usize; 3] {
        [self.runs.len(), self.lens.len(), self.offsets.len().saturating_sub(1)]
    }

    pub(crate) fn are_used_up(self) -> bool {
        self.left() == [SLACK; 3]
    }
}

/// The instructions that the loops run on. A value proves that the CPU has them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loops(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    Portable,
    #[cfg(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128")))]
    Simd128,
    #[cfg(target_arch = "x86_64")]
    Avx2,
}

/// Calls the form of a loop that is written for the instructions, or else gives `$portable`.
macro_rules! dispatch {
    ($loops:expr, $function:ident $(::<$symbol:ty>)? ($($argument:expr),*), $portable:expr) => {
        match $loops.0 {
            Instructions::Portable => $portable,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Instructions::Simd128 => simd128::$function$(::<$symbol>)?($($argument),*),
            // SAFETY: the CPU has been checked, and the loops ask for nothing else.
            #[cfg(target_arch = "x86_64")]
            Instructions::Simd128 => unsafe { simd128::$function$(::<$symbol>)?($($argument),*) },
            // SAFETY: the same.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2::$function$(::<$symbol>)?($($argument),*) },
        }
    };
}

impl Loops {
    pub(crate) fn of(kernel: Kernel) -> Self {
        Self(match kernel.name() {
            #[cfg(target_arch = "x86_64")]
            "avx512" | "avx2" if avx2::is_supported() => Instructions::Avx2,
            #[cfg(target_arch = "x86_64")]
            "sse" if is_x86_feature_detected!("sse4.1") && is_x86_feature_detected!("popcnt") => {
                Instructions::Simd128
            }
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            "simd128" => Instructions::Simd128,
            _ => Instructions::Portable,
        })
    }

    /// Runs plain Rust with these instructions. It must be `#[inline(always)]`, with all it calls.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if let Instructions::Avx2 = self.0 {
            // SAFETY: the CPU has been checked.
            return unsafe { avx2::run(work) };
        }
        work()
    }

    /// Joins known `classes` with their extra bits, which start after `used` of `bits`. Returns the
    /// bits that are used then, or nothing if that is far into the slack.
    pub(crate) fn lengths(
        self,
        classes: &[u8],
        bits: &[u8],
        used: usize,
        out: &mut [u32],
    ) -> Option<usize> {
        dispatch!(self, lengths(classes, bits, used, out), portable::join(classes, bits, used, out))
    }

    /// The same, and turns the numbers into offsets. They follow the [`LANES`] that `list` starts with.
    pub(crate) fn offsets(
        self,
        classes: &[u8],
        bits: &[u8],
        used: usize,
        list: &mut [u32],
    ) -> Option<usize> {
        dispatch!(
            self,
            offsets(classes, bits, used, list),
            portable::offsets(classes, bits, used, list)
        )
    }

    /// Fills `batch` from at most [`BATCH`] tokens, and returns the numbers that are left, or nothing
    /// if there were too few.
    pub(crate) fn expand<'a>(
        self,
        tokens: &[u8],
        numbers: Numbers<'a>,
        batch: &mut Batch,
    ) -> Option<Numbers<'a>> {
        dispatch!(self, expand(tokens, numbers, batch), portable::expand(tokens, 0, numbers, batch))
            .filter(|rest| rest.left().iter().all(|&left| left >= SLACK))
    }

    /// See [`copy::sequences`].
    pub(crate) fn copy<S>(
        self,
        batch: &Batch,
        count: usize,
        buffers: Buffers<'_>,
        cursor: &mut Cursor,
    ) -> usize {
        dispatch!(
            self,
            copy::<S>(batch, count, buffers, cursor),
            copy::sequences::<S>(batch, count, buffers, cursor, portable::shuffle)
        )
    }
}
