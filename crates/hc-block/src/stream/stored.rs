//! A table as a frame stores it, in the form that suits its size.

use super::listing::Listing;
use super::strings::{StringReader, StringWriter};
use super::{large, small};
use crate::Kernel;
use crate::codes::MAX_SYMBOLS;
use crate::error::Damage;
use crate::wire::{put_varint, take_size};

/// Up to this many symbols, a table is stored in the small form.
const MAX_SMALL_SYMBOLS: usize = 256;

/// Writes listings, reusing its buffers.
#[derive(Debug, Default)]
pub struct ListingWriter {
    strings: Option<Box<StringWriter>>,
    gap_classes: Vec<u8>,
}

impl ListingWriter {
    /// Appends ascending `symbols` with their `lengths`.
    pub fn write(&mut self, kernel: Kernel, symbols: &[u32], lengths: &[u8], out: &mut Vec<u8>) {
        put_varint(out, symbols.len() as u64);
        if symbols.len() <= MAX_SMALL_SYMBOLS {
            small::write(symbols, lengths, out);
        } else {
            let strings = self.strings.get_or_insert_default();
            large::write(kernel, (strings, &mut self.gap_classes), symbols, lengths, out);
        }
    }
}

/// Reads listings, reusing its buffers.
#[derive(Debug, Default)]
pub struct ListingReader {
    strings: StringReader,
    /// The last that was read.
    pub listing: Listing,
    gap_classes: Vec<u8>,
}

impl ListingReader {
    /// Takes a listing of at most `max_count` symbols from `bytes`.
    ///
    /// # Errors
    /// If it breaks a rule of its form, or has a symbol over `max_symbol`.
    pub fn read(
        &mut self,
        kernel: Kernel,
        bytes: &mut &[u8],
        max_count: usize,
        max_symbol: u32,
    ) -> Result<&Listing, Damage> {
        let Self { strings, listing, gap_classes } = self;
        let too_many = Damage("a table has more symbols than its blocks");
        let count = take_size(bytes, max_count.min(MAX_SYMBOLS), too_many)?;
        if count <= MAX_SMALL_SYMBOLS {
            small::read(bytes, count, max_symbol, listing)?;
        } else {
            large::read(kernel, (strings, gap_classes), bytes, count, max_symbol, listing)?;
        }
        Ok(listing)
    }
}
