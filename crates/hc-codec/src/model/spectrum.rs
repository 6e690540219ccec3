//! From the counts of a sample to the size of the whole.
//!
//! A sample flatters a large alphabet: it lacks most of the rare symbols. By Good and Turing's
//! estimate, new ones turn up at the rate of those seen once, and those seen twice tell how fast that
//! rate falls. The estimate lets the sample grow by those rules until it is as long as the input.
//!
//! Only IEEE's basic operations are used, in a fixed order, so every CPU estimates alike.

use hc_block::raw::log2;
use hc_core::Ranking;

use super::Sample;

/// What a table's entry takes for its code length.
pub(crate) const CODE_LENGTH_BITS: f32 = 2.5;

/// The sample grows by this share in each step.
const STEP: f32 = 0.125;

/// A size in bits, between two bounds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub(crate) least: f32,
    pub(crate) likely: f32,
    pub(crate) most: f32,
    /// Whether so few values occur that coding them whole might take as little as `least`.
    pub(crate) has_few_values: bool,
    /// Whether the kind gains from their order, which plain symbols do not.
    pub(crate) uses_order: bool,
}

impl Estimate {
    pub(crate) fn times(self, factor: f32) -> Self {
        Self {
            least: self.least * factor,
            likely: self.likely * factor,
            most: self.most * factor,
            ..self
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Counts {
    /// Of a sample's distinct symbols, in any order.
    pub(crate) counts: Vec<u64>,
    ranking: Ranking,
}

impl Counts {
    pub(crate) fn set_to_bytes(&mut self, sample: &Sample) {
        self.counts.clear();
        self.counts.extend(sample.histogram.iter().map(|(_, count)| count));
    }

    /// Under the Huffman code of the counts. One symbol alone makes runs, which are free.
    pub(crate) fn bits_per_symbol(&mut self) -> Option<f32> {
        if self.counts.len() < 2 {
            return self.counts.first().map(|_| 0.0);
        }
        self.ranking.rank(&self.counts);
        let q_source = self.ranking.huffman();
        Some(self.ranking.cost(&q_source) as u64 as f32 / self.counts.iter().sum::<u64>() as f32)
    }

    /// The input has `scale` times as many symbols. `None` if there are none.
    pub(crate) fn spectrum(&mut self, scale: f32) -> Option<Spectrum> {
        let seen = Extent {
            bits: self.bits_per_symbol()?,
            symbols: self.counts.iter().sum::<u64>() as f32,
            distinct: self.counts.len() as f32,
        };
        let with_count = |count| self.counts.iter().filter(|&&other| other == count).count() as f32;
        Some(Spectrum { seen, once: with_count(1), twice: with_count(2), scale })
    }
}

/// What a sample holds, or the whole is expected to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) symbols: f32,
    pub(crate) distinct: f32,
    /// For each symbol, under their own code.
    pub(crate) bits: f32,
}

/// A sample's frequency spectrum: how many symbols it has seen how often.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spectrum {
    seen: Extent,
    /// The distinct symbols that occur once, and twice.
    once: f32,
    twice: f32,
    scale: f32,
}

impl Spectrum {
    /// For up to `alphabet` distinct symbols, where `size` gives the bits of blocks and table.
    pub(crate) fn estimate(&self, alphabet: f32, size: impl Fn(Extent) -> f32) -> Estimate {
        let [least, likely, most] =
            [1.0, 0.2, 0.0].map(|evenness| size(self.grow(alphabet, evenness)));
        Estimate { least, likely, most, ..Estimate::default() }
    }

    /// For symbols of `width` bytes, whose gaps take `gap_bits` each in the sample's table.
    pub(crate) fn estimate_plain(&self, width: usize, gap_bits: f32) -> Estimate {
        self.estimate((1_u64 << (8 * width)) as f32, |Extent { symbols, distinct, bits }| {
            // New symbols split the gaps. A gap's class costs up to about 3 bits.
            let gap_bits = (gap_bits - 0.8 * log2(distinct / self.seen.distinct)).max(0.0);
            let entry = CODE_LENGTH_BITS + gap_bits + (1.5 * gap_bits).min(3.2);
            (bits * symbols + entry * distinct).min(8.0 * width as f32 * symbols)
        })
    }

    /// `evenness` describes the symbols not yet seen: 1 if they are equally likely, and so soon
    /// run out; 0 if they follow a power law, and never do.
    fn grow(&self, alphabet: f32, evenness: f32) -> Extent {
        let Self { seen: Extent { mut symbols, mut distinct, mut bits }, mut once, .. } = *self;
        let total = symbols * self.scale;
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
        Extent { symbols: total, distinct, bits }
    }
}
