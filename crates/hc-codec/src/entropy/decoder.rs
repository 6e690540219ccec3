//! From a table and blocks to symbols.

use hc_block::Kernel;
use hc_block::raw::{
    Codes, Listing, ListingReader, Location, Probe, RankDirectory, Scratch, StringReader, take,
    take_array,
};

use super::LONE;
use crate::types::Damage;

/// A thread's kernel and buffers, for any number of streams.
#[derive(Debug, Default)]
pub(crate) struct Decoding {
    pub(crate) kernel: Kernel,
    /// Whether the blocks are part of more output than the caches hold.
    pub(crate) is_output_far: bool,
    scratch: Scratch,
    tables: ListingReader,
    strings: StringReader,
}

impl Decoding {
    /// Fills `string` from the front of `bytes`.
    pub(crate) fn read_string(
        &mut self,
        bytes: &mut &[u8],
        string: &mut [u8],
    ) -> Result<(), Damage> {
        self.strings.read(self.kernel, bytes, string)
    }

    /// A buffer for a table that a model reads itself.
    pub(crate) fn listing(&mut self) -> &mut Listing {
        &mut self.tables.listing
    }

    /// Fills `listing().lengths` with a string of `count` bytes.
    pub(crate) fn read_lengths(&mut self, bytes: &mut &[u8], count: usize) -> Result<(), Damage> {
        hc_block::raw::refit(&mut self.tables.listing.lengths, count);
        self.strings.read(self.kernel, bytes, &mut self.tables.listing.lengths)
    }
}

/// A code. Its methods take one table or one block from the front of `bytes`.
#[derive(Debug, Default)]
pub(crate) struct StreamDecoder {
    codes: Codes,
    /// Of one byte or two. Its blocks take no bytes.
    lone: Option<[u8; 2]>,
}

impl StreamDecoder {
    pub(super) fn of(codes: Codes) -> Self {
        Self { codes, lone: None }
    }

    /// Becomes the code of `listing`, for symbols of `width` bytes.
    pub(crate) fn set(&mut self, width: usize, listing: &Listing) -> Result<(), Damage> {
        self.lone = None;
        listing.build(width, &mut self.codes)
    }

    /// Takes a table of at most `count` symbols, of `width` bytes and up to `last`.
    pub(crate) fn read(
        &mut self,
        bytes: &mut &[u8],
        (width, last): (usize, u32),
        count: usize,
        with: &mut Decoding,
    ) -> Result<(), Damage> {
        self.set(width, with.tables.read(with.kernel, bytes, count, last)?)
    }

    /// The same for what [`StreamEncoder::fit`](super::StreamEncoder::fit) wrote, for `len` symbols.
    /// That bounds the time that a small record can take.
    pub(crate) fn read_fitted(
        &mut self,
        bytes: &mut &[u8],
        (width, last): (usize, u32),
        len: usize,
        with: &mut Decoding,
    ) -> Result<(), Damage> {
        if bytes.first() != Some(&LONE) {
            return self.read(bytes, (width, last), (last as usize + 1).min(len.max(256)), with);
        }
        take_array::<1>(bytes)?;
        let symbol = take(bytes, width)?;
        self.lone = Some([symbol[0], symbol[width - 1]]);
        if u32::from(symbol[0]) > last {
            return Err(Damage("a class of numbers does not exist"));
        }
        Ok(())
    }

    /// The bytes of a symbol, unless there is a lone one.
    pub(crate) fn width(&self) -> usize {
        self.codes.width()
    }

    /// Takes a block of `len` symbols, and fills `out` with those from number `first` on.
    pub(crate) fn decode(
        &self,
        bytes: &mut &[u8],
        (len, first): (usize, usize),
        out: &mut [u8],
        with: &mut Decoding,
    ) -> Result<(), Damage> {
        match self.lone {
            Some([low, high]) if low == high => out.fill(low),
            Some(symbol) => out.as_chunks_mut().0.fill(symbol),
            None if len == 0 => {}
            None => {
                self.codes.decode_range(with.kernel, bytes, &mut with.scratch, len, first, out)?
            }
        }
        Ok(())
    }

    /// The same where `out` is the original itself, and so may be written past the caches. The block's
    /// rank `directory` makes a part of it faster.
    pub(crate) fn decode_output(
        &self,
        bytes: &mut &[u8],
        (len, first): (usize, usize),
        directory: Option<&RankDirectory>,
        out: &mut [u8],
        with: &mut Decoding,
    ) -> Result<(), Damage> {
        let (kernel, scratch) = (with.kernel, &mut with.scratch);
        match directory {
            Some(known) => {
                self.codes.decode_ranked(kernel, bytes, scratch, (known, len, first), out)
            }
            None if with.is_output_far && out.len() == len * self.width() => {
                self.codes.decode_far(kernel, bytes, scratch, out)
            }
            None => self.codes.decode_range(kernel, bytes, scratch, len, first, out),
        }
    }

    /// Of the block of `len` symbols at the front of `bytes`.
    pub(crate) fn rank_directory(&self, kernel: Kernel, bytes: &[u8], len: usize) -> RankDirectory {
        self.codes.rank_directory(kernel, bytes, len)
    }

    /// Where `symbol` stands in the tree, if it has a codeword.
    pub(crate) fn locate(&self, symbol: u32) -> Option<Location> {
        self.codes.locate(symbol)
    }

    /// Takes a block of `len` symbols, to look into it without decoding it.
    pub(crate) fn probe<'a, 'b: 'a>(
        &'a self,
        bytes: &mut &'b [u8],
        len: usize,
        with: &'a mut Decoding,
    ) -> Result<Probe<'a>, Damage> {
        self.codes.probe(with.kernel, bytes, &mut with.scratch, len)
    }

    /// Roughly the memory held.
    pub(crate) fn heap_size(&self) -> usize {
        self.codes.heap_size()
    }
}
