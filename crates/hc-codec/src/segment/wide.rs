//! Encoding a segment of 16- or 32-bit symbols.

use super::body::{Body, block_len, blocks_to_code};
use crate::EncodeOptions;
use crate::kernel::Ops;
use crate::lane::{Lane, max_value, value};
use crate::plan::{CodeBuilder, Numbering, Price, Tally};

/// The table may be renewed after each stretch of this many symbols.
const STRETCH: usize = 1 << 19;
const PRICE: Price = Price { per_entry: 6.0, per_symbol: 0.125 };

/// Symbols index arrays directly while those stay below this, and in proportion to the input.
const MAX_DIRECT_ALPHABET: usize = 1 << 21;

#[derive(Debug, Default)]
pub(super) struct WideEncoder {
    numbering: Numbering,
    indexed: IndexedEncoder,
}

impl WideEncoder {
    pub(super) fn encode<const W: usize>(
        &mut self,
        options: &EncodeOptions,
        ops: Ops<W>,
        mut lanes: &[Lane<W>],
        body: &mut Body,
    ) {
        let alphabet = (4 * lanes.len() + 1024)
            .min(MAX_DIRECT_ALPHABET)
            .min((max_value::<W>() as usize).saturating_add(1));
        let direct = Source { lanes, indices: lanes, symbols: None };
        lanes = &lanes[self.indexed.encode(options, ops, direct, alphabet, body)..];
        while !lanes.is_empty() {
            let (part, rest) = lanes.split_at(self.numbering.number(lanes, block_len::<W>()));
            let Numbering { symbols, lanes: numbers, .. } = &self.numbering;
            let numbered =
                Source { lanes: part, indices: numbers.as_chunks().0, symbols: Some(symbols) };
            self.indexed.encode(options, ops, numbered, symbols.len(), body);
            lanes = rest;
        }
    }
}

/// Input whose symbols have small indices.
#[derive(Clone, Copy)]
struct Source<'a, const W: usize> {
    lanes: &'a [Lane<W>],
    indices: &'a [Lane<W>],
    /// The symbol of each index, unless it is the index itself.
    symbols: Option<&'a [u32]>,
}

#[derive(Debug, Default)]
struct IndexedEncoder {
    tally: Tally,
    code: CodeBuilder,
    symbols: Vec<u32>,
    ranks: Vec<u8>,
}

impl IndexedEncoder {
    /// Encodes `source` if its indices stay below `max_alphabet`, or else the part that has been given
    /// a table by then. Returns the lanes encoded.
    fn encode<const W: usize>(
        &mut self,
        options: &EncodeOptions,
        ops: Ops<W>,
        source: Source<'_, W>,
        max_alphabet: usize,
        body: &mut Body,
    ) -> usize {
        self.tally.reset(0);
        let mut start = 0;
        for (index, stretch) in source.indices.chunks(STRETCH).enumerate() {
            if !blocks_to_code(stretch).all(|block| self.count(block, max_alphabet)) {
                return start;
            }
            if index > 0 && self.tally.has_drifted(PRICE) {
                self.encode_with_one_table(options, ops, source, start..index * STRETCH, body);
                self.tally.shared.fill(0);
                start = index * STRETCH;
            }
            self.tally.absorb();
        }
        self.encode_with_one_table(options, ops, source, start..source.lanes.len(), body);
        source.lanes.len()
    }

    /// Returns whether all indices were below `max_alphabet`.
    fn count<const W: usize>(&mut self, indices: &[Lane<W>], max_alphabet: usize) -> bool {
        let mut indices = indices.iter().map(|&index| value(index) as usize);
        loop {
            let counts = &mut self.tally.next[..];
            let Some(beyond) =
                indices.find(|&index| counts.get_mut(index).map(|count| *count += 1).is_none())
            else {
                return true;
            };
            if beyond >= max_alphabet {
                return false;
            }
            self.tally.grow((beyond + beyond / 8 + 256).min(max_alphabet));
            self.tally.next[beyond] += 1;
        }
    }

    fn encode_with_one_table<const W: usize>(
        &mut self,
        options: &EncodeOptions,
        ops: Ops<W>,
        source: Source<'_, W>,
        range: std::ops::Range<usize>,
        body: &mut Body,
    ) {
        let (lanes, indices) = (&source.lanes[range.clone()], &source.indices[range]);
        let Some(cost) = self.code.build::<W>(&self.tally.shared, options.exact) else {
            return body.push_uncoded(lanes);
        };
        let CodeBuilder { listing, table, .. } = &self.code;
        let symbols = source.symbols.map_or(&listing.symbols, |symbols| {
            self.symbols.clear();
            self.symbols.extend(listing.symbols.iter().map(|&index| symbols[index as usize]));
            &self.symbols
        });
        body.push_table(options.kernel, (symbols, &listing.lengths), cost, lanes, |body| {
            self.ranks.resize(self.tally.shared.len() * W, 0);
            let ranks = self.ranks.as_chunks_mut::<W>().0;
            table.for_each_rank(|index, rank| ranks[index as usize] = rank);
            body.push_coded(ops, &table.tree, lanes, |start, out| {
                look_up(&indices[start..], ranks, out)
            });
        });
    }
}

pub(super) fn look_up<const W: usize>(indices: &[Lane<W>], ranks: &[Lane<W>], out: &mut [Lane<W>]) {
    for (out, &index) in out.iter_mut().zip(indices) {
        *out = ranks[value(index) as usize];
    }
}
