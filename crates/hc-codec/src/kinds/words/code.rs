//! Reading the records of a segment of words.

use std::any::Any;
use std::ops::Range;

use hc_block::raw::{Listing, MAX_BLOCK_SYMBOLS, make_room, refit, take_size};

use super::prefilter::WordPrefilter;
use super::vocabulary::Vocabulary;
use super::{MAX_TOKEN_LENGTH, MAX_TOKENS, is_narrow, window};
use crate::entropy::StreamDecoder;
use crate::model::{Code, History, Prefilter, Query, Target, Workspace};
use crate::types::Damage;

const TOO_LARGE: Damage = Damage("a vocabulary is larger than the text that it is for");

/// Most suffixes are at most this long, and so are copied without a call.
const SHORT_SUFFIX: usize = 16;

#[derive(Debug, Default)]
struct Buffers {
    prefix_lengths: Vec<u8>,
    suffix_lengths: Vec<u8>,
    suffixes: Vec<u8>,
    /// A block's tokens, as lanes.
    tokens: Vec<u8>,
}

#[derive(Debug, Default)]
pub(super) struct WordCode {
    has_repeats: bool,
    stream: StreamDecoder,
    vocabulary: Vocabulary,
}

impl Code for WordCode {
    fn read(
        &mut self,
        bytes: &mut &[u8],
        length: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        History::clear(work);
        let Buffers { prefix_lengths, suffix_lengths, suffixes, .. } = work.buffers.get();
        let streams = &mut work.streams;
        let most = length.min(MAX_TOKENS);
        let words = take_size(bytes, most, TOO_LARGE)?;
        let count = words + take_size(bytes, most - words, TOO_LARGE)?;
        streams.read_lengths(bytes, count)?;
        for string in [&mut *prefix_lengths, &mut *suffix_lengths] {
            refit(string, count);
            streams.read_string(bytes, string)?;
        }
        let sum = |lengths: &[u8]| lengths.iter().map(|&length| u32::from(length)).sum::<u32>();
        let suffix_size = sum(suffix_lengths) as usize;
        if suffix_size + sum(prefix_lengths) as usize > length {
            return Err(TOO_LARGE);
        }
        refit(suffixes, suffix_size);
        streams.read_string(bytes, suffixes)?;

        let listing = streams.listing();
        number_by_code_length(listing);
        self.stream.set(if is_narrow(count) { 2 } else { 4 }, listing)?;
        self.expand(words, &listing.symbols, [prefix_lengths, suffix_lengths, suffixes])
    }

    fn decode(
        &self,
        bytes: &mut &[u8],
        Target { out, history, wanted, .. }: Target<'_>,
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        let too_many = Damage("a block has too many tokens");
        let (out, most) =
            (&mut out[history..], MAX_BLOCK_SYMBOLS << if self.has_repeats { 2 } else { 0 });
        let count = take_size(bytes, out.len().min(most), too_many)?;
        if count == 0 {
            return Err(Damage("a block has no tokens"));
        }
        let spell = |tokens: &[u8]| match self.stream.width() {
            2 => self.vocabulary.spell_part::<2>(tokens.as_chunks().0, wanted, out),
            _ => self.vocabulary.spell_part::<4>(tokens.as_chunks().0, wanted, out),
        };
        if self.has_repeats {
            return History::replay(&self.stream, bytes, count, work, spell);
        }
        let Buffers { tokens, .. } = work.buffers.get();
        tokens.resize(self.stream.width() * count, 0);
        self.stream.decode(bytes, (count, 0), tokens, &mut work.streams)?;
        spell(tokens)
    }

    fn heap_size(&self) -> usize {
        size_of::<Self>() + self.stream.heap_size() + self.vocabulary.heap_size()
    }
}

pub(crate) fn prefilter<'a>(
    code: &'a dyn Any,
    query: Query<'a>,
) -> Option<Box<dyn Prefilter + 'a>> {
    let WordCode { stream, vocabulary, .. } = code.downcast_ref()?;
    Some(Box::new(WordPrefilter::new(stream, vocabulary, query)?))
}

impl WordCode {
    pub(super) fn new(has_repeats: bool) -> Self {
        Self { has_repeats, ..Self::default() }
    }

    /// Undoes the front coding. The first `words` tokens are words.
    fn expand(
        &mut self,
        words: usize,
        symbols: &[u32],
        [prefix_lengths, suffix_lengths, mut suffixes]: [&[u8]; 3],
    ) -> Result<(), Damage> {
        let parts = prefix_lengths.iter().zip(suffix_lengths);
        self.vocabulary
            .reset(parts.clone().map(|(&prefix, &suffix)| prefix.saturating_add(suffix)));
        let (mut token, mut length) = ([0; MAX_TOKEN_LENGTH + SHORT_SUFFIX], 0);
        for (index, (&symbol, (&prefix, &suffix))) in symbols.iter().zip(parts).enumerate() {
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
            self.vocabulary.set(symbol, &token, length, index < words);
        }
        Ok(())
    }
}

/// Makes each token's symbol its place in canonical order, so that the frequent tokens share a few
/// cache lines.
fn number_by_code_length(Listing { symbols, lengths }: &mut Listing) {
    let mut next = [0; 256];
    lengths.iter().for_each(|&length| next[usize::from(length)] += 1);
    next.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
    make_room(symbols, lengths.len());
    symbols.extend(lengths.iter().map(|&length| {
        next[usize::from(length)] += 1;
        next[usize::from(length)] - 1
    }));
}
