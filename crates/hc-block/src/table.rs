//! The table that a format stores itself.

use std::marker::PhantomData;
use std::sync::OnceLock;

use hc_core::Lengths;

use crate::codes::{Codes, MAX_BLOCK_SYMBOLS, MAX_SYMBOLS, complete};
use crate::error::Damage;
use crate::stream::{Listing, ListingReader, ListingWriter, Ranks};
use crate::{Error, Kernel};

/// A type that a block holds: `u8`, `u16` or `u32`.
pub trait Symbol: hc_core::Symbol + bytemuck::Pod {}

impl Symbol for u8 {}
impl Symbol for u16 {}
impl Symbol for u32 {}

/// A code for blocks of `S`. Threads can share it, each with a [`Coder`](crate::Coder) of its own.
#[derive(Clone, Debug)]
pub struct Table<S> {
    pub(crate) listing: Listing,
    /// `None` for under two symbols, whose blocks take no bytes.
    pub(crate) codes: Option<Codes>,
    /// Only an encoder needs them.
    ranks: OnceLock<Ranks>,
    symbol: PhantomData<S>,
}

impl<S: Symbol> Table<S> {
    /// The table in which symbol `i` has the length `lengths[i]`, in linear time. Equal lengths give
    /// equal blocks, so a format may store those, or else what [`Self::write`] gives.
    ///
    /// If they leave room for more codewords, the longest are shortened until none is left. So no
    /// symbol costs more than its length, and a lone symbol costs nothing.
    ///
    /// # Errors
    /// [`Error::TooLong`], [`Error::TooManySymbols`] and [`Error::SymbolTooWide`].
    pub fn new(lengths: &Lengths) -> Result<Self, Error> {
        let (length, used) = (lengths.max_length(), lengths.q_source().symbols());
        if length > 64 {
            return Err(Error::TooLong { length });
        }
        if used > MAX_SYMBOLS {
            return Err(Error::TooManySymbols { symbols: used });
        }
        let entries = lengths.as_slice().iter().copied().zip(0..=u32::MAX);
        let (mut lengths, symbols): (Vec<u8>, Vec<u32>) =
            entries.filter(|&(length, _)| length > 0).unzip();
        match symbols[..] {
            [.., symbol] if S::from_u32(symbol).is_none() => {
                return Err(Error::SymbolTooWide { symbol, bits: S::BITS });
            }
            [] | [_] => lengths.fill(1),
            _ => complete(&mut lengths),
        }
        Ok(Self::of(Listing { symbols, lengths })?)
    }

    fn of(listing: Listing) -> Result<Self, Damage> {
        let mut codes = (listing.symbols.len() > 1).then(Codes::default);
        if let Some(codes) = &mut codes {
            codes.rebuild(size_of::<S>(), &listing.symbols, &listing.lengths)?;
        }
        Ok(Self { listing, codes, ranks: OnceLock::new(), symbol: PhantomData })
    }

    /// Appends the table in a compact form, in linear time. That takes some four to seven bits for each
    /// symbol that has a codeword, and every later release reads it.
    pub fn write(&self, out: &mut Vec<u8>) {
        let Listing { symbols, lengths } = &self.listing;
        ListingWriter::default().write(Kernel::best(), symbols, lengths, out);
    }

    /// Reads what [`Self::write`] wrote from the front of `bytes`, and returns the bytes that were used.
    ///
    /// A few bytes can stand for millions of symbols, so say how many the table can have. Time and
    /// memory are linear in `max_symbols` at most.
    ///
    /// # Errors
    /// [`Error::InvalidTable`].
    pub fn read(bytes: &[u8], max_symbols: usize) -> Result<(Self, usize), Error> {
        let (mut reader, mut unread) = (ListingReader::default(), bytes);
        reader.read(Kernel::best(), &mut unread, max_symbols, u32::MAX >> (32 - S::BITS))?;
        Ok((Self::of(reader.listing)?, bytes.len() - unread.len()))
    }

    /// The most bytes that `len` symbols can take, or `usize::MAX` if that is more.
    pub fn bound(&self, len: usize) -> usize {
        let Some(codes) = &self.codes else { return 0 };
        let full = (len / MAX_BLOCK_SYMBOLS).saturating_mul(codes.bound(MAX_BLOCK_SYMBOLS));
        full.saturating_add(codes.bound(len % MAX_BLOCK_SYMBOLS))
    }

    pub(crate) fn ranks(&self) -> &Ranks {
        self.ranks.get_or_init(|| Ranks::new(&self.listing.symbols, self.codes.as_ref()))
    }
}
