//! A block, taken apart for an entropy coder.

use hc_block::Symbol;

use crate::Error;
use crate::buffer::Buffer;
use crate::format::{BYTE_STREAMS, MAX_BLOCK, MIN_MATCH};

/// How many items each stream has. A format stores these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    /// In symbols.
    pub literals: usize,
    /// The first is the number of matches, and no other is larger.
    pub bytes: [usize; BYTE_STREAMS],
    /// In bytes.
    pub extra_bits: usize,
}

/// The streams of one block. A [`Parser`](crate::Parser) fills them; a decoder calls
/// [`resize`](Self::resize) and fills them itself. Use one value for many blocks.
#[derive(Clone, Debug, Default)]
pub struct Streams<S: Symbol> {
    pub(crate) literals: Buffer<S>,
    pub(crate) bytes: [Buffer<u8>; BYTE_STREAMS],
    pub(crate) extra_bits: Buffer<u8>,
}

impl<S: Symbol> Streams<S> {
    /// The streams of an empty block.
    pub fn new() -> Self {
        Self::default()
    }

    /// The length of each stream.
    pub fn sizes(&self) -> Sizes {
        let bytes = self.bytes.each_ref().map(Buffer::len);
        Sizes { literals: self.literals.len(), bytes, extra_bits: self.extra_bits.len() }
    }

    /// Gives the streams these lengths, for a block of `block_len` symbols. They hold stale items
    /// until they are filled.
    ///
    /// # Errors
    /// [`Error::TooLong`], before anything is allocated. So sizes may come from untrusted input.
    pub fn resize(&mut self, sizes: Sizes, block_len: usize) -> Result<(), Error> {
        /// Of a match's three numbers: 17, 17 and 28 bits.
        const MOST_EXTRA_BYTES: usize = 8;
        let matches = sizes.bytes[0];
        let fits = block_len <= MAX_BLOCK
            && sizes.literals <= block_len
            && matches <= (block_len - sizes.literals) / MIN_MATCH as usize
            && sizes.bytes.iter().all(|&len| len <= matches)
            && sizes.extra_bits <= MOST_EXTRA_BYTES * matches;
        if !fits {
            return Err(Error::TooLong);
        }
        self.literals.resize(sizes.literals);
        for (stream, len) in self.bytes.iter_mut().zip(sizes.bytes) {
            stream.resize(len);
        }
        self.extra_bits.resize(sizes.extra_bits);
        Ok(())
    }

    /// The symbols that no match covers. Each has the bytes that it had in the data, so on a
    /// big-endian CPU its value is swapped.
    pub fn literals(&self) -> &[S] {
        self.literals.items()
    }

    /// The streams that are worth an entropy code each.
    pub fn bytes(&self) -> [&[u8]; BYTE_STREAMS] {
        self.bytes.each_ref().map(Buffer::items)
    }

    /// The low bits of lengths and offsets, which are not worth one.
    pub fn extra_bits(&self) -> &[u8] {
        self.extra_bits.items()
    }

    /// [`literals`](Self::literals), to be filled.
    pub fn literals_mut(&mut self) -> &mut [S] {
        self.literals.items_mut()
    }

    /// [`bytes`](Self::bytes), to be filled.
    pub fn bytes_mut(&mut self) -> [&mut [u8]; BYTE_STREAMS] {
        self.bytes.each_mut().map(Buffer::items_mut)
    }

    /// [`extra_bits`](Self::extra_bits), to be filled.
    pub fn extra_bits_mut(&mut self) -> &mut [u8] {
        self.extra_bits.items_mut()
    }
}

impl<S: Symbol> PartialEq for Streams<S> {
    fn eq(&self, other: &Self) -> bool {
        self.literals() == other.literals()
            && self.bytes() == other.bytes()
            && self.extra_bits() == other.extra_bits()
    }
}

impl<S: Symbol> Eq for Streams<S> {}
