//! Reading the records of a segment of words.

use std::ops::Range;

use super::{MAX_TOKEN_LENGTH, MAX_TOKENS, Vocabulary, is_narrow, window};
use crate::Kernel;
use crate::block::{MAX_BLOCK_SYMBOLS, Scratch};
use crate::buffer::{make_room, refit};
use crate::error::Damage;
use crate::table::strings::StringReader;
use crate::table::{Listing, MAX_LENGTH, Table};
use crate::wire::{take, take_size};

const TOO_LARGE: Damage = Damage("a vocabulary is larger than the text that it is for");

/// Most suffixes are at most this long, and so are copied without a call.
const SHORT_SUFFIX: usize = 16;

/// Its methods take a record from the front of `bytes`, which end with the kernels' slack.
#[derive(Debug, Default)]
pub(crate) struct WordReader {
    strings: StringReader,
    listing: Listing,
    prefix_lengths: Vec<u8>,
    suffix_lengths: Vec<u8>,
    suffixes: Vec<u8>,
    lanes: Vec<u8>,
}

impl WordReader {
    /// Reads the code and the vocabulary for blocks of `length` bytes in all. That bounds the memory.
    pub(crate) fn read_table(
        &mut self,
        kernel: Kernel,
        bytes: &mut &[u8],
        length: usize,
        table: &mut Table,
        vocabulary: &mut Vocabulary,
    ) -> Result<(), Damage> {
        let most = length.min(MAX_TOKENS);
        let words = take_size(bytes, most, TOO_LARGE)?;
        let count = words + take_size(bytes, most - words, TOO_LARGE)?;
        for string in
            [&mut self.listing.lengths, &mut self.prefix_lengths, &mut self.suffix_lengths]
        {
            refit(string, count);
            self.strings.read(kernel, bytes, string)?;
        }
        let sum = |lengths: &[u8]| lengths.iter().map(|&length| u32::from(length)).sum::<u32>();
        let suffix_size = sum(&self.suffix_lengths) as usize;
        if suffix_size + sum(&self.prefix_lengths) as usize > length {
            return Err(TOO_LARGE);
        }
        refit(&mut self.suffixes, suffix_size);
        self.strings.read(kernel, bytes, &mut self.suffixes)?;

        self.number_by_code_length()?;
        if is_narrow(count) {
            table.rebuild::<2>(&self.listing)?;
        } else {
            table.rebuild::<4>(&self.listing)?;
        }
        self.expand(words, vocabulary)
    }

    /// Makes each token's symbol its place in canonical order, so that the frequent tokens share a
    /// few cache lines.
    fn number_by_code_length(&mut self) -> Result<(), Damage> {
        let Listing { symbols, lengths } = &mut self.listing;
        let mut next = [0; 256];
        lengths.iter().for_each(|&length| next[usize::from(length)] += 1);
        if next[usize::from(MAX_LENGTH) + 1..].iter().any(|&count| count > 0) {
            return Err(Damage("a codeword is longer than 32 bits"));
        }
        next.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
        make_room(symbols, lengths.len());
        symbols.extend(lengths.iter().map(|&length| {
            next[usize::from(length)] += 1;
            next[usize::from(length)] - 1
        }));
        Ok(())
    }

    /// Undoes the front coding.
    fn expand(&self, words: usize, vocabulary: &mut Vocabulary) -> Result<(), Damage> {
        let parts = self.prefix_lengths.iter().zip(&self.suffix_lengths);
        vocabulary.reset(parts.clone().map(|(&prefix, &suffix)| prefix.saturating_add(suffix)));
        let (mut token, mut length) = ([0; MAX_TOKEN_LENGTH + SHORT_SUFFIX], 0);
        let mut suffixes = &self.suffixes[..];
        for (index, (&symbol, (&prefix, &suffix))) in
            self.listing.symbols.iter().zip(parts).enumerate()
        {
            let (prefix, suffix) = (usize::from(prefix), usize::from(suffix));
            if prefix > length || !(1..=MAX_TOKEN_LENGTH).contains(&(prefix + suffix)) {
                return Err(Damage(
                    "a token is empty, too long, or shares bytes that are not there",
                ));
            }
            length = prefix + suffix;
            if suffix <= SHORT_SUFFIX {
                token[prefix..][..SHORT_SUFFIX].copy_from_slice(&window::<SHORT_SUFFIX>(suffixes));
            } else {
                token[prefix..length].copy_from_slice(&suffixes[..suffix]);
            }
            suffixes = &suffixes[suffix..];
            vocabulary.set(symbol, &token, length, index < words);
        }
        Ok(())
    }

    /// Reads the symbols of a coded block of `length` bytes.
    pub(crate) fn read_block(
        &mut self,
        kernel: Kernel,
        bytes: &mut &[u8],
        length: usize,
        (table, vocabulary): (&Table, &Vocabulary),
        scratch: &mut Scratch,
    ) -> Result<(), Damage> {
        let too_many = Damage("a block has too many tokens");
        let count = take_size(bytes, length.min(MAX_BLOCK_SYMBOLS), too_many)?;
        if count == 0 {
            return Err(Damage("a block has no tokens"));
        }
        let size = if is_narrow(vocabulary.len()) {
            self.lanes.resize(2 * count, 0);
            table.decode(kernel.ops2(), bytes, scratch, self.lanes.as_chunks_mut().0)
        } else {
            self.lanes.resize(4 * count, 0);
            table.decode(kernel.ops4(), bytes, scratch, self.lanes.as_chunks_mut().0)
        };
        take(bytes, size?).map(drop)
    }

    /// Spells the block that was read last, as [`Vocabulary::spell_part`] does.
    pub(crate) fn spell(
        &self,
        vocabulary: &Vocabulary,
        wanted: Range<usize>,
        out: &mut [u8],
    ) -> Result<Range<usize>, Damage> {
        if is_narrow(vocabulary.len()) {
            vocabulary.spell_part::<2>(self.lanes.as_chunks().0, wanted, out)
        } else {
            vocabulary.spell_part::<4>(self.lanes.as_chunks().0, wanted, out)
        }
    }
}
