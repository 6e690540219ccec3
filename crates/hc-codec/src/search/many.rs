//! Scanning for many phrases at once.
//!
//! Grams, and then a hash of the first bytes, rule most places out, many times as fast as an automaton,
//! whose steps wait for each other. Where the rest take too many comparisons, Aho and Corasick's keeps
//! time linear.

use std::ops::Range;
use std::sync::OnceLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input};
use hashbrown::HashMap;
use hc_block::raw::window;

use super::grams::{BATCH, Grams, scatter};
use super::phrases::{Entry, Hit, prefixes};
use crate::Error;

/// The most bytes of a key.
const KEY_SIZE: usize = size_of::<u128>();

#[derive(Debug)]
pub(super) struct Many {
    /// A key is as many of a phrase's first bytes as the shortest has.
    key_length: usize,
    key_mask: u128,
    grams: Grams,
    /// A bit for each hash, set if some key has it. As bytes they would not stay in the cache.
    filter: Vec<u64>,
    /// Leaves as many bits of a product as number those of the filter.
    shift: u32,
    /// By key, the entries that start with it.
    groups: HashMap<u128, Group>,
    /// The entries that differ from the next, and their automaton. `None` if it would be too large.
    distinct: Vec<usize>,
    automaton: OnceLock<Option<AhoCorasick>>,
}

#[derive(Clone, Copy, Debug)]
struct Group {
    last: usize,
    /// How many there are, or 0 if all are just the key.
    to_compare: usize,
}

impl Many {
    pub(super) fn new(entries: &[Entry]) -> Self {
        let key_length = entries.iter().map(|entry| entry.bytes.len()).fold(KEY_SIZE, usize::min);
        let differs =
            |&at: &usize| entries.get(at + 1).is_none_or(|next| next.bytes != entries[at].bytes);
        let words = entries.len().clamp(1 << 6, 1 << 22).next_power_of_two();
        let mut many = Self {
            key_length,
            key_mask: u128::MAX >> (8 * (KEY_SIZE - key_length)),
            grams: Grams::new(key_length, 8 * words),
            filter: vec![0; words],
            shift: 64 - (64 * words).ilog2(),
            groups: HashMap::new(),
            distinct: (0..entries.len()).filter(differs).collect(),
            automaton: OnceLock::new(),
        };
        let mut end = 0;
        for group in entries.chunk_by(|a, b| a.bytes[..key_length] == b.bytes[..key_length]) {
            end += group.len();
            let key = many.key(&group[0].bytes);
            let is_key = entries[end - 1].bytes.len() == key_length;
            let to_compare = if is_key { 0 } else { group.len() };
            many.groups.insert(key, Group { last: end - 1, to_compare });
            many.grams.insert(&group[0].bytes);
            let hash = many.hash(key);
            many.filter[hash / 64] |= 1 << (hash % 64);
        }
        many
    }

    #[inline(always)]
    fn key(&self, bytes: &[u8]) -> u128 {
        u128::from_le_bytes(window(bytes)) & self.key_mask
    }

    #[inline(always)]
    fn hash(&self, key: u128) -> usize {
        scatter((key as u64).wrapping_add(((key >> 64) as u64).rotate_left(23)), self.shift)
    }

    pub(super) fn scan(
        &self,
        entries: &[Entry],
        text: &[u8],
        starts: Range<usize>,
        step: usize,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Error> {
        let starts = starts.start..starts.end.min((text.len() + 1).saturating_sub(self.key_length));
        let mut blocking = starts.len() / 2;
        for places in self.candidates(text, starts.clone(), step).chunks(BATCH) {
            // All are filtered before any is looked up, so that the filter needs no branch.
            let mut passed = places.iter().rfold(0_u64, |passed, &place| {
                let hash = self.hash(self.key(&text[place..]));
                2 * passed + (self.filter[hash / 64] >> (hash % 64) & 1)
            });
            while passed != 0 {
                let start = places[passed.trailing_zeros() as usize];
                passed &= passed - 1;
                let Some(&group) = self.groups.get(&self.key(&text[start..])) else { continue };
                if group.to_compare == 0 {
                    hits.push(Hit { start, entry: group.last });
                } else if blocking > 0 {
                    let entry = group.longest_prefix(entries, &text[start..], &mut blocking);
                    hits.extend(entry.map(|entry| Hit { start, entry }));
                } else {
                    return self.run_automaton(entries, text, start..starts.end, step, hits);
                }
            }
        }
        Ok(())
    }

    /// Of every `step`th of `starts`, those that the grams leave.
    fn candidates(&self, text: &[u8], starts: Range<usize>, step: usize) -> Vec<usize> {
        let on_grid = (0..BATCH).step_by(step).fold(0_u64, |bits, place| bits | 1 << place);
        let mut places = Vec::with_capacity(starts.len() / 8);
        for first in starts.clone().step_by(step.max(BATCH)) {
            let within = u64::MAX >> BATCH.saturating_sub(starts.end - first);
            let mut left = self.grams.batch(&text[first..]) & on_grid & within;
            while left != 0 {
                places.push(first + left.trailing_zeros() as usize);
                left &= left - 1;
            }
        }
        places
    }

    fn run_automaton(
        &self,
        entries: &[Entry],
        text: &[u8],
        starts: Range<usize>,
        step: usize,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Error> {
        // The crate's DFA takes quadratic time to build for a long run of one byte.
        let mut builder = AhoCorasick::builder();
        builder.kind(Some(AhoCorasickKind::ContiguousNFA)).prefilter(false);
        let build = || builder.build(self.distinct.iter().map(|&at| &entries[at].bytes)).ok();
        let too_many = Error::InvalidSearch { reason: "the phrases are too many" };
        let automaton = self.automaton.get_or_init(build).as_ref().ok_or(too_many)?;
        // Matches come in the order of their ends, so the longest of a start comes last.
        let mut longest = vec![None; starts.len()];
        for found in automaton.find_overlapping_iter(Input::new(&text[starts.start..])) {
            if let Some(longest) = longest.get_mut(found.start()) {
                *longest = Some(found.pattern());
            }
        }
        hits.extend(starts.zip(longest).step_by(step).filter_map(|(start, pattern)| {
            Some(Hit { start, entry: self.distinct[pattern?.as_usize()] })
        }));
        Ok(())
    }
}

impl Group {
    /// The last entry that `text` starts with: a prefix of the last one that does not sort after it.
    fn longest_prefix(self, entries: &[Entry], text: &[u8], blocking: &mut usize) -> Option<usize> {
        let mut compare = |entry: &Entry| {
            *blocking = blocking.saturating_sub(1 + entry.bytes.len() / 64);
            entry.bytes[..].cmp(&text[..text.len().min(entry.bytes.len())])
        };
        let first = self.last + 1 - self.to_compare;
        let after_first =
            entries[first + 1..=self.last].partition_point(|entry| compare(entry).is_le());
        prefixes(entries, first + after_first).find(|&at| compare(&entries[at]).is_eq())
    }
}
