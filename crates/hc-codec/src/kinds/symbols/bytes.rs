//! Encoding a segment of bytes.

use hc_block::raw::{Lane, MAX_BLOCK_SYMBOLS};

use super::Encode;
use super::table::{Indexed, TableWriter};
use crate::EncodeOptions;
use crate::entropy::{ByteCounter, Drift, Price};
use crate::model::{Body, blocks_to_code};

/// The table may be renewed after each stretch.
const STRETCH: usize = 128 << 10;

const PRICE: Price = Price { fixed: 128.0, per_entry: 5.0, per_symbol: 0.006 };

/// Fewer bytes cannot pay for any table.
const MIN_CODED: usize = 12;

/// A sample of less says too little about the rarer bytes.
const MIN_SAMPLED: usize = 64 << 10;

#[derive(Debug, Default)]
pub(super) struct ByteEncoder {
    counter: ByteCounter,
    drift: Drift,
    table: TableWriter,
}

impl Encode<1> for ByteEncoder {
    fn encode(&mut self, options: &EncodeOptions, lanes: &[Lane<1>], body: &mut Body) {
        if lanes.len() < MIN_CODED {
            return body.push_uncoded(lanes.as_flattened(), 1, MAX_BLOCK_SYMBOLS);
        }
        self.drift.reset(256);
        let mut start = 0;
        for (index, stretch) in lanes.chunks(STRETCH).enumerate() {
            let blocks = blocks_to_code(stretch).map(<[_]>::as_flattened);
            let mut price = PRICE;
            if options.tuning().exact || stretch.len() < MIN_SAMPLED {
                self.counter.count(options.kernel, blocks, &mut self.drift.next);
            } else {
                self.counter.estimate(options.kernel, blocks, &mut self.drift.next);
                // Two samples of one input seem to differ by about this much.
                price.per_entry += ByteCounter::SCALE as f32;
            }
            if index > 0
                && self.drift.has_drifted(Price {
                    fixed: price.fixed - self.drift.newcomers_cost() as f32,
                    ..price
                })
            {
                let input = Indexed::direct(&lanes[start..index * STRETCH]);
                self.table.write(options, &self.drift.shared, input, body);
                self.drift.shared.fill(0);
                start = index * STRETCH;
            }
            self.drift.absorb();
        }
        self.table.write(options, &self.drift.shared, Indexed::direct(&lanes[start..]), body);
    }
}
