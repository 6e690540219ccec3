//! From the counts of a sample to the size of the whole.
//!
//! A sample flatters a large alphabet: it lacks most of the rare symbols. By Good and Turing's
//! estimate, new ones turn up at the rate of those seen once, and those seen twice tell how fast that
//! rate falls. The forecast lets the sample grow by those rules until it is as long as the input.
//!
//! Only IEEE's basic operations are used, in a fixed order, so every CPU forecasts alike.

use crate::plan::log2;

/// What a sample holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Census {
    pub(super) symbols: f32,
    pub(super) distinct: f32,
    /// The distinct symbols that occur once, and twice.
    pub(super) once: f32,
    pub(super) twice: f32,
    /// For each symbol, under the sample's own code.
    pub(super) bits: f32,
    pub(super) entry: Entry,
    /// How many times as many symbols the input has.
    pub(super) scale: f32,
}

/// The mean entry of the sample's table.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Number { width: usize, gap_bits: f32 },
    Word { length: f32, bits_per_byte: f32 },
}

/// A size in bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast {
    pub(super) least: f32,
    pub(super) likely: f32,
    pub(super) most: f32,
}

impl Forecast {
    pub(super) fn times(self, factor: f32) -> Self {
        Self { least: self.least * factor, likely: self.likely * factor, most: self.most * factor }
    }
}

/// The sample grows by this share in each step.
const STEP: f32 = 0.125;

/// What an entry takes for its code length, and a word's for its two other lengths.
const CODE_LENGTH_BITS: f32 = 2.5;
const FRONT_CODING_BITS: f32 = 5.5;

/// The small blocks of words add this much padding and directory.
const WORD_BLOCK_OVERHEAD: f32 = 1.02;

impl Census {
    pub(super) fn forecast(&self) -> Forecast {
        let [least, likely, most] = [1.0, 0.2, 0.0].map(|evenness| self.size(evenness));
        // Words come in bursts, so a sample's pieces repeat too many and the likely size errs low.
        let least = if matches!(self.entry, Entry::Word { .. }) { likely } else { least };
        Forecast { least, likely, most }
    }

    /// `evenness` describes the symbols not yet seen: 1 if they are equally likely, and so soon
    /// run out; 0 if they follow a power law, and never do.
    fn size(&self, evenness: f32) -> f32 {
        let Self { mut symbols, mut distinct, mut once, mut bits, .. } = *self;
        let total = symbols * self.scale;
        let alphabet = match self.entry {
            Entry::Number { width, .. } => (1_u64 << (8 * width)) as f32,
            Entry::Word { .. } => f32::MAX,
        };
        let mut decay = (2.0 * self.twice / once.max(1.0)).min(2.0);
        while symbols < total {
            let step = STEP.min(total / symbols - 1.0);
            // The entropy of a sample rises by about half as much for a symbol seen more than once.
            bits += (once + 0.55 * (distinct - once)) / symbols * log2(1.0 + step);
            distinct = (distinct + once * step).min(alphabet);
            once = (once * (1.0 + (1.0 - decay) * step)).clamp(0.0, alphabet - distinct);
            decay *= 1.0 + evenness * step;
            symbols *= 1.0 + STEP;
        }

        match self.entry {
            Entry::Number { width, gap_bits } => {
                // New symbols split the gaps. A gap's class costs up to about 3 bits.
                let gap_bits = (gap_bits - 0.8 * log2(distinct / self.distinct)).max(0.0);
                let entry = CODE_LENGTH_BITS + gap_bits + (1.5 * gap_bits).min(3.2);
                (bits * total + entry * distinct).min(8.0 * width as f32 * total)
            }
            Entry::Word { length, bits_per_byte } => {
                // Sorted neighbours share a prefix that is worth about the bits of an index.
                let suffix = (length * bits_per_byte - log2(distinct)).max(bits_per_byte);
                let entry = CODE_LENGTH_BITS + FRONT_CODING_BITS + suffix;
                bits * total * WORD_BLOCK_OVERHEAD + entry * distinct
            }
        }
    }
}
