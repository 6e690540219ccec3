//! The short cut for words: only a block that holds the phrase is spelled out.

use hc_block::raw::{MAX_BLOCK_SYMBOLS, Probe, take_size};

use super::anchor::{Anchor, MAX_KEY_LENGTH};
use super::vocabulary::Vocabulary;
use crate::entropy::StreamDecoder;
use crate::model::{FilteredBlock, Prefilter, Query, Tail, Workspace};
use crate::types::Damage;

/// The ends of each block are spelled token by token, which does not pay for a longer phrase.
const MAX_PHRASE_LENGTH: usize = 256;

/// How many tokens are decoded in the time that a candidate is ruled out.
const CANDIDATE_COST: usize = 100;

pub(super) struct WordPrefilter<'a> {
    stream: &'a StreamDecoder,
    query: Query<'a>,
    /// The part of the phrase that is looked for among the tokens.
    key: &'a [u8],
    anchor: Anchor,
    places: Vec<usize>,
    passage: Passage<'a>,
    /// The end of the last block, if no match can cross it.
    closed_at: Option<u64>,
}

impl<'a> WordPrefilter<'a> {
    pub(super) fn new(
        stream: &'a StreamDecoder,
        vocabulary: &'a Vocabulary,
        query: Query<'a>,
    ) -> Option<Self> {
        let (phrase, is_solid) = (query.phrase, |&byte: &u8| byte != b' ');
        // Context may come from the end of any block, which only spelling it all can tell.
        if query.margin > 0 || phrase.len() > MAX_PHRASE_LENGTH {
            return None;
        }
        let key = &phrase[phrase.iter().position(is_solid)?..];
        let key = &key[..=key.iter().take(MAX_KEY_LENGTH).rposition(is_solid)?];
        let anchor = Anchor::choose(key, vocabulary, stream)?;
        let passage = Passage { vocabulary, symbols: Vec::new(), text: Vec::new() };
        let pays = anchor.share * (CANDIDATE_COST as f64) < 1.0;
        pays.then_some(Self {
            stream,
            query,
            key,
            anchor,
            places: Vec::new(),
            passage,
            closed_at: None,
        })
    }
}

impl Prefilter for WordPrefilter<'_> {
    fn filter(
        &mut self,
        bytes: &mut &[u8],
        block: FilteredBlock<'_>,
        work: &mut Workspace,
    ) -> Option<Tail> {
        let Self { query, key, anchor, places, passage, closed_at, .. } = self;
        let (length, overlap) = (block.out.len(), query.overlap);
        let count = take_size(bytes, length.min(MAX_BLOCK_SYMBOLS), Damage("")).ok()?;
        if count == 0 || length <= 2 * query.phrase.len() {
            return None;
        }
        let probe = &mut self.stream.probe(bytes, count, &mut work.streams).ok()?;

        let (mut most, after) = (count / CANDIDATE_COST, key.len() - 1 - anchor.place);
        for &(symbol, location) in &anchor.locations {
            places.clear();
            probe.places_of(location, most, places)?;
            most -= places.len();
            for &place in places.iter() {
                if anchor.may_spell(probe, symbol, (place, count)) {
                    let text = passage.around(probe, (place, count), anchor.place, after);
                    if text.windows(key.len()).any(|window| window[0] == key[0] && window == *key) {
                        return None;
                    }
                }
            }
        }

        if *closed_at != Some(block.position) {
            let head = passage.around(probe, (0, count), 0, overlap).get(..overlap)?;
            block.out[..overlap].copy_from_slice(head);
            block.parts.push(0..overlap);
        }
        // Mostly the last token alone shows that no match crosses the end.
        passage.around(probe, (count - 1, count), 0, 0);
        let mut is_open = passage.is_open(*query);
        if is_open || block.following < overlap {
            let tail = passage.around(probe, (count - 1, count), overlap, 0);
            block.out[length - overlap..]
                .copy_from_slice(&tail[tail.len().checked_sub(overlap)?..]);
            block.parts.push(length - overlap..length);
            is_open = passage.is_open(*query);
        }
        *closed_at = (!is_open).then_some(block.position + length as u64);
        Some(if is_open && passage.ends_with_word() { Tail::Unsure } else { Tail::Sure })
    }
}

/// A few tokens of a block, and their text.
struct Passage<'a> {
    vocabulary: &'a Vocabulary,
    symbols: Vec<u32>,
    text: Vec<u8>,
}

impl Passage<'_> {
    /// The token at `place` of `count`, with at least so many bytes beside it as far as the block has them.
    fn around(
        &mut self,
        probe: &mut Probe<'_>,
        (place, count): (usize, usize),
        before: usize,
        after: usize,
    ) -> &[u8] {
        self.symbols.clear();
        self.symbols.push(probe.symbol_at(place));
        self.extend(probe, (0..place).rev(), before);
        self.symbols.reverse();
        self.extend(probe, place + 1..count, after);
        self.text.clear();
        let mut after_word = false;
        for &symbol in &self.symbols {
            let (token, is_word) = self.vocabulary.token(symbol);
            self.text.extend((after_word && is_word).then_some(b' '));
            self.text.extend_from_slice(token);
            after_word = is_word;
        }
        &self.text
    }

    fn extend(
        &mut self,
        probe: &mut Probe<'_>,
        mut places: impl Iterator<Item = usize>,
        bytes: usize,
    ) {
        let mut length = 0;
        while let Some(place) = places.next().filter(|_| length < bytes) {
            let symbol = probe.symbol_at(place);
            let (token, is_word) = self.vocabulary.token(symbol);
            length += token.len() + usize::from(is_word && self.ends_with_word());
            self.symbols.push(symbol);
        }
    }

    /// Whether a match could go on from this end of a block. Only the sum of all the tokens tells
    /// whether a space follows a last word, so both are tried.
    fn is_open(&mut self, query: Query<'_>) -> bool {
        let length = self.text.len();
        self.text.extend(self.ends_with_word().then_some(b' '));
        query.may_have_begun(&self.text[..length]) || query.may_have_begun(&self.text)
    }

    fn ends_with_word(&self) -> bool {
        self.symbols.last().is_some_and(|&symbol| self.vocabulary.token(symbol).1)
    }
}
