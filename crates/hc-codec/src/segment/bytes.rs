//! Encoding a segment of bytes.

use super::body::{Body, blocks_to_code};
use crate::EncodeOptions;
use crate::block::{MAX_BLOCK_SYMBOLS, Tree};
use crate::lane::Lane;
use crate::plan::{ByteCounter, CodeBuilder, Price, Tally};

/// The table may be renewed after each stretch.
const STRETCH: usize = 128 << 10;

const PRICE: Price = Price { fixed: 128.0, per_entry: 5.0, per_symbol: 0.006 };

/// A sample of less says too little about the rarer bytes.
const MIN_SAMPLED: usize = 64 << 10;

#[derive(Debug, Default)]
pub(super) struct ByteEncoder {
    counter: ByteCounter,
    tally: Tally,
    code: CodeBuilder,
}

impl ByteEncoder {
    pub(super) fn encode(&mut self, options: &EncodeOptions, lanes: &[Lane<1>], body: &mut Body) {
        self.tally.reset(256);
        let mut start = 0;
        for (index, stretch) in lanes.chunks(STRETCH).enumerate() {
            let blocks = blocks_to_code(stretch).map(<[_]>::as_flattened);
            let mut price = PRICE;
            if options.exact || stretch.len() < MIN_SAMPLED {
                self.counter.count(blocks, &mut self.tally.next);
            } else {
                self.counter.estimate(options.kernel.ops1(), blocks, &mut self.tally.next);
                // Two samples of one source seem to differ by about this much.
                price.per_entry += ByteCounter::SCALE as f32;
            }
            if index > 0
                && self.tally.has_drifted(Price {
                    fixed: price.fixed - self.tally.newcomers_cost() as f32,
                    ..price
                })
            {
                self.encode_with_one_table(options, &lanes[start..index * STRETCH], body);
                self.tally.shared.fill(0);
                start = index * STRETCH;
            }
            self.tally.absorb();
        }
        self.encode_with_one_table(options, &lanes[start..], body);
    }

    fn encode_with_one_table(
        &mut self,
        options: &EncodeOptions,
        lanes: &[Lane<1>],
        body: &mut Body,
    ) {
        let round_for = (!options.exact).then_some(MAX_BLOCK_SYMBOLS);
        let Some(cost) = self.code.build::<1>(&self.tally.shared, round_for) else {
            return body.push_uncoded(lanes);
        };
        let CodeBuilder { listing, table, .. } = &self.code;
        body.push_table(
            options.kernel,
            (&listing.symbols, &listing.lengths),
            cost,
            lanes,
            |body| {
                push_bytes(options, &table.tree, &table.byte_ranks(), lanes, body);
            },
        );
    }
}

pub(super) fn push_bytes(
    options: &EncodeOptions,
    tree: &Tree,
    ranks: &[u8; 256],
    lanes: &[Lane<1>],
    body: &mut Body,
) {
    let ops = options.kernel.ops1();
    body.push_coded(ops, tree, lanes, |start, out| {
        ops.translate(lanes[start..][..out.len()].as_flattened(), ranks, out.as_flattened_mut());
    });
}
