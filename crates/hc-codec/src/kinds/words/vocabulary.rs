//! A vocabulary as the decoder holds it, and the loop that spells tokens out.

use std::ops::Range;

use hc_block::raw::{Lane, make_room, refit, value};

use super::window;
use crate::types::Damage;

/// All that the loop needs of a token, in one piece that it copies whole: the next token overwrites
/// the excess.
///
/// | Bytes | Short token | Long token |
/// |---|---|---|
/// | 0–13 | its bytes, then a space | 0–3: where its bytes are; 4: how many |
/// | 14 | how many, counting the space after a word | 0 |
/// | 15 | 1 for a word, 0 for a separator | the same |
type Entry = [u8; ENTRY_SIZE];
const ENTRY_SIZE: usize = 16;
const LONG_LENGTH: usize = 4;
const STEP: usize = 14;
const IS_WORD: usize = 15;

/// Tokens are spelled in groups, whose places in a window of the output fit a byte.
const GROUP: usize = 16;
const GROUP_WINDOW: usize = 256 + ENTRY_SIZE;
const _: () = assert!(GROUP * STEP < 256);

/// An extent is a token's length, with this bit set for a word.
const WORD_BIT: u32 = 15;

const WRONG_LENGTH: Damage = Damage("a block's tokens do not add up to its length");

#[derive(Debug, Default)]
pub(super) struct Vocabulary {
    /// By symbol.
    entries: Vec<Entry>,
    long_tokens: Vec<u8>,
    /// By symbol, and small enough to stay in the cache while tokens are only skipped.
    extents: Vec<u16>,
}

impl Vocabulary {
    /// Makes room for tokens of these lengths, each of which must then be [`set`](Self::set).
    pub(super) fn reset(&mut self, lengths: impl ExactSizeIterator<Item = u8>) {
        refit(&mut self.entries, lengths.len());
        refit(&mut self.extents, lengths.len());
        let long = lengths.map(|length| if length < STEP as u8 { 0 } else { u32::from(length) });
        make_room(&mut self.long_tokens, long.sum::<u32>() as usize);
    }

    /// The token is the first `length` of `bytes`.
    #[inline]
    pub(super) fn set(&mut self, symbol: u32, bytes: &[u8], length: usize, is_word: bool) {
        let entry = &mut self.entries[symbol as usize];
        if length < STEP {
            *entry = window(bytes);
            entry[length] = b' ';
            entry[STEP] = length as u8 + u8::from(is_word);
        } else {
            entry[..LONG_LENGTH].copy_from_slice(&(self.long_tokens.len() as u32).to_le_bytes());
            (entry[LONG_LENGTH], entry[STEP]) = (length as u8, 0);
            self.long_tokens.extend_from_slice(&bytes[..length]);
        }
        entry[IS_WORD] = is_word.into();
        self.extents[symbol as usize] = length as u16 | u16::from(is_word) << WORD_BIT;
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Its bytes, and whether it is a word.
    #[inline]
    pub(super) fn token(&self, symbol: u32) -> (&[u8], bool) {
        let entry = &self.entries[symbol as usize];
        (self.bytes_of(entry), entry[IS_WORD] == 1)
    }

    #[inline]
    fn bytes_of<'a>(&'a self, entry: &'a Entry) -> &'a [u8] {
        match entry[STEP] {
            0 => {
                &self.long_tokens[u32::from_le_bytes(window(entry)) as usize..]
                    [..entry[LONG_LENGTH].into()]
            }
            step => &entry[..usize::from(step - entry[IS_WORD])],
        }
    }

    pub(super) fn heap_size(&self) -> usize {
        self.entries.capacity() * ENTRY_SIZE
            + self.extents.capacity() * 2
            + self.long_tokens.capacity()
    }

    /// `out` is the text of `symbols`, which are all in the vocabulary. Fills a part of it that
    /// covers `wanted`, and returns that part.
    pub(super) fn spell_part<const W: usize>(
        &self,
        symbols: &[Lane<W>],
        wanted: Range<usize>,
        out: &mut [u8],
    ) -> Result<Range<usize>, Damage> {
        let (mut first, mut last) = ((0, 0), (symbols.len(), out.len()));
        if wanted != (0..out.len()) {
            for (index, position) in self.group_starts(symbols) {
                if position <= wanted.start {
                    first = (index, position);
                } else if position >= wanted.end {
                    last = (index, position);
                    break;
                }
            }
        }
        self.spell(&symbols[first.0..last.0], out.get_mut(first.1..last.1).ok_or(WRONG_LENGTH)?)?;
        Ok(first.1..last.1)
    }

    /// The index of each group's first token but the first group's, and where that token starts.
    fn group_starts<const W: usize>(
        &self,
        symbols: &[Lane<W>],
    ) -> impl Iterator<Item = (usize, usize)> {
        let extent = |symbol| u32::from(self.extents[value(symbol) as usize]);
        let mut position = 0;
        symbols.windows(GROUP + 1).step_by(GROUP).zip(1..).map(move |(group, number)| {
            let extents: [u32; GROUP + 1] = std::array::from_fn(|at| extent(group[at]));
            for pair in extents.windows(2) {
                position += (pair[0] & 0xFF) + ((pair[0] & pair[1]) >> WORD_BIT);
            }
            (number * GROUP, position as usize)
        })
    }

    /// Fills `out` with the tokens of `symbols`.
    ///
    /// Every word is written with a space after it, which a separator takes back.
    #[inline(never)]
    fn spell<const W: usize>(&self, mut symbols: &[Lane<W>], out: &mut [u8]) -> Result<(), Damage> {
        let (mut at, mut after_word) = (0, 0);
        let entries = &self.entries[..];
        while let Some(&symbol) = symbols.first() {
            let base = at - usize::from(after_word);
            if let Some(group) = symbols.first_chunk::<GROUP>()
                && let Some(window) =
                    out.get_mut(base..).and_then(<[u8]>::first_chunk_mut::<GROUP_WINDOW>)
            {
                let (mut place, mut done) = (after_word, 0);
                for &symbol in group {
                    let entry = &entries[value(symbol) as usize];
                    if entry[STEP] == 0 {
                        break;
                    }
                    place -= u8::from(entry[IS_WORD] < after_word);
                    window[place.into()..][..ENTRY_SIZE].copy_from_slice(entry);
                    (place, after_word, done) = (place + entry[STEP], entry[IS_WORD], done + 1);
                }
                (at, symbols) = (base + usize::from(place), &symbols[done..]);
                if done > 0 {
                    continue;
                }
            }
            let entry = &entries[value(symbol) as usize];
            at -= usize::from(entry[IS_WORD] < after_word);
            at += self.spell_one(entry, out.get_mut(at..).ok_or(WRONG_LENGTH)?)?;
            (after_word, symbols) = (entry[IS_WORD], &symbols[1..]);
        }
        // The space after the last word is the block's only if there is room for it.
        let fits = at == out.len() || at == out.len() + usize::from(after_word);
        if fits { Ok(()) } else { Err(WRONG_LENGTH) }
    }

    /// For a long token, or one near the end of the block. Returns the step.
    #[inline]
    fn spell_one(&self, entry: &Entry, out: &mut [u8]) -> Result<usize, Damage> {
        if let (Some(window), step @ 1..) = (out.first_chunk_mut(), entry[STEP]) {
            *window = *entry;
            return Ok(step.into());
        }
        let space = usize::from(entry[IS_WORD]);
        let token = self.bytes_of(entry);
        let (out, rest) = out.split_at_mut_checked(token.len()).ok_or(WRONG_LENGTH)?;
        out.copy_from_slice(token);
        if let Some(next) = rest.first_mut() {
            *next = b' ';
        }
        Ok(token.len() + space)
    }
}
