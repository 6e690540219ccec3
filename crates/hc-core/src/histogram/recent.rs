//! A cache in front of a `u32` histogram's hash map.

use alloc::vec;
use alloc::vec::Vec;

/// A symbol, and how often it came since it took its place.
pub(super) type Entry = (u32, u32);

/// The counts of recent symbols, each of which has one possible place.
///
/// Frequent symbols stay, and so seldom reach the map. Symbols chosen to collide only lose the gain.
pub(super) struct Recent {
    places: Vec<Entry>,
    evicted: Vec<Entry>,
}

impl Recent {
    /// A cache that `symbols` in all can pay for, fed at most `batch` at a time.
    pub(super) fn new(symbols: usize, batch: usize) -> Self {
        let places = (symbols / 16).clamp(1, 1 << 16).next_power_of_two();
        Self { places: vec![(0, 0); places], evicted: vec![(0, 0); batch] }
    }

    /// Counts `symbols` with no branch on them, and returns the entries that they pushed out.
    pub(super) fn count(&mut self, symbols: impl Iterator<Item = u32>) -> &[Entry] {
        /// 2⁶⁴ over the golden ratio, as in Fibonacci hashing.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

        let (places, evicted) = (self.places.as_mut_slice(), self.evicted.as_mut_slice());
        let (mask, mut evictions) = (places.len() - 1, 0);
        for symbol in symbols {
            let place = &mut places[(u64::from(symbol).wrapping_mul(SPREAD) >> 48) as usize & mask];
            let (held, count) = *place;
            evicted[evictions] = (held, count);
            evictions += usize::from(held != symbol);
            *place = (symbol, core::hint::select_unpredictable(held == symbol, count, 0) + 1);
        }
        &evicted[..evictions]
    }

    /// The entries that are still held.
    pub(super) fn held(&self) -> &[Entry] {
        &self.places
    }
}
