//! A table as a frame stores it.

use super::strings::{StringReader, StringWriter};
use super::{MAX_TABLE_SYMBOLS, small};
use crate::Kernel;
use crate::error::Damage;
use crate::wire::{put_varint, take_size};

/// The longest codeword of a table inside a frame.
pub(crate) const MAX_LENGTH: u8 = 32;

/// Up to this many symbols, a table is stored in the small form.
const MAX_SMALL_SYMBOLS: usize = 256;

pub(super) const SYMBOL_TOO_LARGE: Damage = Damage("a table's symbol exceeds its type");

/// Each symbol of a code, with its length. In a frame, the symbols ascend.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) symbols: Vec<u32>,
    pub(crate) lengths: Vec<u8>,
}

/// Writes listings, reusing its buffers.
#[derive(Debug, Default)]
pub(crate) struct ListingWriter {
    pub(super) strings: Option<Box<StringWriter>>,
    pub(super) gap_classes: Vec<u8>,
}

impl ListingWriter {
    pub(crate) fn write(
        &mut self,
        kernel: Kernel,
        symbols: &[u32],
        lengths: &[u8],
        out: &mut Vec<u8>,
    ) {
        put_varint(out, symbols.len() as u64);
        if symbols.len() <= MAX_SMALL_SYMBOLS {
            small::write(symbols, lengths, out);
        } else {
            self.write_large(kernel, symbols, lengths, out);
        }
    }
}

/// Reads listings, reusing its buffers.
#[derive(Debug, Default)]
pub(crate) struct ListingReader {
    pub(super) strings: StringReader,
    pub(super) gap_classes: Vec<u8>,
    pub(super) listing: Listing,
}

impl ListingReader {
    /// Takes a listing of at most `max_count` symbols from `bytes`, which end with the kernels' slack.
    pub(crate) fn read(
        &mut self,
        kernel: Kernel,
        bytes: &mut &[u8],
        max_count: usize,
        max_symbol: u32,
    ) -> Result<&Listing, Damage> {
        let too_many = Damage("a table has more symbols than its blocks");
        let count = take_size(bytes, max_count.min(MAX_TABLE_SYMBOLS), too_many)?;
        if count <= MAX_SMALL_SYMBOLS {
            small::read(bytes, count, max_symbol, &mut self.listing)?;
        } else {
            self.read_large(kernel, bytes, count, max_symbol)?;
        }
        check_lengths(&self.listing)?;
        Ok(&self.listing)
    }
}

pub(super) fn check_lengths(listing: &Listing) -> Result<(), Damage> {
    let fit = listing.lengths.iter().copied().max() <= Some(MAX_LENGTH);
    if fit { Ok(()) } else { Err(Damage("a codeword is longer than 32 bits")) }
}
