//! Ways to find the length of the next codeword of a canonical code.
//!
//! A *window* is the next 64 bits of a stream, the first most significant. `First[ℓ]` is the first
//! codeword of length ℓ, padded with zeros to a window. Codewords ascend with their lengths, so
//! the length sought is that of the window's predecessor in `First`.
//!
//! | Finder | Time | Space in bits |
//! |---|---|---|
//! | [`GuidedScan`], the default | O(ℓmax), mostly one step | 64 ℓmax + 2,048 |
//! | [`Scan`] | O(ℓmax), no branch | 64 ℓmax |
//! | [`ExponentialSearch`] | O(log ℓ) | 64 ℓmax |
//! | [`FusionSearch`] | at most 3 nodes | 64 ℓmax + O(ℓmax²) |
//! | [`TrimmedFusion`] | one tree, mostly of one node | O(ℓmax (lg ℓmax + lg lg σ) + σ / lg σ) |

mod array;
mod fusion;
mod trimmed;

use core::fmt::Debug;

pub use array::{ExponentialSearch, GuidedScan, Scan};
pub use fusion::FusionSearch;
use hc_core::{Error, QSource};
pub use trimmed::TrimmedFusion;

/// Finds the lengths of the codewords of one canonical code. The trait is sealed.
///
/// ```
/// use hc_core::QSource;
/// use hc_succinct::finder::{LengthFinder, TrimmedFusion};
///
/// // The codewords 0, 100, 101, 110 and 111.
/// let finder = TrimmedFusion::new(&QSource::new(&[1, 0, 4])?)?;
/// assert_eq!(finder.length(0b101 << 61), 3);
/// assert_eq!(finder.first(3), Some(0b100 << 61));
/// # Ok::<(), hc_core::Error>(())
/// ```
pub trait LengthFinder: Clone + Debug + Eq + Send + Sync + sealed::Sealed {
    /// The finder for the canonical code of `q_source`, which may be incomplete or empty.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    fn new(q_source: &QSource) -> Result<Self, Error>;

    /// The length of the codeword that `window` starts with.
    ///
    /// A window beyond the last codeword of an incomplete code gives the greatest length, which
    /// for an empty code is 0.
    fn length(&self, window: u64) -> u8;

    /// The window of the first codeword that has at least `length` bits, if there is one and
    /// `length` is not 0.
    fn first(&self, length: u8) -> Option<u64>;

    /// The bytes it takes, on the heap and in itself.
    fn size_in_bytes(&self) -> usize;
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::ExponentialSearch {}
    impl Sealed for super::FusionSearch {}
    impl Sealed for super::GuidedScan {}
    impl Sealed for super::Scan {}
    impl Sealed for super::TrimmedFusion {}
}

/// The first codeword of a length.
#[derive(Debug, Clone, Copy)]
struct Level {
    length: u8,
    first: u64,
}

/// A level for each length that has codewords, shortest first.
fn levels(q_source: &QSource) -> Result<impl Iterator<Item = Level> + Clone, Error> {
    q_source.check_codable()?;
    Ok(q_source.iter().scan(0_u64, |next, (length, count)| {
        let first = *next;
        // It wraps only past the last codeword of a complete code.
        *next = first.wrapping_add(u64::from(count) << (64 - length));
        Some(Level { length, first })
    }))
}
