//! Prefix sums, searches and merges, as programs of the machine. None writes concurrently.

use super::{Array, Fault, Machine, Processor, Word};
use crate::Error;

impl Machine {
    /// Replaces each cell by the sum of the cells up to and including it.
    ///
    /// O(n / p + log n) steps and O(n) work for n cells on p processors.
    ///
    /// # Errors
    ///
    /// [`Error::Overflow`] if a sum does not fit `T`, which leaves partial sums in the array;
    /// otherwise as for [`step`](Self::step).
    pub fn prefix_sums<T: Word>(&mut self, array: Array<T>) -> Result<(), Error> {
        self.column_sums(array, 1)
    }

    /// Prefix sums down each column of a table that is stored row by row, all columns at once.
    pub(crate) fn column_sums<T: Word>(
        &mut self,
        table: Array<T>,
        columns: usize,
    ) -> Result<(), Error> {
        let rows = table.len() / columns;
        // Every `2 * gap`-th row from `first` on gains the row `gap` above it.
        let mut sweep = |first: usize, gap: usize| {
            let targets = rows.saturating_sub(first).div_ceil(2 * gap);
            self.for_each(targets * columns, |p, item| {
                let cell = (first + item / columns * 2 * gap) * columns + item % columns;
                p.add(table, cell - gap * columns, cell)
            })
        };
        let gaps = powers_of_two(rows / 2);
        gaps.clone().try_for_each(|gap| sweep(2 * gap - 1, gap))?;
        gaps.rev().try_for_each(|gap| sweep(3 * gap - 1, gap))
    }

    /// Merges two ascending arrays into a new one: each value finds its place by binary search.
    ///
    /// O(⌈n / p⌉ log n) steps and O(n log n) work for n cells on p processors.
    ///
    /// # Errors
    ///
    /// As for [`step`](Self::step) and [`zeros`](Self::zeros). If an input does not ascend, the
    /// result is a write conflict or has no meaning.
    pub fn merge<T: Word>(&mut self, left: Array<T>, right: Array<T>) -> Result<Array<T>, Error> {
        let len = left.len() + right.len();
        let (ranks, merged) = (self.zeros("ranks", len)?, self.zeros("merged", len)?);
        let source = |item: usize| match item.checked_sub(left.len()) {
            None => (left, item, right),
            Some(index) => (right, index, left),
        };
        self.search(ranks, len, left.len().max(right.len()), |p, item, probe| {
            let (own, index, other) = source(item);
            Ok(probe < other.len()
                && (p.read(other, probe)?, item < left.len()) < (p.read(own, index)?, true))
        })?;
        self.for_each(len, |p, item| {
            let (own, index, _) = source(item);
            let (value, rank) = (p.read(own, index)?, p.read(ranks, item)?);
            p.write(merged, index + rank, value)
        })?;
        Ok(merged)
    }

    /// A binary search for each item of `0..items`, in ⌈log₂(reach + 1)⌉ rounds.
    ///
    /// `ranks[item]` advances to the first position at which `precedes(p, item, position)` is
    /// false. That must be at most `reach` ahead, and it must be false from there on.
    pub(crate) fn search(
        &mut self,
        ranks: Array<usize>,
        items: usize,
        reach: usize,
        precedes: impl Fn(&mut Processor<'_>, usize, usize) -> Result<bool, Fault> + Sync,
    ) -> Result<(), Error> {
        powers_of_two(reach).rev().try_for_each(|leap| {
            self.for_each(items, |p, item| {
                let rank = p.read(ranks, item)? + leap;
                if precedes(p, item, rank - 1)? { p.write(ranks, item, rank) } else { Ok(()) }
            })
        })
    }
}

/// 1, 2, 4 and so on, up to and including `limit`.
pub(crate) fn powers_of_two(limit: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
    (0..usize::BITS - limit.leading_zeros()).map(|exponent| 1 << exponent)
}
