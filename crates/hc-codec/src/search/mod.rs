//! Counting and finding phrases in frames.
//!
//! Each thread decodes as much of a segment as can hold a match, and scans that. What lies across
//! segments is scanned as they are put back in order. So a short cut only decides what is decoded.

mod grams;
mod many;
mod one;
mod phrases;
mod scan;
mod segments;
#[cfg(test)]
mod tests;
mod tokens;

use std::io::{self, Read};

use crate::model::{Grid, Query};
use crate::{DecodeOptions, Error};
use phrases::Phrases;
use scan::Report;

/// Phrases to count or find in the original bytes of one frame or several in a row.
///
/// Every occurrence counts, overlapping ones too, however the frames were coded. A search is one pass
/// over them, in time linear in the original, the phrases and the matches, and in memory that grows
/// only with the phrases and the context.
///
/// ```
/// use hc_codec::Search;
///
/// let frame = hc_codec::compress(b"to be, or not to be");
/// assert_eq!(Search::new(["to be", "o", "question"])?.count(&frame)?, [2, 4, 0]);
///
/// // Tokens of two bytes, after a header of four.
/// let frame = hc_codec::compress(&[7_u16, 7, 300, 7, 7, 7]);
/// let mut starts = Vec::new();
/// Search::new([[7, 0, 7, 0]])?.elements(2, 4)?.find(&frame, |found| {
///     starts.push(found.start);
///     Ok(())
/// })?;
/// assert_eq!(starts, [1, 2]);
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Search {
    phrases: Phrases,
    grid: Grid,
    /// In elements.
    context: usize,
    options: DecodeOptions,
}

/// An occurrence of a phrase. Places count elements, which are bytes unless the [`Search`] has others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match<'a> {
    /// Where it starts.
    pub start: u64,
    /// Which of the phrases it is, from 0.
    pub phrase: usize,
    /// Its bytes, with those of the [context](Search::context) on both sides.
    pub passage: &'a [u8],
    /// Where the passage starts.
    pub passage_start: u64,
}

impl Search {
    /// A search for strings of bytes. One alone is the fastest, as most blocks need not be decoded.
    ///
    /// # Errors
    /// [`Error::InvalidSearch`] if there is no phrase, or an empty one.
    pub fn new(phrases: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self, Error> {
        let (phrases, grid) = (Phrases::new(phrases)?, Grid { size: 1, origin: 0 });
        Ok(Self { phrases, grid, context: 0, options: DecodeOptions::new() })
    }

    /// Reads the original as elements of `size` bytes, from byte `offset` on. A match starts where an
    /// element does, and is given by its index. The phrases hold elements as the original does.
    ///
    /// # Errors
    /// [`Error::InvalidSearch`] unless `size` is a power of two that divides each phrase's bytes.
    pub fn elements(self, size: usize, offset: u64) -> Result<Self, Error> {
        if !size.is_power_of_two() {
            return Err(Error::InvalidSearch { reason: "an element's size is no power of two" });
        }
        if !self.phrases.lengths().all(|length| length.is_multiple_of(size)) {
            return Err(Error::InvalidSearch { reason: "a phrase ends inside an element" });
        }
        Ok(Self { grid: Grid { size, origin: offset }, ..self })
    }

    /// Adds up to so many elements to each side of [`Match::passage`]. The default is none.
    pub fn context(self, elements: usize) -> Self {
        Self { context: elements, ..self }
    }

    /// The threads, the kernel, and whatever the frames need to be decoded.
    pub fn options(self, options: DecodeOptions) -> Self {
        Self { options, ..self }
    }

    /// How often each phrase occurs.
    ///
    /// # Errors
    /// The first damage in `frames`, and whatever else keeps them from being decoded.
    pub fn count(&self, frames: &[u8]) -> Result<Vec<u64>, Error> {
        self.tally(|report| segments::in_slice(self, frames, report))
    }

    /// As [`Self::count`], for a stream, which needs no buffer.
    ///
    /// # Errors
    /// Those of `input` too.
    pub fn count_from(&self, input: impl Read + Send) -> Result<Vec<u64>, Error> {
        self.tally(|report| segments::in_stream(self, input, report))
    }

    /// Calls `visit` with each match, in order of start and then of phrase.
    ///
    /// # Errors
    /// As [`Self::count`], by when `visit` may have seen matches that precede the damage. An error of
    /// `visit` ends the search, and comes back as [`Error::Io`].
    pub fn find(
        &self,
        frames: &[u8],
        visit: impl FnMut(Match<'_>) -> io::Result<()> + Send,
    ) -> Result<(), Error> {
        segments::in_slice(self, frames, &mut self.lister(visit))
    }

    /// As [`Self::find`], for a stream, which needs no buffer.
    ///
    /// # Errors
    /// Those of `input` too.
    pub fn find_from(
        &self,
        input: impl Read + Send,
        visit: impl FnMut(Match<'_>) -> io::Result<()> + Send,
    ) -> Result<(), Error> {
        segments::in_stream(self, input, &mut self.lister(visit))
    }

    fn tally(
        &self,
        run: impl FnOnce(&mut Report<'_>) -> Result<(), Error>,
    ) -> Result<Vec<u64>, Error> {
        let mut longest = vec![0; self.phrases.lengths().len()];
        run(&mut |_, hits| {
            hits.iter().for_each(|hit| longest[hit.entry] += 1);
            Ok(())
        })?;
        Ok(self.phrases.counts(longest))
    }

    fn lister(
        &self,
        mut visit: impl FnMut(Match<'_>) -> io::Result<()> + Send,
    ) -> impl FnMut(scan::Text<'_>, &[phrases::Hit]) -> Result<(), Error> + Send {
        let (grid, margin, mut found) = (self.grid, self.margin(), Vec::new());
        move |text, hits| {
            for hit in hits {
                let position = text.position + hit.start as u64;
                let before = (position - grid.origin).min(margin as u64);
                let (start, passage_start) = (grid.index(position), grid.index(position - before));
                let onward = &text.bytes[hit.start - before as usize..];
                self.phrases.list(hit.entry, &mut found);
                for &(phrase, length) in &found {
                    let length = onward.len().min(before as usize + length + margin);
                    let passage = &onward[..length & !(grid.size - 1)];
                    visit(Match { start, phrase, passage, passage_start }).map_err(Error::Io)?;
                }
            }
            Ok(())
        }
    }

    /// Only a lone phrase has short cuts.
    fn query(&self) -> Option<Query<'_>> {
        let (margin, overlap) = (self.margin(), self.overlap());
        Some(Query { phrase: self.phrases.only()?, grid: self.grid, margin, overlap })
    }

    /// The context in bytes. No memory holds as much as its limit, which keeps sums from overflowing.
    fn margin(&self) -> usize {
        self.context.saturating_mul(self.grid.size).min(usize::MAX / 16 + 1)
    }

    /// The most of a passage that can lie on one side of a cut through it.
    fn overlap(&self) -> usize {
        self.phrases.longest() - 1 + 2 * self.margin()
    }
}
