//! The finders that search `First` as a plain array.

use alloc::boxed::Box;
use alloc::vec::Vec;

use hc_core::{Error, QSource};

use super::{LengthFinder, levels};

/// `First` from length 1. A length without codewords repeats the next entry, so a window's length
/// is the number of entries that are at most the window.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct First {
    windows: Box<[u64]>,
    shortest: u8,
}

impl First {
    pub(super) fn new(q_source: &QSource) -> Result<Self, Error> {
        let mut windows = Vec::new();
        for level in levels(q_source)? {
            windows.resize(level.length.into(), level.first);
        }
        let shortest = q_source.iter().next().map_or(0, |(length, _)| length);
        Ok(Self { windows: windows.into(), shortest })
    }

    #[inline]
    pub(super) fn get(&self, length: u8) -> Option<u64> {
        self.windows.get(usize::from(length).wrapping_sub(1)).copied()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.windows)
    }

    /// The entries that are not 0.
    #[inline]
    fn past_shortest(&self) -> &[u64] {
        &self.windows[self.shortest.into()..]
    }

    /// The length for `window`, which is known to be at least `length`.
    #[inline]
    fn scan_from(&self, length: u8, window: u64) -> u8 {
        let mut length = usize::from(length);
        while self.windows.get(length).is_some_and(|&first| first <= window) {
            length += 1;
        }
        length as u8
    }
}

/// Compares the window with every entry of `First`, without a branch.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scan(First);

impl LengthFinder for Scan {
    fn new(q_source: &QSource) -> Result<Self, Error> {
        First::new(q_source).map(Self)
    }

    #[inline]
    fn length(&self, window: u64) -> u8 {
        let passed = self.0.past_shortest().iter().map(|&first| u8::from(first <= window));
        self.0.shortest + passed.sum::<u8>()
    }

    #[inline]
    fn first(&self, length: u8) -> Option<u64> {
        self.0.get(length)
    }

    fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.0.heap_bytes()
    }
}

/// Searches `First` in doubling steps from the shortest length, then by halving.
///
/// Short codewords are the common ones, so in a text that the code is optimal for, it takes
/// O(log log σ) steps on average (Grabowski and Köppl, section 3).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ExponentialSearch(First);

impl LengthFinder for ExponentialSearch {
    fn new(q_source: &QSource) -> Result<Self, Error> {
        First::new(q_source).map(Self)
    }

    #[inline]
    fn length(&self, window: u64) -> u8 {
        let firsts = self.0.past_shortest();
        let mut bound = 1;
        while firsts.get(bound - 1).is_some_and(|&first| first <= window) {
            bound *= 2;
        }
        let open = &firsts[bound / 2..firsts.len().min(bound - 1)];
        self.0.shortest + (bound / 2 + open.partition_point(|&first| first <= window)) as u8
    }

    #[inline]
    fn first(&self, length: u8) -> Option<u64> {
        self.0.get(length)
    }

    fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.0.heap_bytes()
    }
}

/// Scans `First` from the least length that the window's first byte allows: the fastest finder.
///
/// In a well-coded stream all bytes are about equally likely, and fewer than ℓmax of the 256 begin
/// codewords of several lengths. So the first guess is nearly always right, and the processor
/// goes on without waiting for its check. The table is Moffat and Turpin's idea.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GuidedScan {
    first: First,
    least_lengths: [u8; 256],
}

impl LengthFinder for GuidedScan {
    fn new(q_source: &QSource) -> Result<Self, Error> {
        let first = First::new(q_source)?;
        let least_lengths = core::array::from_fn(|byte| first.scan_from(0, (byte as u64) << 56));
        Ok(Self { first, least_lengths })
    }

    #[inline]
    fn length(&self, window: u64) -> u8 {
        self.first.scan_from(self.least_lengths[(window >> 56) as usize], window)
    }

    #[inline]
    fn first(&self, length: u8) -> Option<u64> {
        self.first.get(length)
    }

    fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.first.heap_bytes()
    }
}
