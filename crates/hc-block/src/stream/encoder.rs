//! From weights to a code, and from symbols to its blocks.

use hc_core::Ranking;

use super::listing::{Listing, MAX_LENGTH};
use super::rounding::Rounder;
use crate::Kernel;
use crate::codes::{Codes, with_width};
use crate::kernel::{gather, translate};
use crate::lane::{Lane, lane};
use crate::scratch::Scratch;
use crate::word::Word;

/// On fewer symbols, the search for a rounder code takes more time than it saves.
const MIN_ROUNDED: u64 = 60_000;

/// Builds a code for symbols that have been counted, and writes their blocks.
#[derive(Debug, Default)]
pub struct BlockEncoder {
    listing: Listing,
    codes: Codes,
    /// Lanes, by symbol.
    ranks: Vec<u8>,
    weights: Vec<u64>,
    ranking: Ranking,
    rounder: Rounder,
}

impl BlockEncoder {
    /// Builds the code of `weights`, by symbol of `width` bytes, and returns its cost; `None` for under two symbols.
    ///
    /// It is exactly optimal, unless it may be rounded for blocks of `round_for` symbols.
    pub fn build(
        &mut self,
        width: usize,
        weights: &[impl Copy + Into<u64>],
        round_for: Option<usize>,
    ) -> Option<u64> {
        self.list_used(weights);
        if self.weights.len() < 2 {
            return None;
        }
        self.ranking.rank(&self.weights);
        let mut q_source = self.ranking.limited(MAX_LENGTH).ok()?;
        if let Some(block_len) = round_for
            && self.weights.iter().sum::<u64>() >= MIN_ROUNDED
        {
            let rounded = self.rounder.round(width, self.ranking.weights(), &q_source, block_len);
            q_source = rounded.unwrap_or(q_source);
        }

        self.listing.lengths.resize(self.weights.len(), 0);
        let mut ranked = self.ranking.symbols().iter();
        for (length, count) in q_source.iter() {
            ranked
                .by_ref()
                .take(count as usize)
                .for_each(|&index| self.listing.lengths[index as usize] = length);
        }
        self.codes
            .rebuild_as(width, &self.listing.symbols, &self.listing.lengths, &q_source)
            .ok()?;
        with_width!(width, self.list_ranks(weights.len()));
        Some(self.ranking.cost(&q_source) as u64)
    }

    /// The symbols that had weights, and the lengths that they were given.
    pub fn listing(&self) -> &Listing {
        &self.listing
    }

    /// The bytes that [`Self::encode`] needs for `len` symbols.
    pub fn room(&self, len: usize) -> usize {
        self.codes.room(len)
    }

    /// Writes a block of `symbols`, which all had weights, and returns its size.
    pub fn encode(
        &self,
        kernel: Kernel,
        symbols: &[u8],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> usize {
        match (self.codes.width(), self.ranks.first_chunk()) {
            (1, Some(ranks)) => {
                let fill =
                    |out: &mut [Lane<1>]| translate(kernel, symbols, ranks, out.as_flattened_mut());
                self.codes.encode(kernel, symbols.len(), fill, scratch, out)
            }
            (2, _) => self.encode_wide::<u16, 2>(kernel, symbols, scratch, out),
            _ => self.encode_wide::<u32, 4>(kernel, symbols, scratch, out),
        }
    }

    fn encode_wide<I: Word, const W: usize>(
        &self,
        kernel: Kernel,
        symbols: &[u8],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> usize {
        let (symbols, ranks) = (I::all(symbols), self.ranks.as_chunks().0);
        let fill = |out: &mut [Lane<W>]| {
            assert!(gather::<I, _>(kernel, symbols, ranks, out), "every symbol had a weight");
        };
        self.codes.encode(kernel, symbols.len(), fill, scratch, out)
    }

    /// Makes [`Self::encode`] take each symbol under another number: `numbers` has those of the symbols
    /// 0, 1 and so on, and is a permutation of them. Symbols are not bytes.
    pub fn renumber(&mut self, numbers: &[u32]) {
        with_width!(self.codes.width(), self.list_ranks_by(numbers));
    }

    fn list_ranks<const W: usize>(&mut self, alphabet: usize) {
        self.ranks.resize(W * alphabet.max(256), 0);
        let ranks = self.ranks.as_chunks_mut::<W>().0;
        self.codes.for_each_rank(|symbol, rank| ranks[symbol as usize] = lane(rank));
    }

    fn list_ranks_by<const W: usize>(&mut self, numbers: &[u32]) {
        let ranks = self.ranks.as_chunks_mut::<W>().0;
        self.codes
            .for_each_rank(|symbol, rank| ranks[numbers[symbol as usize] as usize] = lane(rank));
    }

    /// Which symbols are used is unpredictable, so each is written, and only the used ones kept.
    fn list_used(&mut self, weights: &[impl Copy + Into<u64>]) {
        let used = weights.iter().filter(|&&weight| weight.into() != 0).count();
        self.listing.symbols.resize(used + 1, 0);
        self.weights.resize(used + 1, 0);
        let (symbols, used_weights) =
            (&mut self.listing.symbols[..=used], &mut self.weights[..=used]);
        let mut next = 0;
        for (symbol, &weight) in (0..).zip(weights) {
            (symbols[next], used_weights[next]) = (symbol, weight.into());
            next += usize::from(weight.into() != 0);
        }
        self.listing.symbols.pop();
        self.weights.pop();
    }
}
