//! Whether a coder's code is one that a convention allows.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Completeness, Convention, LoneSymbol};
use crate::dealing::Dealer;
use crate::{Code, Dealing, Error, Lengths, QSource, TableDecoder};

/// How a coder's code breaks the rules of a [`Convention`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// A codeword is over the convention's limit.
    #[error("the code has a codeword of {length} bits, and the convention allows {max_length}")]
    TooLong {
        /// The length found.
        length: u8,
        /// The limit.
        max_length: u8,
    },
    /// The convention requires Kraft's sum to be 1, and it is less.
    #[error("the code leaves codewords unused, and the convention requires a complete one")]
    Incomplete,
    /// The convention reserves the codewords that consist of ones only.
    #[error("the code has a codeword of ones only, which the convention reserves")]
    AllOnes,
    /// The convention gives these lengths other codewords.
    #[error(
        "the coder's codewords are not those that the convention deals; \
         `Code` and `TableDecoder` can be built under any convention"
    )]
    Codewords,
    /// The convention writes or reads a code's only symbol otherwise.
    #[error(
        "the coder does not treat a lone symbol as the convention does; \
         `Code` and `TableDecoder` can be built under any convention"
    )]
    LoneSymbol,
}

impl Mismatch {
    /// What it means that a convention would not build a code.
    fn of(error: &Error) -> Self {
        match *error {
            Error::TooLong { length, max_length } => {
                Self::TooLong { length: length.try_into().unwrap_or(u8::MAX), max_length }
            }
            Error::Incomplete => Self::Incomplete,
            Error::AllOnes => Self::AllOnes,
            _ => Self::Codewords,
        }
    }
}

/// A coder that can be built for any format that it can serve.
///
/// An encoder and a decoder from the same lengths and convention always agree, whatever their types.
///
/// ```
/// use hc_core::{Code, Convention, Decode, Encode, FromLengths, Lengths, TableDecoder};
///
/// fn round_trip<E, D>(rules: &Convention) -> Result<Vec<u8>, Box<dyn std::error::Error>>
/// where
///     E: Encode + FromLengths,
///     D: Decode + FromLengths,
/// {
///     let lengths = Lengths::new(vec![2, 3, 1, 3])?;
///     let bytes = rules.encode(&E::from_lengths(&lengths, rules)?, &[2u8, 0, 1])?;
///     Ok(rules.decode(&D::from_lengths(&lengths, rules)?, &bytes, 3)?)
/// }
/// assert_eq!(round_trip::<Code, TableDecoder>(&Convention::ZSTD)?, [2, 0, 1]);
/// assert!(round_trip::<Code, TableDecoder>(&Convention::JPEG).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait FromLengths: Sized {
    /// The coder of the codewords that [`Convention::code`] gives.
    ///
    /// # Errors
    /// As [`Convention::code`], and [`Error::Mismatch`] if this type cannot hold that code.
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, Error>;
}

impl FromLengths for Code {
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, Error> {
        convention.code(lengths)
    }
}

impl FromLengths for TableDecoder {
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, Error> {
        Ok(convention.decoder(&convention.code(lengths)?))
    }
}

impl Convention {
    /// For [`FromLengths`]: checks that a coder which always deals by `dealing`, and spends a bit
    /// on a lone symbol, can serve `lengths` under this convention. At most linear time.
    ///
    /// # Errors
    /// As [`FromLengths::from_lengths`].
    pub fn check_coder(&self, dealing: Dealing, lengths: &Lengths) -> Result<(), Error> {
        let q_source = lengths.q_source();
        self.check(q_source)?;
        if self.lone_symbol == LoneSymbol::EitherBit && q_source.counts() == [1] {
            return Err(Mismatch::LoneSymbol.into());
        }
        match self.check_dealt(dealing, q_source, || lengths.clone()) {
            Err(Mismatch::AllOnes) => Err(Error::AllOnes),
            outcome => Ok(outcome?),
        }
    }

    /// For [`Encode::check_writes`](crate::Encode::check_writes) and its like: checks the code of
    /// such a coder. It takes time for each length, and asks for the `lengths`, to compare every
    /// codeword, only if the dealings leave the answer open.
    ///
    /// # Errors
    /// The rule that the code breaks.
    pub fn check_dealt(
        &self,
        dealing: Dealing,
        q_source: &QSource,
        lengths: impl FnOnce() -> Lengths,
    ) -> Result<(), Mismatch> {
        self.check(q_source).map_err(|error| Mismatch::of(&error))?;
        if self.lone_symbol == LoneSymbol::ZeroBits && q_source.symbols() == 1 {
            return Err(Mismatch::LoneSymbol);
        }
        let reserves_ones = self.completeness == Completeness::AllOnesReserved;
        if dealing == self.dealing && (!reserves_ones || dealing == Dealing::ShortestFirst) {
            return Ok(());
        }
        let [mut ours, mut theirs] = [self.dealing, dealing].map(|it| Dealer::new(it, q_source));
        lengths().as_slice().iter().filter(|&&length| length > 0).try_for_each(|&length| {
            match theirs.deal(length) {
                codeword if codeword != ours.deal(length) => Err(Mismatch::Codewords),
                codeword if reserves_ones && codeword.is_all_ones() => Err(Mismatch::AllOnes),
                _ => Ok(()),
            }
        })
    }

    /// Checks explicit codewords, in O(n log n).
    pub(crate) fn check_code(&self, code: &Code) -> Result<(), Mismatch> {
        let with_end = self.with_end_of_string(code);
        let code = with_end.as_ref().unwrap_or(code);
        self.check_all_ones(code).map_err(|error| Mismatch::of(&error))?;
        match self.code(&code.lengths()) {
            Ok(dealt) if dealt == *code => Ok(()),
            _ if !self.stores_only_lengths() && self.table_of(code).is_ok() => Ok(()),
            Ok(_) if code.iter().count() == 1 => Err(Mismatch::LoneSymbol),
            Ok(_) => Err(Mismatch::Codewords),
            Err(error) => Err(Mismatch::of(&error)),
        }
    }

    /// Whether it has any rule for codes, beyond those of [`new`](Self::new).
    pub(super) fn restricts_codes(&self) -> bool {
        *self != Self::new().with_bit_order(self.bit_order).with_padding(self.padding)
    }

    /// Whether it is a preset whose format has no way to list the symbols of a length in any order.
    pub(super) fn stores_only_lengths(&self) -> bool {
        let presets =
            [Self::DEFLATE, Self::BROTLI, Self::HPACK, Self::BZIP2, Self::ZSTD, Self::VORBIS];
        presets.iter().any(|preset| preset.with_max_length(self.max_length) == *self)
    }

    /// All options in one number, which is not 0.
    fn key(&self) -> u32 {
        let Self { max_length, dealing, completeness, lone_symbol, bit_order, padding } = *self;
        let options =
            [dealing as u8, completeness as u8, lone_symbol as u8, bit_order as u8, padding as u8];
        options.iter().fold(1 << 8 | u32::from(max_length), |key, &it| key << 4 | u32::from(it))
    }
}

/// The last convention that a table was found to follow, so that no message pays for the check.
#[derive(Debug, Default)]
pub(crate) struct Approval(AtomicU32);

impl Approval {
    pub(crate) fn is_by(&self, convention: &Convention) -> bool {
        self.0.load(Relaxed) == convention.key()
    }

    pub(crate) fn grant(&self, convention: &Convention) {
        self.0.store(convention.key(), Relaxed);
    }

    pub(crate) fn get_or_check(
        &self,
        convention: &Convention,
        check: impl FnOnce() -> Result<(), Mismatch>,
    ) -> Result<(), Mismatch> {
        if self.is_by(convention) { Ok(()) } else { check().map(|()| self.grant(convention)) }
    }
}

impl Clone for Approval {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}

/// It is no part of a table's value.
impl PartialEq for Approval {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Approval {}

impl core::hash::Hash for Approval {
    fn hash<H: core::hash::Hasher>(&self, _: &mut H) {}
}
