//! The code whose tree has the smallest skeleton.

use alloc::vec::Vec;
use core::fmt;

use hc_core::{
    BitReader, Code, Codeword, Convention, Dealing, Decode, Encode, FromLengths, LengthBuilder,
    Lengths, Lookup, Mismatch, PartialDecode, Symbol, SymbolSliceMut,
};

use crate::{BestSkeleton, Error, Shape, Skeleton, SkeletonDecoder};

/// The code of given lengths that has the smallest skeleton. It encodes and decodes, in 13 bytes a
/// symbol.
///
/// [`Skeleton`]'s rules fix the codewords, with the symbols of one length in ascending order, so
/// the lengths are all there is to store. With the feature `serde` it is stored as its [`Lengths`].
///
/// These are not the canonical codewords, but those of [`Dealing::SmallestSkeleton`]. To be sure of a
/// decoder that matches, build both ends with [`FromLengths`] under one [`Convention`].
///
/// ```
/// use hc_core::Encode;
/// use hc_skeleton::SkeletonCode;
///
/// let code = SkeletonCode::optimal(&[2, 2, 3, 3, 4, 5])?;
/// let codewords = (0..6).filter_map(|symbol| Some(code.codeword(symbol)?.to_string()));
/// assert!(codewords.eq(["100", "101", "110", "111", "00", "01"]));
/// # Ok::<(), hc_skeleton::Error>(())
/// ```
#[derive(Clone)]
pub struct SkeletonCode {
    lengths: Lengths,
    /// Each symbol's codeword as a number.
    bits: Vec<u64>,
    decoder: SkeletonDecoder,
}

impl SkeletonCode {
    /// The code of `lengths`, which may come from any builder. Linear time.
    ///
    /// # Errors
    /// [`TooLong`](hc_core::Error::TooLong) if a length exceeds 64.
    pub fn new(lengths: &Lengths) -> Result<Self, hc_core::Error> {
        let decoder = SkeletonDecoder::new(lengths, Shape::Smallest)?;
        let mut bits = alloc::vec![0; lengths.len()];
        for leaf in Skeleton::new(lengths.q_source())?.leaves() {
            let symbols = &decoder.symbols()[leaf.ranks()];
            for (&symbol, offset) in symbols.iter().zip(0..) {
                bits[symbol as usize] = leaf.prefix() << leaf.height() | offset;
            }
        }
        Ok(Self { lengths: lengths.clone(), bits, decoder })
    }

    /// The code of Huffman's cost with the smallest skeleton, as [`BestSkeleton`] finds it for any
    /// `weights`. Only extreme ties leave its skeleton unproven; [`BestSkeleton::search`] tells.
    ///
    /// # Errors
    /// [`Error::Core`] if a length exceeds 64, or for 2³² weights or more.
    pub fn optimal(weights: &[u64]) -> Result<Self, Error> {
        Ok(Self::new(&BestSkeleton::new().lengths(weights)?)?)
    }

    /// The length of each symbol's codeword.
    pub fn lengths(&self) -> &Lengths {
        &self.lengths
    }

    /// The same codewords as a plain table, for whatever takes a [`Code`]. O(n log n).
    #[expect(clippy::missing_panics_doc, reason = "the leaves of a tree are prefix-free")]
    pub fn to_code(&self) -> Code {
        Code::from_codewords((0..self.lengths.len() as u32).map(|symbol| self.codeword(symbol)))
            .expect("a prefix code")
    }
}

impl Encode for SkeletonCode {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        let length = *self.lengths.as_slice().get(symbol as usize)?;
        (length > 0).then(|| Codeword::new(self.bits[symbol as usize], length))
    }

    fn check_writes(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.decoder.check_reads(convention)
    }
}

impl Decode for SkeletonCode {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        self.decoder.lookup(window)
    }

    fn decode_into<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode> {
        self.decoder.decode_into(reader, symbols)
    }

    fn decode_slice(
        &self,
        reader: &mut BitReader<'_>,
        symbols: SymbolSliceMut<'_>,
    ) -> Result<(), PartialDecode> {
        symbols.decode(self, reader)
    }

    fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.decoder.check_reads(convention)
    }
}

/// It serves [`Dealing::SmallestSkeleton`], and another dealing only where that gives the same code.
impl FromLengths for SkeletonCode {
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, hc_core::Error> {
        convention.check_coder(Dealing::SmallestSkeleton, lengths)?;
        Self::new(lengths)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for SkeletonCode {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.lengths.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for SkeletonCode {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(&Lengths::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl PartialEq for SkeletonCode {
    fn eq(&self, other: &Self) -> bool {
        self.lengths == other.lengths
    }
}

impl Eq for SkeletonCode {}

impl fmt::Debug for SkeletonCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SkeletonCode").field(&self.lengths.as_slice()).finish()
    }
}
