//! The coder for symbols numbered by frequency.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::iter::repeat_n;

use hc_core::{
    Codeword, Convention, Dealing, Decode, Encode, Error, FromLengths, Lengths, Lookup, Mismatch,
    QSource,
};

use crate::finder::{GuidedScan, LengthFinder};
use crate::{Part, SizeReport};

/// The canonical coder for symbols numbered by frequency, the commonest 0.
///
/// Lengths then ascend with the symbols, so the q-source is the whole code and nothing is stored
/// for each symbol. With the default finder it takes under 400 bytes, and 12 for each length up
/// to the greatest.
///
/// ```
/// use hc_core::{Encode, Huffman, LengthBuilder};
/// use hc_succinct::SortedCoder;
///
/// let weights: Vec<u64> = (1..=100_000).map(|rank| 1_000_000 / rank).collect();
/// let coder = SortedCoder::new(Huffman.lengths(&weights)?.q_source())?;
/// assert_eq!(coder.codeword(0), Some("0000".parse()?));
/// assert!(coder.size().total_bytes() < 1024);
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SortedCoder<F = GuidedScan> {
    finder: F,
    /// How many codewords are shorter than each length, from 0 to one past the greatest.
    starts: Box<[u32]>,
    /// For each k, the length of index 2ᵏ − 1.
    octave_lengths: [u8; 32],
    /// Greater windows start with no codeword.
    last_window: u64,
}

impl SortedCoder {
    /// The coder that deals the codewords of `q_source` to the symbols 0, 1, … in order.
    ///
    /// The code may be incomplete or empty. The time does not depend on the number of symbols.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    pub fn new(q_source: &QSource) -> Result<Self, Error> {
        let finder = GuidedScan::new(q_source)?;
        let ends = q_source.counts().iter().scan(0, |end, &count| {
            *end += count;
            Some(*end)
        });
        let starts: Box<[u32]> = [0, 0].into_iter().chain(ends).collect();
        let octave_lengths = core::array::from_fn(|octave| {
            (starts.partition_point(|&start| start < 1 << octave) - 1) as u8
        });
        let windows = q_source.iter().map(|(length, count)| u128::from(count) << (64 - length));
        let last_window = windows.sum::<u128>().saturating_sub(1) as u64;
        Ok(Self { finder, starts, octave_lengths, last_window })
    }
}

impl<F: LengthFinder> SortedCoder<F> {
    /// The same coder with another [finder](crate::finder).
    #[expect(clippy::missing_panics_doc, reason = "the lengths were checked on the way in")]
    #[must_use]
    pub fn with_finder<G: LengthFinder>(self) -> SortedCoder<G> {
        let finder = G::new(&self.q_source()).expect("no length exceeds 64");
        let Self { starts, octave_lengths, last_window, .. } = self;
        SortedCoder { finder, starts, octave_lengths, last_window }
    }

    /// The size of the alphabet.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    /// Whether the alphabet is empty.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of codewords of each length.
    #[expect(clippy::missing_panics_doc, reason = "the counts were checked on the way in")]
    pub fn q_source(&self) -> QSource {
        let counts: Vec<u32> = self.starts[1..].windows(2).map(|pair| pair[1] - pair[0]).collect();
        QSource::new(&counts).expect("the counts of a q-source")
    }

    /// The memory that the coder takes.
    pub fn size(&self) -> SizeReport {
        let fixed = size_of::<Self>() - size_of::<F>() + size_of_val(&*self.starts);
        let finder = self.finder.size_in_bytes();
        SizeReport::new(self.len(), [(Part::LengthFinder, finder), (Part::Fixed, fixed)])
    }

    #[inline]
    pub(super) fn max_length(&self) -> usize {
        self.starts.len() - 2
    }

    #[inline]
    pub(super) fn starts(&self) -> &[u32] {
        &self.starts
    }

    /// The length of the codeword with `index`, which exists, and its rank within that length, if
    /// two steps find them. They do unless lengths crowd among few codewords.
    #[inline]
    pub(super) fn nearby_length_and_rank(&self, index: u32) -> Option<(u8, u32)> {
        self.length_and_rank_or(index, || None)
    }

    #[inline]
    fn length_and_rank_or(
        &self,
        index: u32,
        search: impl FnOnce() -> Option<usize>,
    ) -> Option<(u8, u32)> {
        let mut length = usize::from(self.octave_lengths[(index + 1).ilog2() as usize]);
        // Skewed weights have about one more length for each doubling of the index. Taking that
        // step by arithmetic leaves a branch that is rarely taken.
        length += usize::from(self.starts[length + 1] <= index);
        if self.starts[length + 1] <= index {
            length += 1;
            if self.starts[length + 1] <= index {
                length = search()?;
            }
        }
        Some((length as u8, index - self.starts[length]))
    }

    /// Checks the canonical code of these counts, whose symbols have `lengths`.
    pub(super) fn check(
        &self,
        convention: &Convention,
        lengths: impl FnOnce() -> Lengths,
    ) -> Result<(), Mismatch> {
        convention.check_dealt(Dealing::ShortestFirst, &self.q_source(), lengths)
    }

    fn lengths(&self) -> Lengths {
        let q_source = self.q_source();
        let lengths = q_source.iter().flat_map(|(length, count)| repeat_n(length, count as usize));
        Lengths::new(lengths.collect()).expect("the lengths of a q-source")
    }

    /// The codeword that has `rank` among those of `length`; none for length 0.
    #[inline]
    pub(super) fn codeword_at(&self, length: u8, rank: u32) -> Option<Codeword> {
        let first = self.finder.first(length)? >> (64 - length);
        Some(Codeword::new(first + u64::from(rank), length))
    }
}

impl<F: LengthFinder> Encode for SortedCoder<F> {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        if symbol as usize >= self.len() {
            return None;
        }
        let search = || Some(self.starts.partition_point(|&start| start <= symbol) - 1);
        let (length, rank) = self.length_and_rank_or(symbol, search)?;
        self.codeword_at(length, rank)
    }

    fn check_writes(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.check(convention, || self.lengths())
    }
}

impl<F: LengthFinder> Decode for SortedCoder<F> {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        let length = self.finder.length(window);
        match self.finder.first(length) {
            Some(first) if window <= self.last_window => {
                let rank = ((window - first) >> (64 - length)) as u32;
                Lookup::Found { symbol: self.starts[usize::from(length)] + rank, length }
            }
            _ => Lookup::Invalid { length: 0 },
        }
    }

    fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.check(convention, || self.lengths())
    }
}

/// It serves the canonical code of lengths that ascend, and fails with [`Error::Unsorted`] on others.
/// Symbols without a codeword must come last.
impl<F: LengthFinder> FromLengths for SortedCoder<F> {
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, Error> {
        let order = |length: u8| length.wrapping_sub(1);
        if let Some(before) =
            lengths.as_slice().windows(2).position(|it| order(it[0]) > order(it[1]))
        {
            return Err(Error::Unsorted { symbol: before as u32 + 1 });
        }
        convention.check_coder(Dealing::ShortestFirst, lengths)?;
        SortedCoder::new(lengths.q_source()).map(SortedCoder::with_finder)
    }
}
