//! Symbols of any ordered type.

use alloc::borrow::ToOwned;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::borrow::Borrow;

use crate::error::{Error, check_symbol_count};
use crate::{BitReader, BitWriter, Decode, DecodeError, Encode, EncodeError, PartialDecode};

/// Numbers distinct values, such as chars, strings or scattered integers, so that a code can
/// serve them.
///
/// ```
/// use hc_core::{Alphabet, BitOrder, BitReader, BitWriter, Code, Padding, TableDecoder};
///
/// let text = "to be or not to be";
/// let (alphabet, weights) = Alphabet::count(text.split(' ').map(String::from))?;
/// let code = Code::from_weights(&weights)?;
///
/// let mut writer = BitWriter::new(BitOrder::MsbFirst);
/// alphabet.encode(&code, text.split(' '), &mut writer)?;
/// assert_eq!(writer.position(), 12);
///
/// let bytes = writer.finish(Padding::Zeros);
/// let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst);
/// assert_eq!(alphabet.decode(&TableDecoder::new(&code), &mut reader, 6)?.join(" "), text);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alphabet<T> {
    symbols: Vec<T>,
    /// The indices, in ascending order of their symbols.
    ascending: Vec<u32>,
}

impl<T: Ord> Alphabet<T> {
    /// Numbers `symbols` in the order given. O(n log n).
    ///
    /// # Errors
    /// [`Error::RepeatedSymbol`], and [`Error::TooManySymbols`].
    pub fn new(symbols: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        let symbols: Vec<T> = symbols.into_iter().collect();
        check_symbol_count(symbols.len())?;
        let mut ascending: Vec<u32> = (0..symbols.len() as u32).collect();
        let symbol = |index: u32| &symbols[index as usize];
        ascending.sort_by_key(|&index| symbol(index));
        let repeats = ascending.windows(2).filter(|pair| symbol(pair[0]) == symbol(pair[1]));
        match repeats.map(|pair| pair[1] as usize).min() {
            Some(position) => Err(Error::RepeatedSymbol { position }),
            None => Ok(Self { symbols, ascending }),
        }
    }

    /// The alphabet of `(symbol, weight)` pairs, such as a map's or a
    /// [`Histogram`](crate::Histogram)'s, and the weights by index.
    ///
    /// Symbols are numbered in ascending order, so the code does not depend on that of the pairs.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn weighted(pairs: impl IntoIterator<Item = (T, u64)>) -> Result<(Self, Vec<u64>), Error> {
        let (symbols, weights): (Vec<T>, Vec<u64>) = pairs.into_iter().unzip();
        let Self { mut symbols, mut ascending } = Self::new(symbols)?;
        let weights = ascending.iter().map(|&index| weights[index as usize]).collect();
        symbols.sort_unstable();
        ascending.sort_unstable();
        Ok((Self { symbols, ascending }, weights))
    }

    /// The distinct symbols of `message`, numbered in ascending order, and how often each occurs.
    ///
    /// # Errors
    /// [`Error::TooManySymbols`].
    pub fn count(message: impl IntoIterator<Item = T>) -> Result<(Self, Vec<u64>), Error> {
        let mut counts = BTreeMap::new();
        message.into_iter().for_each(|symbol| *counts.entry(symbol).or_insert(0) += 1);
        Self::weighted(counts)
    }

    /// The index of `symbol`, by binary search.
    pub fn index<Q: Ord + ?Sized>(&self, symbol: &Q) -> Option<u32>
    where
        T: Borrow<Q>,
    {
        let at =
            self.ascending.binary_search_by(|&i| self.symbols[i as usize].borrow().cmp(symbol));
        at.ok().map(|at| self.ascending[at])
    }

    /// Writes the codewords of `message`.
    ///
    /// # Errors
    /// At the first symbol outside the alphabet or without a codeword. Those before it stay written.
    pub fn encode<'a, Q: Ord + ToOwned + ?Sized + 'a>(
        &self,
        code: &impl Encode,
        message: impl IntoIterator<Item = &'a Q>,
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError<Q::Owned>>
    where
        T: Borrow<Q>,
    {
        for (position, symbol) in message.into_iter().enumerate() {
            let codeword = self.index(symbol).and_then(|index| code.codeword(index));
            writer.write(codeword.ok_or_else(|| EncodeError::new(symbol.to_owned(), position))?);
        }
        Ok(())
    }
}

impl<T> Alphabet<T> {
    /// The symbol with that index.
    pub fn symbol(&self, index: u32) -> Option<&T> {
        self.symbols.get(index as usize)
    }

    /// The symbols, by index.
    pub fn symbols(&self) -> &[T] {
        &self.symbols
    }

    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    /// Whether there is no symbol.
    pub fn is_empty(&self) -> bool {
        self.symbols.is_empty()
    }

    /// Reads `count` symbols. Memory grows as in [`Decode::decode_vec`].
    ///
    /// # Errors
    /// As [`Decode::decode`], or [`DecodeError::OutsideAlphabet`] if the code has more symbols than
    /// the alphabet. The reader then stays where it was, so the call can be repeated with more input.
    pub fn decode(
        &self,
        decoder: &impl Decode,
        reader: &mut BitReader<'_>,
        count: usize,
    ) -> Result<Vec<T>, PartialDecode>
    where
        T: Clone,
    {
        let mut ahead = reader.clone();
        let indices: Vec<u32> = decoder.decode_vec(&mut ahead, count)?;
        let named = indices.into_iter().enumerate().map(|(decoded, symbol)| {
            let outside = PartialDecode::new(decoded, DecodeError::OutsideAlphabet { symbol });
            self.symbol(symbol).cloned().ok_or(outside)
        });
        let message = named.collect::<Result<_, _>>()?;
        *reader = ahead;
        Ok(message)
    }
}

impl<T> Default for Alphabet<T> {
    fn default() -> Self {
        Self { symbols: Vec::new(), ascending: Vec::new() }
    }
}
