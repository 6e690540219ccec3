//! Building and checking codes under a convention.

use alloc::vec;
use alloc::vec::Vec;

use super::{Completeness, Convention, LoneSymbol};
use crate::dealing::Dealer;
use crate::error::{Error, check_length, check_symbol_count};
use crate::{
    Code, Codeword, LengthBuilder, LengthLimited, Lengths, QSource, Ranking, Symbol, TableDecoder,
};

/// The lengths of least cost that the convention accepts.
///
/// Where it requires a complete code and too few symbols have a weight, the lowest symbols of
/// weight 0 fill in, so that two have length 1. It fails with [`Error::LimitTooSmall`], or with
/// [`Error::Incomplete`] if the alphabet has no such symbols.
impl LengthBuilder for Convention {
    type Error = Error;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        if self.completeness == Completeness::AllOnesReserved {
            let mut ranking = Ranking::of(weights)?;
            let q_source = ranking.limited_with_room(self.max_length)?;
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
        self.check_all_ones(Code::trusted(codewords))
    }

    /// The code of a table that lists the `symbols` from the shortest codeword to the longest, as
    /// JPEG's does. Within a length, codewords are dealt in the order of the list.
    ///
    /// Time and memory follow `alphabet_size`, which is the format's own bound on symbols, such as
    /// 256. The other two arguments may be unchecked input.
    ///
    /// # Errors
    /// As [`check`](Self::check); [`Error::TableSize`] unless there is one symbol per codeword;
    /// [`Error::RepeatedSymbol`]; and [`Error::OutsideAlphabet`].
    pub fn code_from_table<S: Symbol>(
        &self,
        q_source: &QSource,
        symbols: &[S],
        alphabet_size: usize,
    ) -> Result<Code, Error> {
        check_symbol_count(alphabet_size)?;
        if symbols.len() != q_source.symbols() {
            return Err(Error::TableSize { symbols: symbols.len(), codewords: q_source.symbols() });
        }
        let mut deal = self.dealer(q_source)?;
        let lengths = q_source.iter().flat_map(|(length, count)| (0..count).map(move |_| length));
        let mut codewords = vec![None; alphabet_size];
        for (position, (symbol, length)) in
            symbols.iter().map(|s| s.to_u32()).zip(lengths).enumerate()
        {
            let slot = codewords.get_mut(symbol as usize);
            let slot = slot.ok_or(Error::OutsideAlphabet { symbol, alphabet_size })?;
            if slot.replace(deal(length)).is_some() {
                return Err(Error::RepeatedSymbol { position });
            }
        }
        self.check_all_ones(Code::trusted(codewords.into_iter()))
    }

    /// The decoder of `code`. It is [`TableDecoder::new`], but for [`LoneSymbol::EitherBit`].
    pub fn decoder(&self, code: &Code) -> TableDecoder {
        let mut leaves: Vec<_> = code.by_codeword();
        if let (LoneSymbol::EitherBit, &[(codeword, symbol)]) = (self.lone_symbol, &*leaves)
            && codeword.length() == 1
        {
            leaves = vec![(Codeword::new(0, 1), symbol), (Codeword::new(1, 1), symbol)];
        }
        TableDecoder::from_leaves(&leaves)
    }

    /// Checks `q_source`, and returns what gives the next codeword of a length.
    fn dealer(&self, q_source: &QSource) -> Result<impl FnMut(u8) -> Codeword + use<>, Error> {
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
        let trivial = lone_bit || q_source.symbols() == 0;
        match self.completeness {
            Completeness::Required if !covers_all_bits => Err(Error::Incomplete),
            Completeness::RequiredUnlessTrivial if !covers_all_bits && !trivial => {
                Err(Error::Incomplete)
            }
            Completeness::AllOnesReserved if q_source.is_complete() => Err(Error::AllOnes),
            _ => Ok(()),
        }
    }

    fn check_all_ones(&self, code: Code) -> Result<Code, Error> {
        let all_ones = |word: Codeword| word.bits().trailing_ones() == word.length().max(1).into();
        if self.completeness == Completeness::AllOnesReserved
            && code.iter().any(|(_, word)| all_ones(word))
        {
            return Err(Error::AllOnes);
        }
        Ok(code)
    }
}
