//! The coder for symbols in any order.

use hc_core::{
    BitReader, BitWriter, Codeword, Convention, Dealing, Decode, Encode, EncodeError, Error,
    FromLengths, Lengths, Lookup, Mismatch, PartialDecode, Symbol, SymbolSlice, SymbolSliceMut,
};

use super::common::CommonSymbols;
use super::options::Tree;
use super::plan::Plan;
use super::{Options, SortedCoder};
use crate::finder::{GuidedScan, LengthFinder};
use crate::{Part, SizeReport, WaveletTree};

/// The canonical code of any lengths, in a few bits for each symbol.
///
/// It writes and reads the same bits as [`Code::canonical`](hc_core::Code::canonical). Only the
/// lengths are stored, in a [`WaveletTree`]: a symbol's codeword is the first of its length plus
/// the symbol's rank among that length, and decoding inverts that by select.
///
/// On long messages the bulk methods overlap the work on many symbols, and are faster than a call
/// for each. Nothing allocates after construction, except the writer as it grows.
///
/// `SuccinctCoder<TrimmedFusion>`, from [`with_finder`](Self::with_finder), is the coder of the
/// paper's Theorem 1.1. No step of it scans the lengths.
///
/// # Size
///
/// For σ symbols whose greatest length is ℓmax, the whole default coder never takes more than
///
/// > σ (lg ℓmax + 1) bits + 128 ℓmax + 2,048 bytes,
///
/// whatever the lengths and their order. An ℓmax below 2 counts as 2. This is the paper's
/// σ lg ℓmax (1 + o(1)), with 1 / lg ℓmax for the o(1), and a term that does not grow with σ.
///
/// Within that, its budget is σ (H + 1) bits, where H is the entropy of the lengths. The budget
/// grows only where the smallest wavelet tree would leave too little of it for speed: under σ/8
/// bits, or under both σ/2 bits and 2 KiB. That happens in small alphabets, and where one length
/// has nearly all symbols or dozens have equal shares. [`Options::compact`] has a lower budget.
///
/// # Example
///
/// ```
/// use hc_core::{Decode, Encode, Lengths, Lookup};
/// use hc_succinct::SuccinctCoder;
///
/// let coder = SuccinctCoder::new(&Lengths::new(vec![2, 3, 1, 3])?)?;
/// assert_eq!(coder.codeword(1), Some("110".parse()?));
/// assert_eq!(coder.lookup(0b110 << 61), Lookup::Found { symbol: 1, length: 3 });
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SuccinctCoder<F = GuidedScan> {
    pub(super) sorted: SortedCoder<F>,
    pub(super) lengths: WaveletTree,
    pub(super) common: CommonSymbols,
    /// The plainest option that gives this tree.
    tree: Tree,
}

impl SuccinctCoder {
    /// The coder for `lengths`, in linear time. The code may be incomplete or empty.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    pub fn new(lengths: &Lengths) -> Result<Self, Error> {
        Self::with_options(lengths, Options::new())
    }

    /// As [`new`](Self::new), with another trade between space and speed.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    pub fn with_options(lengths: &Lengths, options: Options) -> Result<Self, Error> {
        let sorted = SortedCoder::new(lengths.q_source())?;
        let fixed = size_of::<Self>() - size_of_val(&sorted) + sorted.size().total_bytes();
        let Plan { shape, table_len } = options.plan(lengths, fixed);
        Ok(Self {
            lengths: WaveletTree::with_shape(lengths.as_slice(), &shape),
            common: CommonSymbols::new(lengths, sorted.starts(), table_len),
            tree: options.plainest_for(&shape, lengths),
            sorted,
        })
    }
}

impl<F: LengthFinder> SuccinctCoder<F> {
    /// The same coder with another [finder](crate::finder).
    #[must_use]
    pub fn with_finder<G: LengthFinder>(self) -> SuccinctCoder<G> {
        let Self { sorted, lengths, common, tree } = self;
        SuccinctCoder { sorted: sorted.with_finder(), lengths, common, tree }
    }

    /// The size of the alphabet, symbols without a codeword included.
    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    /// Whether the alphabet is empty.
    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// The lengths that the coder was built from, unpacked in linear time.
    #[expect(clippy::missing_panics_doc, reason = "the lengths were checked on the way in")]
    pub fn lengths(&self) -> Lengths {
        Lengths::new(self.lengths.iter().collect()).expect("the lengths of a prefix code")
    }

    /// Options that would build this coder again.
    #[cfg(feature = "serde")]
    pub(crate) fn options(&self) -> Options {
        Options::new().with_tree(self.tree).common_symbols(self.common.len() as usize)
    }

    /// The memory that the coder takes.
    pub fn size(&self) -> SizeReport {
        let parts = [
            (Part::CommonSymbols, self.common.heap_bytes()),
            (Part::Fixed, size_of::<Self>() - size_of_val(&self.sorted)),
        ];
        let inner = self.sorted.size().parts().chain(self.lengths.heap_parts());
        SizeReport::new(self.len(), inner.chain(parts))
    }

    #[inline]
    fn symbol_at(&self, index: u32, length: u8) -> u32 {
        if index < self.common.len() {
            return self.common.get(index);
        }
        let rank = index - self.sorted.starts()[usize::from(length)];
        self.lengths.select(length, rank as usize).expect("every codeword has a symbol") as u32
    }
}

impl<F: LengthFinder> Encode for SuccinctCoder<F> {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        if let (index, true) = self.common.guess_index(symbol)
            && let Some((length, rank)) = self.sorted.nearby_length_and_rank(index)
        {
            return self.sorted.codeword_at(length, rank);
        }
        let (length, rank) = self.lengths.access_and_rank(symbol as usize)?;
        self.sorted.codeword_at(length, rank as u32)
    }

    fn encode<S: Symbol>(&self, symbols: &[S], writer: &mut BitWriter) -> Result<(), EncodeError> {
        self.encode_all(symbols, writer)
    }

    fn encode_slice(
        &self,
        symbols: SymbolSlice<'_>,
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError> {
        symbols.encode(self, writer)
    }

    fn check_writes(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.sorted.check(convention, || self.lengths())
    }
}

impl<F: LengthFinder> Decode for SuccinctCoder<F> {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        match self.sorted.lookup(window) {
            Lookup::Found { symbol: index, length } => {
                Lookup::Found { symbol: self.symbol_at(index, length), length }
            }
            invalid => invalid,
        }
    }

    fn decode_into<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode> {
        self.decode_all(reader, symbols)
    }

    fn decode_slice(
        &self,
        reader: &mut BitReader<'_>,
        symbols: SymbolSliceMut<'_>,
    ) -> Result<(), PartialDecode> {
        symbols.decode(self, reader)
    }

    fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.sorted.check(convention, || self.lengths())
    }
}

/// It serves the canonical code, and another dealing only where that gives the same codewords.
impl<F: LengthFinder> FromLengths for SuccinctCoder<F> {
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, Error> {
        convention.check_coder(Dealing::ShortestFirst, lengths)?;
        SuccinctCoder::new(lengths).map(SuccinctCoder::with_finder)
    }
}
