//! Encoding a segment of 16- or 32-bit symbols.

use hc_block::raw::{Lane, MAX_BLOCK_SYMBOLS, max_value, value};

use super::Encode;
use super::numbering::{Numbering, max_direct_alphabet};
use super::table::{Indexed, TableWriter};
use crate::EncodeOptions;
use crate::entropy::{Drift, Price};
use crate::model::{Body, blocks_to_code};

/// The table may be renewed after each stretch. That takes a pass over the alphabet, so a stretch is
/// this many times as long, and at least two blocks.
const STRETCH_PER_ENTRY: usize = 4;
const PRICE: Price = Price { fixed: 256.0, per_entry: 8.0, per_symbol: 0.25 };

#[derive(Debug, Default)]
pub(super) struct WideEncoder {
    numbering: Numbering,
    indexed: IndexedEncoder,
}

impl<const W: usize> Encode<W> for WideEncoder {
    fn encode(&mut self, options: &EncodeOptions, mut lanes: &[Lane<W>], body: &mut Body) {
        let alphabet =
            max_direct_alphabet(lanes.len()).min((max_value::<W>() as usize).saturating_add(1));
        lanes = &lanes[self.indexed.encode(options, Indexed::direct(lanes), alphabet, body)..];
        while !lanes.is_empty() {
            let (part, rest) = lanes.split_at(self.numbering.number(lanes));
            let Numbering { symbols, lanes: numbers, .. } = &self.numbering;
            let numbered =
                Indexed { lanes: part, indices: numbers.as_chunks().0, symbols: Some(symbols) };
            self.indexed.encode(options, numbered, symbols.len(), body);
            lanes = rest;
        }
    }
}

#[derive(Debug, Default)]
struct IndexedEncoder {
    drift: Drift,
    table: TableWriter,
}

impl IndexedEncoder {
    /// Encodes `input` if its indices stay below `max_alphabet`, or else the part that has been given
    /// a table by then. Returns the lanes encoded.
    fn encode<const W: usize>(
        &mut self,
        options: &EncodeOptions,
        input: Indexed<'_, W>,
        max_alphabet: usize,
        body: &mut Body,
    ) -> usize {
        self.drift.reset(0);
        let (mut start, mut counted) = (0, 0);
        while counted < input.indices.len() {
            let blocks =
                (STRETCH_PER_ENTRY * self.drift.next.len()).div_ceil(MAX_BLOCK_SYMBOLS).max(2);
            let end = input.indices.len().min(counted + blocks * MAX_BLOCK_SYMBOLS);
            if !blocks_to_code(&input.indices[counted..end])
                .all(|block| self.count(block, max_alphabet))
            {
                return start;
            }
            if counted > 0 && self.drift.has_drifted(PRICE) {
                self.table.write(options, &self.drift.shared, input.part(start..counted), body);
                self.drift.shared.fill(0);
                start = counted;
            }
            self.drift.absorb();
            counted = end;
        }
        self.table.write(options, &self.drift.shared, input.part(start..counted), body);
        counted
    }

    /// Returns whether all indices were below `max_alphabet`.
    fn count<const W: usize>(&mut self, mut indices: &[Lane<W>], max_alphabet: usize) -> bool {
        loop {
            indices = &indices[count_within(indices, &mut self.drift.next)..];
            match indices.first().map(|&index| value(index) as usize) {
                None => return true,
                Some(beyond) if beyond >= max_alphabet => return false,
                Some(beyond) => self.drift.grow((beyond + beyond / 16 + 256).min(max_alphabet)),
            }
        }
    }
}

/// Counting takes much of the encoder's time, and the compiler does not unroll it unasked.
const UNROLL: usize = 8;

/// Counts up to the first index that `counts` lacks, and returns how many that is.
#[inline(never)]
fn count_within<const W: usize>(indices: &[Lane<W>], counts: &mut [u32]) -> usize {
    let mut is_beyond =
        |&index: &Lane<W>| counts.get_mut(value(index) as usize).map(|count| *count += 1).is_none();
    let (steps, tail) = indices.as_chunks::<UNROLL>();
    for (step, indices) in steps.iter().enumerate() {
        if let Some(at) = indices.iter().position(&mut is_beyond) {
            return step * UNROLL + at;
        }
    }
    steps.len() * UNROLL + tail.iter().position(is_beyond).unwrap_or(tail.len())
}
