//! The cheapest path through a block, where a step is a literal or a match.
//!
//! The candidates are found once, and each pass prices them by the streams of the pass before. A
//! position keeps two ways to reach it, one that ends in a match and one that ends in a literal, since
//! they differ in what the next match costs.

use std::ops::Range;

use hc_block::Symbol;

use super::base::{CONTEXT, len_in};
use super::prices::{Code, Prices, code_of};
use super::tree::{Candidate, Trees};
use super::worth::{BIT, LiteralPrices, time_price};
use crate::Streams;
use crate::format::{FIRST_RECENT, MIN_MATCH, Match, Recent, offset_number};
use crate::kernel::{Loops, Text};

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The nodes that a search of a tree may visit.
    pub(super) depth: usize,
    /// A match of this length is searched only near its ends.
    pub(super) enough: usize,
    pub(super) passes: usize,
}

/// The positions that are searched at the start of a match that is long enough, and at its end.
const HEAD: usize = 4;
const TAIL: usize = 24;
/// A way that is so much dearer than the other is not tried.
const MARGIN: u32 = 8 * BIT;
const UNREACHED: u32 = u32::MAX / 2;

/// A position where a match may start.
#[derive(Clone, Copy, Debug)]
struct Stop {
    at: u32,
    candidates: u32,
}

/// The cheapest way to a position that ends in a match: `run` literals, and then that.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    price: u32,
    run: u32,
    len: u32,
    offset: u32,
}

/// A way to a position, from which a match may go on.
#[derive(Clone, Copy)]
struct Way {
    /// Without the price of saying how long the run is.
    price: u32,
    run: u32,
    recent: Recent,
}

#[derive(Debug)]
pub(super) struct Cheapest {
    effort: Effort,
    trees: Trees,
    stops: Vec<Stop>,
    candidates: Vec<Candidate>,
    arrivals: Vec<Arrival>,
    /// The recent offsets after each arrival.
    recents: Vec<Recent>,
    prices: Prices,
    /// For bytes.
    literal_code: Option<Code>,
    has_learnt: bool,
}

impl Cheapest {
    pub(super) fn new(effort: Effort) -> Self {
        let (trees, stops, candidates, arrivals, recents, prices) = Default::default();
        Self {
            effort,
            trees,
            stops,
            candidates,
            arrivals,
            recents,
            prices,
            literal_code: None,
            has_learnt: false,
        }
    }

    pub(super) fn reset<S: Symbol>(&mut self, len: usize) {
        self.trees.reset::<S>(len);
        (self.prices, self.literal_code, self.has_learnt) = Default::default();
    }

    /// The first block starts from a guess, and takes one more.
    pub(super) fn passes(&self) -> usize {
        self.effort.passes + usize::from(!self.has_learnt)
    }

    pub(super) fn learn<S: Symbol>(&mut self, streams: &Streams<S>) {
        self.prices.learn(streams.bytes());
        let are_bytes = size_of::<S>() == 1;
        self.literal_code = are_bytes.then(|| code_of(bytemuck::cast_slice(streams.literals())));
        self.has_learnt = true;
    }

    pub(super) fn find_candidates<S: Symbol>(
        &mut self,
        loops: Loops,
        text: Text<'_, S>,
        block: Range<usize>,
        mut in_base: &[Match],
    ) {
        let Self { effort: Effort { depth, enough, .. }, trees, stops, candidates, .. } = self;
        let (depth, enough) = (*depth, *enough);
        stops.clear();
        candidates.clear();
        loops.run(
            #[inline(always)]
            move || {
                let (mut at, mut skipped) = (block.start, 0..0);
                let stop = if in_base.is_empty() { block.end.min(text.roomy()) } else { block.end };
                while at < stop {
                    let first = candidates.len();
                    if at < text.roomy() {
                        trees.insert(
                            text,
                            at,
                            depth,
                            enough,
                            #[inline(always)]
                            |candidate| candidates.push(candidate),
                        );
                    }
                    let (mut len, mut is_in_base) = (0, false);
                    if let Some(longest) = candidates[first..].last_mut() {
                        len = longest.len as usize;
                        if len == enough {
                            len = text.match_len(at, longest.offset as usize, block.end);
                            longest.len = longest.len.max(len as u32);
                        }
                    }
                    while let [found, later @ ..] = in_base
                        && found.start as usize <= at
                    {
                        if found.end() > at + len {
                            (len, is_in_base) = (found.end() - at, true);
                            candidates.push(Candidate { len: len as u32, offset: found.offset });
                        }
                        if found.end() > at {
                            break;
                        }
                        in_base = later;
                    }
                    let is_long = |longest: &Candidate| longest.len as usize >= enough;
                    if candidates[first..].last().is_some_and(is_long) && at >= skipped.end {
                        skipped = at + HEAD..(at + len).saturating_sub(TAIL).max(at + HEAD);
                    }
                    stops.push(Stop {
                        at: at as u32,
                        candidates: (candidates.len() - first) as u32,
                    });
                    at += 1;
                    if at == skipped.start {
                        if is_in_base {
                            let end = skipped.end.min(text.roomy());
                            (at.max(end.saturating_sub(CONTEXT))..end)
                                .for_each(|at| trees.insert(text, at, depth, enough, |_| ()));
                        }
                        at = skipped.end;
                    }
                }
            },
        );
    }

    pub(super) fn parse<S: Symbol>(
        &mut self,
        loops: Loops,
        text: Text<'_, S>,
        base: &[u8],
        block: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        self.arrivals.clear();
        self.arrivals.resize(
            block.len() + 1,
            Arrival { price: UNREACHED, run: 0, len: 0, offset: FIRST_RECENT[0] },
        );
        self.arrivals[0].price = 0;
        self.recents.resize(block.len() + 1, FIRST_RECENT);
        self.recents[0] = FIRST_RECENT;
        let last_run = loops.run(
            #[inline(always)]
            || self.walk(text, base, block.clone(), literals),
        );

        matches.clear();
        let mut end = block.len() - last_run;
        while end > 0 {
            let Arrival { run, len, offset, .. } = self.arrivals[end];
            matches.push(Match { start: (block.start + end) as u32 - len, len, offset });
            end -= (run + len) as usize;
        }
        matches.reverse();
    }

    /// Fills the arrivals, and returns the literals that the cheapest path ends in.
    #[inline(always)]
    fn walk<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        base: &[u8],
        block: Range<usize>,
        literals: &LiteralPrices,
    ) -> usize {
        let Self { prices, arrivals, recents, .. } = self;
        let (mut stops, mut candidates) = (&self.stops[..], &self.candidates[..]);
        let mut by_literal = Way { price: UNREACHED, run: 0, recent: FIRST_RECENT };
        // The end and the offset of the candidate that reaches farthest.
        let mut farthest = (0, 0);

        for (i, at) in block.clone().enumerate() {
            let Arrival { price, run, len, offset } = arrivals[i];
            let mut recent = recents[i - (run + len) as usize];
            if offset != recent[0] {
                recent = [offset, recent[0], recent[1], recent[2], recent[3]];
            }
            recents[i] = recent;
            let by_match = Way { price, run: 0, recent };

            if let [stop, later @ ..] = stops
                && stop.at as usize == at
            {
                let here;
                ((here, candidates), stops) =
                    (candidates.split_at(stop.candidates as usize), later);
                let mut step = Step { text, base, at, prices, ahead: &mut arrivals[i..] };
                let outlook = |way: &Way| way.price + prices.open_run(way.run);
                let (best, other) = if outlook(&by_match) <= outlook(&by_literal) {
                    (&by_match, &by_literal)
                } else {
                    (&by_literal, &by_match)
                };
                let most =
                    self.effort.enough.max(here.last().map_or(0, |longest| longest.len as usize));
                let end = block.end.min(at + most);
                let covered = step.try_recent(best, end);
                if outlook(other) < outlook(best) + MARGIN {
                    step.try_recent(other, end);
                }
                step.try_candidates(best, here, covered);
                if let Some(&Candidate { len, offset }) = here.last() {
                    farthest = farthest.max((at + len as usize, offset));
                }
            } else if price < UNREACHED && farthest.0 > at {
                // A match has ended where nothing was searched, within a long one.
                let rest = Candidate { len: (farthest.0 - at) as u32, offset: farthest.1 };
                Step { text, base, at, prices, ahead: &mut arrivals[i..] }.try_candidates(
                    &by_match,
                    &[rest],
                    MIN_MATCH - 1,
                );
            }

            if by_match.price + prices.open_run(1)
                <= by_literal.price + prices.open_run(by_literal.run + 1)
            {
                by_literal = by_match;
            }
            let symbol = text.symbol(at);
            by_literal.price += self
                .literal_code
                .as_ref()
                .map_or_else(|| literals.of(symbol), |code| code[symbol as usize % 256]);
            by_literal.run += 1;
        }
        if arrivals[block.len()].price <= by_literal.price { 0 } else { by_literal.run as usize }
    }
}

/// The matches that start at one position.
struct Step<'a, S> {
    text: Text<'a, S>,
    /// Empty, unless the symbols are bytes.
    base: &'a [u8],
    at: usize,
    prices: &'a Prices,
    /// The arrivals from here to the end of the block.
    ahead: &'a mut [Arrival],
}

impl<S: Symbol> Step<'_, S> {
    /// Returns the longest match.
    #[inline(always)]
    fn try_recent(&mut self, way: &Way, end: usize) -> u32 {
        let (text, at, mut longest) = (self.text, self.at, MIN_MATCH - 1);
        let least = u64::MAX >> (64 - 8 * MIN_MATCH as usize * size_of::<S>());
        for (age, &offset) in (0..).zip(&way.recent) {
            let len = match offset as usize {
                offset if offset > at => len_in(self.base, text.bytes(), at..end, offset),
                _ if at >= text.roomy() => continue,
                offset if (text.word(at) ^ text.word(at - offset)) & least != 0 => continue,
                offset => text.match_len(at, offset, end),
            } as u32;
            if len > longest {
                let price = self.prices.offset(u32::saturating_sub(age, 1));
                self.arrive(way, offset, price, longest + 1, len);
                longest = len;
            }
        }
        longest
    }

    /// Tries the lengths above `covered`, each with the nearest candidate that has it.
    #[inline(always)]
    fn try_candidates(&mut self, way: &Way, candidates: &[Candidate], mut covered: u32) {
        for &Candidate { len, offset } in candidates {
            let len = len.min(self.ahead.len() as u32 - 1);
            if len > covered {
                self.arrive(
                    way,
                    offset,
                    self.prices.offset(offset_number(offset)),
                    covered + 1,
                    len,
                );
                covered = len;
            }
        }
    }

    /// Offers a match at the lengths from `shortest` to `longest`.
    #[inline(always)]
    fn arrive(&mut self, way: &Way, offset: u32, offset_price: u32, shortest: u32, longest: u32) {
        /// A long match is cut only near its end: whatever might follow an earlier cut is still there.
        const CUTS: u32 = 16;
        let (prices, run, is_new) = (self.prices, way.run, offset != way.recent[0]);
        // A match from very near takes longer, as its source has yet to reach the cache. No match is
        // free, or chance ones would make each other look cheap in the next pass.
        let time = (time_price(self.text) * if offset < 64 { 5 } else { 3 } / 3).max(2 * BIT);
        let price = way.price + prices.long_run(run) + if is_new { offset_price } else { 0 } + time;
        for len in shortest.max(longest.saturating_sub(CUTS))..longest + 1 {
            let (price, arrival) =
                (price + prices.token(run, len, is_new), &mut self.ahead[len as usize]);
            if price < arrival.price {
                *arrival = Arrival { price, run, len, offset };
            }
        }
    }
}
