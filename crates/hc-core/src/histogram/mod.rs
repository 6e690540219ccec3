//! Counting symbols.

mod lanes;
mod recent;

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use hashbrown::HashMap;

use crate::{Error, Symbol};
pub(crate) use lanes::count_bytes;
use recent::{Entry, Recent};

/// A `u32` histogram's array has at most this many counts per distinct symbol.
const SLOTS_PER_SYMBOL: usize = 4;

/// Symbols counted between two looks at whether a `u32` histogram's array should grow.
const BATCH: usize = 4096;

/// How often each symbol occurs.
///
/// `u8` and `u16` are counted in an array (2 KiB and 512 KiB). For `u32`, memory follows the number
/// of distinct symbols and not the largest value: an array covers the low values as far as they
/// are dense, and a hash map holds the others.
///
/// ```
/// let mut histogram = hc_core::Histogram::new();
/// histogram.add(&[7, u32::MAX, 7]);
/// assert_eq!(histogram.iter().collect::<Vec<_>>(), [(7, 2), (u32::MAX, 1)]);
/// ```
#[derive(Clone)]
pub struct Histogram<S> {
    /// The counts of the symbols below its length.
    dense: Vec<u64>,
    /// The counts of the other symbols, none of them 0.
    sparse: HashMap<u32, u64>,
    /// The size of `sparse` at which `dense` may be worth growing.
    review_at: usize,
    total: u64,
    symbol: PhantomData<S>,
}

impl<S: Symbol> Histogram<S> {
    /// A histogram of nothing.
    pub fn new() -> Self {
        let dense = vec![0; if S::BITS == 16 { 1 << 16 } else { 1 << 8 }];
        Self { dense, sparse: HashMap::new(), review_at: 0, total: 0, symbol: PhantomData }
    }

    /// The histogram of `symbols`.
    pub fn of(symbols: &[S]) -> Self {
        let mut histogram = Self::new();
        histogram.add(symbols);
        histogram
    }

    /// Counts `symbols` too, in linear time. A long slice of `u16` or of scattered `u32` borrows
    /// about 512 KiB meanwhile.
    pub fn add(&mut self, symbols: &[S]) {
        self.total += symbols.len() as u64;
        match S::BITS {
            8 => count_bytes(symbols, &mut self.dense),
            16 => lanes::count_u16(symbols, &mut self.dense),
            _ => symbols.chunks(u32::MAX as usize).for_each(|part| self.count_u32(part)),
        }
    }

    /// Counts `symbol` `count` more times.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if the total would reach 2⁶³. Nothing changes then.
    pub fn add_count(&mut self, symbol: S, count: u64) -> Result<(), Error> {
        self.add_to_total(count)?;
        if count > 0 {
            *self.slot(symbol.to_u32()) += count;
            self.review();
        }
        Ok(())
    }

    /// Adds the counts of `other`, as if its symbols had been counted here.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if the total would reach 2⁶³. Nothing changes then.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.add_to_total(other.total)?;
        for (symbol, count) in other.dense_counts().chain(other.sparse_counts()) {
            *self.slot(symbol) += count;
        }
        self.review();
        Ok(())
    }

    /// Forgets all counts and keeps the memory.
    pub fn clear(&mut self) {
        self.dense.fill(0);
        self.sparse.clear();
        self.review_at = 0;
        self.total = 0;
    }

    /// How often `symbol` occurs.
    pub fn count(&self, symbol: S) -> u64 {
        let symbol = symbol.to_u32();
        self.dense.get(symbol as usize).or_else(|| self.sparse.get(&symbol)).copied().unwrap_or(0)
    }

    /// Each symbol that occurs and its count, in ascending order of symbol.
    ///
    /// The scattered symbols of a `u32` histogram are copied and sorted first.
    pub fn iter(&self) -> impl Iterator<Item = (S, u64)> + '_ {
        let mut sparse: Vec<_> = self.sparse_counts().collect();
        sparse.sort_unstable_by_key(|&(symbol, _)| symbol);
        self.dense_counts().chain(sparse).map(|(symbol, count)| (S::from_low_bits(symbol), count))
    }

    /// The number of distinct symbols, found by a pass over the array.
    pub fn len(&self) -> usize {
        self.dense.iter().filter(|&&count| count > 0).count() + self.sparse.len()
    }

    /// Whether nothing was counted.
    pub fn is_empty(&self) -> bool {
        self.total == 0
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// No count exceeds the total, so this is the only check for overflow. It leaves `add` more
    /// room than centuries of counting could use.
    fn add_to_total(&mut self, count: u64) -> Result<(), Error> {
        let total = self.total.checked_add(count).filter(|&total| total < 1 << 63);
        self.total = total.ok_or(Error::CountOverflow)?;
        Ok(())
    }

    fn sparse_counts(&self) -> impl Iterator<Item = (u32, u64)> + '_ {
        self.sparse.iter().map(|(&symbol, &count)| (symbol, count))
    }

    fn dense_counts(&self) -> impl Iterator<Item = (u32, u64)> + '_ {
        let all = self.dense.iter().enumerate().map(|(symbol, &count)| (symbol as u32, count));
        all.filter(|&(_, count)| count > 0)
    }

    #[inline]
    fn slot(&mut self, symbol: u32) -> &mut u64 {
        match self.dense.get_mut(symbol as usize) {
            Some(count) => count,
            None => self.sparse.entry(symbol).or_insert(0),
        }
    }

    /// Fewer than 2³² `symbols`, as the cache's counts have 32 bits.
    fn count_u32(&mut self, symbols: &[S]) {
        let mut recent = None;
        for batch in symbols.chunks(BATCH) {
            if batch.len() == BATCH && self.looks_scattered(batch) {
                let recent = recent.get_or_insert_with(|| Recent::new(symbols.len(), BATCH));
                self.add_entries(recent.count(batch.iter().map(|symbol| symbol.to_u32())));
            } else {
                self.count_directly(batch);
            }
        }
        if let Some(recent) = recent {
            self.add_entries(recent.held());
        }
    }

    /// Whether many of the first symbols lie outside the array.
    fn looks_scattered(&self, symbols: &[S]) -> bool {
        const SAMPLE: usize = 32;
        let is_outside = |symbol: &&S| symbol.to_u32() as usize >= self.dense.len();
        symbols.iter().take(SAMPLE).filter(is_outside).count() > SAMPLE / 4
    }

    fn add_entries(&mut self, entries: &[Entry]) {
        for &(symbol, count) in entries.iter().filter(|&&(_, count)| count > 0) {
            *self.slot(symbol) += u64::from(count);
        }
        self.review();
    }

    fn count_directly(&mut self, symbols: &[S]) {
        let (dense, sparse) = (self.dense.as_mut_slice(), &mut self.sparse);
        for symbol in symbols.iter().map(|symbol| symbol.to_u32()) {
            match dense.get_mut(symbol as usize) {
                Some(count) => *count += 1,
                None => *sparse.entry(symbol).or_insert(0) += 1,
            }
        }
        self.review();
    }

    /// Grows the array if that takes a good share of the symbols out of the map.
    fn review(&mut self) {
        if self.sparse.len() <= self.review_at {
            return;
        }
        let size = SLOTS_PER_SYMBOL.saturating_mul(self.len());
        let covered = self.sparse.keys().filter(|&&symbol| (symbol as usize) < size).count();
        if covered > self.sparse.len() / 4 {
            self.dense.reserve_exact(size - self.dense.len());
            self.dense.resize(size, 0);
            for (symbol, count) in self.sparse.extract_if(|&symbol, _| (symbol as usize) < size) {
                self.dense[symbol as usize] = count;
            }
        }
        // Enough new symbols must come in between to pay for the passes above.
        self.review_at = 2 * self.sparse.len() + self.dense.len() / 64;
    }
}

impl Histogram<u8> {
    /// The count of each of the 256 bytes: the weights of a code for them.
    pub fn counts(&self) -> &[u64] {
        &self.dense
    }
}

impl Histogram<u16> {
    /// The count of each of the 65,536 values: the weights of a code for them.
    pub fn counts(&self) -> &[u64] {
        &self.dense
    }
}

impl<S: Symbol> Default for Histogram<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Symbol> PartialEq for Histogram<S> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<S: Symbol> Eq for Histogram<S> {}

impl<S: Symbol> fmt::Debug for Histogram<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
