//! The number of codewords of each length.

use core::fmt;

use smallvec::SmallVec;

use crate::error::{Error, check_length};

/// One count per length, from length 1.
pub(crate) type Counts = SmallVec<[u32; 32]>;

/// How many codewords a prefix code has of each length.
///
/// Kraft's inequality holds for every value. Up to length 32 it needs no heap.
///
/// ```
/// let q_source = hc_core::QSource::new(&[1, 0, 4])?;
/// assert_eq!((q_source.count(3), q_source.symbols()), (4, 5));
/// assert!(q_source.is_complete());
/// assert_eq!(q_source.to_string(), "⟨1,0,4⟩");
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct QSource {
    /// The last count is not zero.
    counts: Counts,
}

impl QSource {
    /// The q-source with `counts[i]` codewords of length `i + 1`. Trailing zeros are dropped.
    ///
    /// # Errors
    /// [`Error::Overfull`] if no prefix code has these counts, [`Error::TooLong`] past length 255,
    /// and [`Error::TooManySymbols`].
    pub fn new(counts: &[u32]) -> Result<Self, Error> {
        let counts = without_trailing_zeros(counts);
        check_length(counts.len(), u8::MAX)?;
        free_codewords(counts)?;
        counts
            .iter()
            .try_fold(0u32, |sum, &count| sum.checked_add(count))
            .ok_or(Error::TooManySymbols)?;
        Ok(Self { counts: Counts::from_slice(counts) })
    }

    /// For counts that come from a tree, and so need no check.
    pub(crate) fn trusted(mut counts: Counts) -> Self {
        debug_assert!(free_codewords(&counts).is_ok());
        counts.truncate(without_trailing_zeros(&counts).len());
        Self { counts }
    }

    /// The counts from length 1 to [`max_length`](Self::max_length).
    #[inline]
    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    /// The number of codewords of that length.
    #[inline]
    pub fn count(&self, length: u8) -> u32 {
        self.counts.get(usize::from(length).wrapping_sub(1)).copied().unwrap_or(0)
    }

    /// The length of the longest codeword, or 0 if there is none.
    #[inline]
    pub fn max_length(&self) -> u8 {
        self.counts.len() as u8
    }

    /// The number of codewords.
    pub fn symbols(&self) -> usize {
        self.counts.iter().map(|&count| count as usize).sum()
    }

    /// Whether Kraft's sum is exactly 1, so that no codeword can be added.
    pub fn is_complete(&self) -> bool {
        free_codewords(&self.counts) == Ok(0)
    }

    /// `(length, count)` for each length that has codewords, shortest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u8, u32)> + Clone + '_ {
        let all = self.counts.iter().enumerate().map(|(i, &count)| (i as u8 + 1, count));
        all.filter(|&(_, count)| count > 0)
    }

    /// Checks that every codeword fits a [`Codeword`](crate::Codeword), as coders need.
    ///
    /// # Errors
    /// [`Error::TooLong`], which suggests a length limit.
    pub fn check_codable(&self) -> Result<(), Error> {
        check_length(self.counts.len(), crate::Codeword::MAX_LENGTH)
    }

    /// By length, the canonical code's first codeword. No length may exceed 64.
    pub(crate) fn first_codewords(&self) -> [u64; 65] {
        let mut first = [0; 65];
        for length in 1..self.counts.len() {
            first[length + 1] = (first[length] + u64::from(self.counts[length - 1])) << 1;
        }
        first
    }
}

impl fmt::Display for QSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("⟨")?;
        for (i, count) in self.counts.iter().enumerate() {
            write!(f, "{}{count}", if i == 0 { "" } else { "," })?;
        }
        f.write_str("⟩")
    }
}

fn without_trailing_zeros(counts: &[u32]) -> &[u32] {
    &counts[..counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1)]
}

/// The unused codewords of the last length. It saturates far above what counts can use up.
fn free_codewords(counts: &[u32]) -> Result<u64, Error> {
    counts.iter().zip(1..=u8::MAX).try_fold(1u64, |free, (&count, length)| {
        free.saturating_mul(2).checked_sub(count.into()).ok_or(Error::Overfull { length })
    })
}
