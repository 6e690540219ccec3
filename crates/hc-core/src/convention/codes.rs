//! Building and checking codes under a convention.

use alloc::vec;

use super::{Completeness, Convention, LoneSymbol};
use crate::dealing::Dealer;
use crate::error::{Error, check_length};
use crate::{
    Code, Codeword, LengthBuilder, LengthLimited, Lengths, QSource, Ranking, TableDecoder,
};

/// The limit of Brotli's code of the code lengths (RFC 7932, 3.5).
const BROTLI_HEADER_LIMIT: u8 = 5;

/// The lengths of least cost that the convention accepts.
///
/// Where it requires a complete code and too few symbols have a weight, the lowest symbols of
/// weight 0 fill in, so that two have length 1. It fails with [`Error::LimitTooSmall`], or with
/// [`Error::Incomplete`] if the alphabet has no such symbols. Under [`Completeness::EverySymbol`]
/// all symbols of weight 0 get a codeword, where they cost the others least.
impl LengthBuilder for Convention {
    type Error = Error;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        if self.completeness == Completeness::AllOnesReserved {
            let mut ranking = Ranking::of(weights)?;
            let q_source = ranking.limited_with_room(self.max_length)?;
            return Ok(ranking.lengths(&q_source));
        }
        if self.completeness == Completeness::EverySymbol {
            let mut ranking = Ranking::of_all(weights)?;
            let q_source = ranking.limited(self.max_length)?;
            return Ok(ranking.lengths(&q_source));
        }
        let lengths = LengthLimited::new(self.max_length).lengths(weights)?;
        if self.check_completeness(lengths.q_source()).is_ok() {
            return Ok(lengths);
        }
        let missing = 2 - lengths.q_source().symbols();
        let mut lengths = lengths.into_vec();
        let fillers = lengths.iter_mut().filter(|length| **length == 0);
        fillers.take(missing).for_each(|length| *length = 1);
        let lengths = Lengths::new(lengths)?;
        self.check(lengths.q_source())?;
        Ok(lengths)
    }
}

impl Convention {
    /// Checks a code's shape against the limit and the rule on completeness.
    ///
    /// # Errors
    /// [`Error::TooLong`], [`Error::Incomplete`] or [`Error::AllOnes`].
    pub fn check(&self, q_source: &QSource) -> Result<(), Error> {
        check_length(q_source.max_length().into(), self.max_length)?;
        self.check_completeness(q_source)
    }

    /// The codewords for `lengths`, in linear time.
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn code(&self, lengths: &Lengths) -> Result<Code, Error> {
        let mut deal = self.dealer(lengths.q_source())?;
        let codewords = lengths.as_slice().iter().map(|&length| (length > 0).then(|| deal(length)));
        let code = Code::trusted(codewords);
        self.check_all_ones(&code)?;
        code.approval().grant(self);
        Ok(code)
    }

    /// The decoder of `code`. It is [`TableDecoder::new`], but for [`LoneSymbol::EitherBit`] and
    /// [`Completeness::EndOfStringReserved`].
    pub fn decoder(&self, code: &Code) -> TableDecoder {
        let mut leaves = code.by_codeword();
        leaves.pop_if(|&mut (codeword, symbol)| self.is_end_of_string(symbol, codeword));
        if let (LoneSymbol::EitherBit, &[(codeword, symbol)]) = (self.lone_symbol, &*leaves)
            && codeword.length() == 1
        {
            leaves = vec![(Codeword::new(0, 1), symbol), (Codeword::new(1, 1), symbol)];
        }
        let decoder = TableDecoder::from_leaves(&leaves);
        if code.approval().is_by(self) {
            decoder.approval().grant(self);
        }
        decoder
    }

    /// Checks `q_source`, and returns what gives the next codeword of a length.
    pub(super) fn dealer(
        &self,
        q_source: &QSource,
    ) -> Result<impl FnMut(u8) -> Codeword + use<>, Error> {
        self.check(q_source)?;
        let takes_no_bits = self.lone_symbol == LoneSymbol::ZeroBits && q_source.symbols() == 1;
        let mut dealer = Dealer::new(self.dealing, q_source);
        Ok(move |length| if takes_no_bits { Codeword::EMPTY } else { dealer.deal(length) })
    }

    fn check_completeness(&self, q_source: &QSource) -> Result<(), Error> {
        let lone_bit = q_source.counts() == [1];
        let covers_all_bits = q_source.is_complete()
            || match self.lone_symbol {
                LoneSymbol::OneBit => false,
                LoneSymbol::EitherBit => lone_bit,
                LoneSymbol::ZeroBits => q_source.symbols() == 1,
            };
        let allowed = match self.completeness {
            Completeness::AllOnesReserved if q_source.is_complete() => return Err(Error::AllOnes),
            Completeness::Unchecked | Completeness::EverySymbol | Completeness::AllOnesReserved => {
                true
            }
            Completeness::Required | Completeness::EndOfStringReserved => covers_all_bits,
            Completeness::RequiredUnlessTrivial => {
                covers_all_bits || lone_bit || q_source.symbols() == 0
            }
            Completeness::RequiredUnlessLone => {
                let lone_in_header =
                    q_source.symbols() == 1 && self.max_length <= BROTLI_HEADER_LIMIT;
                q_source.is_complete() || lone_bit || lone_in_header
            }
        };
        if allowed { Ok(()) } else { Err(Error::Incomplete) }
    }

    pub(super) fn check_all_ones(&self, code: &Code) -> Result<(), Error> {
        if self.completeness == Completeness::AllOnesReserved
            && code.leaves().any(|(word, _)| word.is_all_ones())
        {
            return Err(Error::AllOnes);
        }
        Ok(())
    }
}
