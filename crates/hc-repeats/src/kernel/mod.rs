//! The small loops under the parsers and the replay. All of the crate's `unsafe` is in this module.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod baseline;
mod copy;
mod portable;
mod table;
#[cfg(test)]
mod tests;
mod text;

use hc_block::Kernel;

use crate::buffer::SLACK;
pub(crate) use baseline::prefetch;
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
pub(crate) struct Loops {
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

/// Returns what the AVX2 form of a loop does, if there is one to run.
macro_rules! prefer_avx2 {
    ($loops:expr, $call:expr) => {
        #[cfg(target_arch = "x86_64")]
        if $loops.has_avx2 {
            // SAFETY: the CPU has been checked, and the loops ask for nothing else.
            return unsafe { $call };
        }
    };
}

impl Loops {
    pub(crate) fn of(_kernel: Kernel) -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            has_avx2: _kernel.name().starts_with("avx") && avx2::is_supported(),
        }
    }

    /// Runs plain Rust with these instructions. It must be `#[inline(always)]`, with all it calls.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        prefer_avx2!(self, avx2::run(work));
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
        prefer_avx2!(self, avx2::lengths(classes, bits, used, out));
        portable::join(classes, bits, used, out)
    }

    /// The same, and turns the numbers into offsets. They follow the [`LANES`] that `list` starts with.
    pub(crate) fn offsets(
        self,
        classes: &[u8],
        bits: &[u8],
        used: usize,
        list: &mut [u32],
    ) -> Option<usize> {
        prefer_avx2!(self, avx2::offsets(classes, bits, used, list));
        let used = portable::join(classes, bits, used, &mut list[LANES..])?;
        portable::resolve(&mut list[..LANES + classes.len()]);
        Some(used)
    }

    /// Fills `batch` from at most [`BATCH`] tokens, and returns the numbers that are left, or nothing
    /// if there were too few.
    pub(crate) fn expand<'a>(
        self,
        tokens: &[u8],
        numbers: Numbers<'a>,
        batch: &mut Batch,
    ) -> Option<Numbers<'a>> {
        let mut expand = || {
            prefer_avx2!(self, avx2::expand(tokens, numbers, batch));
            portable::expand(tokens, 0, numbers, batch)
        };
        expand().filter(|rest| rest.left().iter().all(|&left| left >= SLACK))
    }

    /// See [`copy::sequences`].
    pub(crate) fn copy<S>(
        self,
        batch: &Batch,
        count: usize,
        buffers: Buffers<'_>,
        cursor: &mut Cursor,
    ) -> usize {
        prefer_avx2!(self, avx2::copy::<S>(batch, count, buffers, cursor));
        copy::sequences::<S>(batch, count, buffers, cursor, portable::shuffle)
    }
}
