//! Matches in a base. They are found first, and the level's own parse then competes with them.
//!
//! The base counts as coming just before the input: a match is in it if its offset exceeds its start.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::rating::stride;
use super::worth::LiteralPrices;
use crate::BaseIndex;
use crate::format::{MIN_MATCH, Match};
use crate::kernel::{Text, agreeing};

/// An input of up to this length has little of its own to offer, and little time to spare.
pub(super) const RECORD: usize = 4 << 10;

/// Candidates are compared by so many bytes at most.
const ENOUGH: usize = 1024;

/// The offset of a match of this length is kept in mind past shorter ones: the input is likely to go on
/// as the base does, after a change in place.
const ALIGNED: usize = 64;

/// How far a match may grow backwards, which keeps the time linear.
const MOST_BEFORE: usize = 1024;

/// Before a stretch that the base lacks, so many bytes of the input are made known to the level's parse.
pub(super) const CONTEXT: usize = 16 << 10;

/// How many bytes `a` and `b` start alike.
#[inline(always)]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let alike = agreeing(a, b);
        len += alike;
        if alike < a.len() {
            return len;
        }
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// The length of the match for the bytes `range` of `data`, or 0 unless `offset` leads into `base`.
#[inline(always)]
pub(super) fn len_in(base: &[u8], data: &[u8], range: Range<usize>, offset: usize) -> usize {
    let source = base.get((base.len() + range.start).wrapping_sub(offset)..);
    source.map_or(0, |source| common_prefix(source, &data[range]))
}

#[derive(Debug, Default)]
pub(super) struct BaseFinder {
    /// Of the last block. They ascend, and do not overlap.
    pub(super) matches: Vec<Match>,
    /// Of the last two matches, and of the last long one.
    recent: [usize; 3],
    /// Whether it also finds the matches within the input, which is a record.
    pub(super) is_alone: bool,
    /// If so, the last position that was probed, for each hash.
    probed: Vec<u16>,
}

impl BaseFinder {
    const PROBED_BITS: u32 = 9;

    pub(super) fn reset(&mut self, is_alone: bool) {
        (self.recent, self.is_alone) = ([0; 3], is_alone);
        self.probed.clear();
    }

    /// Takes the best match at each position, and lets it grow backwards over those that it betters.
    #[inline(always)]
    pub(super) fn find(
        &mut self,
        (base, index): (&[u8], &BaseIndex),
        data: &[u8],
        block: Range<usize>,
        literals: &LiteralPrices,
    ) {
        let text = Text::<u8>::new(data);
        self.matches.clear();
        self.probed.resize(usize::from(self.is_alone) << Self::PROBED_BITS, 0);
        let (mut at, mut anchor) = (block.start, block.start);
        while at < block.end {
            let (len, offset) = self.best((base, index), data, at..block.end.min(at + ENOUGH));
            if len == 0
                || !literals.cost_more(text, at..at + len, offset, self.recent.contains(&offset))
            {
                at += stride(at - anchor);
                continue;
            }
            let (source, from) = match at.checked_sub(offset) {
                Some(from) => (data, from),
                None => (base, base.len() + at - offset),
            };
            let mut end = at + len;
            if len == ENOUGH {
                end += common_prefix(&source[from + len..], &data[end..block.end]);
            }
            let before = data[block.start..at].iter().rev().take(MOST_BEFORE);
            let before = before.zip(source[..from].iter().rev());
            let mut start = at - before.take_while(|(a, b)| a == b).count();
            while let Some(&last) = self.matches.last().filter(|last| last.end() > start) {
                let head = (last.start as usize).min(start)..start;
                if literals.cost_more(text, head, last.offset as usize, false) {
                    start = last.end();
                } else {
                    self.matches.pop();
                }
            }
            self.matches.push(Match::new(start..end, offset));
            let [last, second, long] = self.recent;
            let long = if end - start >= ALIGNED { offset } else { long };
            self.recent = [offset, if offset == last { second } else { last }, long];
            (at, anchor) = (end, end);
        }
    }

    /// The length and the offset of the best match for the bytes `range`.
    #[inline(always)]
    fn best(
        &mut self,
        (base, index): (&[u8], &BaseIndex),
        data: &[u8],
        range: Range<usize>,
    ) -> (usize, usize) {
        /// A recent offset must match for so many bytes, and a new one costs as much as so many more.
        const LEAST: usize = 3;
        const NEW: usize = 2;
        let (at, wanted) = (range.start, &data[range]);
        let Some(&start) = wanted.first_chunk::<4>() else { return (0, 0) };
        // The worth of the best so far, and then its length and offset.
        let mut best = (LEAST - 1, 0, 0);
        let mut rate = |source: &[u8], offset: usize, cost: usize| {
            let len = common_prefix(source, wanted);
            let worth = len.saturating_sub(cost);
            best = select(worth > best.0, (worth, len, offset), best);
        };
        for offset in self.recent {
            let source = base.get((base.len() + at).wrapping_sub(offset)..).unwrap_or_default();
            if source.first_chunk::<LEAST>() == start.first_chunk() {
                rate(source, offset, 0);
            }
        }
        let hash = u32::from_le_bytes(start).wrapping_mul(0x9E37_79B1) >> (32 - Self::PROBED_BITS);
        if let Some(probed) = self.probed.get_mut(hash as usize) {
            let from = usize::from(std::mem::replace(probed, at as u16));
            if from < at && data[from..].starts_with(&start) {
                rate(&data[from..], at - from, NEW - 1);
            }
        }
        for position in index.candidates(&data[at..]) {
            rate(&base[position..], base.len() + at - position, NEW);
        }
        (best.1, best.2)
    }
}

/// The stretches of `block` that are left to the level's own parse: all but the insides of long matches.
pub(super) fn gaps(in_base: &[Match], block: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    /// A repeat within the input that starts so far into a match may still outlast it.
    const MARGIN: usize = 8;
    const LONG: u32 = 128;
    let insides = in_base.iter().filter(|found| found.len >= LONG);
    let insides = insides.map(|found| found.start as usize + MARGIN..found.end());
    insides
        .chain(std::iter::once(block.end..block.end))
        .scan(block.start, |start, inside| Some(std::mem::replace(start, inside.end)..inside.start))
}

/// Fills `merged` from two lists of matches. Of two that overlap, it keeps what pays of each.
pub(super) fn merge(
    mut lists: [&[Match]; 2],
    text: Text<'_, u8>,
    literals: &LiteralPrices,
    merged: &mut Vec<Match>,
) {
    merged.clear();
    let mut at = 0;
    loop {
        for list in &mut lists {
            *list = &list[list.iter().take_while(|found| found.end() <= at).count()..];
        }
        let heads = lists.map(|list| {
            let found = list.first()?;
            Some(Match::new(at.max(found.start as usize)..found.end(), found.offset as usize))
        });
        let is_recent =
            |found: Match| merged.iter().rev().take(3).any(|it| it.offset == found.offset);
        // The earliest, then the longest, then the cheapest.
        let rank = |found: Match| (found.start, !found.len, !is_recent(found), found.offset);
        let side = match heads {
            [None, None] => return,
            [Some(a), Some(b)] => usize::from(rank(b) < rank(a)),
            [a, _] => usize::from(a.is_none()),
        };
        let Some(first) = heads[side] else { return };
        // What it adds, if the other would take over.
        let other = heads[1 - side].filter(|other| other.end() >= first.end());
        let own = first.start as usize
            ..other.map_or(first.end(), |it| first.end().min(it.start as usize));
        let is_whole = own.len() == lists[side][0].len as usize;
        if is_whole
            || own.len() >= MIN_MATCH as usize
                && literals.cost_more(text, own, first.offset as usize, is_recent(first))
        {
            merged.push(first);
            at = first.end();
        }
        lists[side] = &lists[side][1..];
    }
}
