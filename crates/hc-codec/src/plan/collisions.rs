//! How often groups of bytes repeat in a sample. It takes a tenth of the time of a estimate.

use hc_block::raw::log2;

use crate::model::Sample;

const CELLS: usize = 1 << 15;

/// Wider symbols may pay from this share of the size on.
const WORTH: f32 = 0.012;

/// Another offset must have this many times the repeats.
const CLEARLY: f32 = 1.3;

/// Counts by hash, which are zeros between uses.
#[derive(Debug, Default)]
pub(super) struct Collisions(Vec<u16>);

impl Collisions {
    /// The pairs of groups of `W` `bytes` that have one hash, of `N`. There are under 65,536 groups.
    fn count<const W: usize, const N: usize>(&mut self, bytes: &[u8]) -> f32 {
        self.0.resize(self.0.len().max(N), 0);
        let (counts, mut pairs) = (&mut self.0[..N], 0);
        for &group in bytes.as_chunks::<W>().0 {
            let mixed = u64::from(hc_block::raw::value(group)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let count = &mut counts[((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
                >> (64 - N.ilog2())) as usize];
            pairs += u32::from(*count);
            *count += 1;
        }
        counts.fill(0);
        pairs as f32
    }

    /// Whether the bytes of `sample` look independent, and their code of `bits` each wastes little. Then
    /// no other kind of symbols is smaller.
    pub(super) fn are_by_chance(&mut self, sample: &Sample, bits: f32) -> bool {
        let len = sample.bytes.len() as f32;
        let shares = || sample.histogram.iter().map(|(_, count)| count as f32 / len);
        let entropy: f32 = shares().map(|share| -share * log2(share)).sum();
        let equal: f32 = shares().map(|share| share * (share - 1.0 / len)).sum();
        let is_chance = |found: f32, width: f32, equal: f32| {
            let pairs = (len / width) * (len / width) / 2.0;
            let expected =
                pairs * (equal * (1.0 + 0.75 * WORTH * width * bits) + 1.0 / CELLS as f32);
            found < expected + 3.0 * expected.sqrt()
        };
        let pairs = equal * equal;
        bits - entropy < 2.0 * WORTH * bits
            && is_chance(self.count::<2, CELLS>(&sample.bytes), 2.0, pairs)
            && is_chance(self.count::<4, CELLS>(&sample.bytes), 4.0, pairs * pairs)
    }

    /// Whether groups of four of a few thousand `bytes` repeat clearly more at some offsets than at others.
    pub(super) fn differ_by_offset(&mut self, bytes: &[u8]) -> bool {
        let all = self.by_offset::<4096>(bytes);
        all.iter().any(|&most| all.iter().any(|&least| is_clearly_more(most, least)))
    }

    /// The bytes to skip so that groups of four repeat most.
    pub(super) fn best_offset(&mut self, sample: &Sample) -> usize {
        let [own, others @ ..] = self.by_offset::<CELLS>(&sample.bytes);
        let better = (1..).zip(others).filter(|&(_, pairs)| is_clearly_more(pairs, own));
        better.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(offset, _)| offset)
    }

    fn by_offset<const N: usize>(&mut self, bytes: &[u8]) -> [f32; 4] {
        [0, 1, 2, 3].map(|offset| self.count::<4, N>(bytes.get(offset..).unwrap_or_default()))
    }
}

fn is_clearly_more(pairs: f32, others: f32) -> bool {
    pairs > CLEARLY * others + 50.0
}
