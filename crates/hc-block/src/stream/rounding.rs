//! Trading a sliver of size for a tree that takes fewer merges.
//!
//! A length with 8 codewords is one leaf; with 7 it is three, deeper down. So a code near Huffman's
//! with rounder counts decodes much faster. This finds one by a beam search over the lengths, which
//! minimises bits plus a price for merges and for leaves.

use hc_core::QSource;

use super::listing::MAX_LENGTH;
use crate::log2::log2;

/// The most that a rounded code may cost beyond Huffman's, as a share of that.
const SIZE_BUDGET: f64 = 0.002;

/// The share of the size that is worth paying for one merge less per symbol: the first offer, and lower
/// ones while the result breaks the budget.
const MERGE_PRICES: [f64; 3] = [0.005, 0.003, 0.0015];

/// Wider symbols take longer to merge, so they get this many times the budget and the prices.
const WIDE_FACTOR: f64 = 2.0;

/// A leaf and its fork take as long per block as merging this many bytes.
const LEAF_TIME: f64 = 1500.0;

/// A lone symbol is not unpacked and merges faster, which saves about a merge.
const LONE_SAVING: f64 = 0.9;

/// The merges that undecided symbols are expected to take below the nodes left to them.
const MERGES_TO_COME: f64 = 1.3;

const BEAM_WIDTH: usize = 6;

/// A code that is decided down to some length.
#[derive(Clone, Copy, Debug, Default)]
struct Partial {
    placed: u32,
    /// The nodes free at the next length.
    free: u32,
    /// What the placed symbols cost, and what all are expected to.
    price: f64,
    outlook: f64,
    /// Its place in `Rounder::beams`, less the last length.
    parent: usize,
}

/// What Huffman's code gives the symbols from some rank on.
#[derive(Clone, Copy, Debug)]
struct Level {
    start: u32,
    length: f64,
    codeword_share: f64,
    bits: f64,
    kraft_share: f64,
}

#[derive(Debug, Default)]
pub(super) struct Rounder {
    /// The weight of the symbols from each rank on.
    tails: Vec<f64>,
    levels: Vec<Level>,
    /// The best partial codes of each length, one length after another.
    beams: Vec<Partial>,
}

impl Rounder {
    /// A code within the budget of `huffman`, for descending `weights` in blocks of `block_len`.
    pub(super) fn round(
        &mut self,
        width: usize,
        weights: &[u64],
        huffman: &QSource,
        block_len: usize,
    ) -> Option<QSource> {
        self.survey(weights, huffman);
        let (total, optimum) = (self.tails[0], self.levels[0].bits);
        let factor = if width == 1 { 1.0 } else { WIDE_FACTOR };
        MERGE_PRICES.into_iter().find_map(|share| {
            let merge_price = factor * share * optimum / total;
            let code = self.search(
                weights,
                merge_price,
                merge_price * total * LEAF_TIME / (width * block_len) as f64,
            )?;
            (self.bits(&code) <= optimum * (1.0 + factor * SIZE_BUDGET)).then_some(code)
        })
    }

    fn survey(&mut self, weights: &[u64], huffman: &QSource) {
        self.tails.clear();
        let mut rest: u64 = weights.iter().sum();
        self.tails.extend(weights.iter().map(|weight| {
            rest -= weight;
            (rest + weight) as i64 as f64
        }));
        self.tails.push(0.0);

        self.levels.clear();
        let (mut end, mut bits, mut kraft_share) = (weights.len() as u32, 0.0, 0.0);
        for (length, count) in huffman.iter().rev().filter(|&(_, count)| count > 0) {
            let (start, codeword_share) = (end - count, share_of(length));
            bits += f64::from(length) * self.weight(start, end);
            kraft_share += f64::from(count) * codeword_share;
            self.levels.push(Level {
                start,
                length: length.into(),
                codeword_share,
                bits,
                kraft_share,
            });
            end = start;
        }
        self.levels.reverse();
    }

    fn weight(&self, start: u32, end: u32) -> f64 {
        self.tails[start as usize] - self.tails[end as usize]
    }

    fn bits(&self, code: &QSource) -> f64 {
        code.counts()
            .iter()
            .scan(0, |placed, count| {
                Some(self.tails[std::mem::replace(placed, *placed + count) as usize])
            })
            .sum()
    }

    fn search(&mut self, weights: &[u64], merge_price: f64, leaf_price: f64) -> Option<QSource> {
        let symbols = weights.len() as u32;
        let mut best: Option<Partial> = None;
        self.beams.clear();
        self.beams.push(Partial { free: 2, ..Partial::default() });
        let mut beam = 0..1;
        for length in 1..=MAX_LENGTH {
            let next = self.beams.len();
            for parent in beam {
                let Partial { placed, free, price, .. } = self.beams[parent];
                let rest = &weights[placed as usize..];
                for count in candidates(rest, self.tails[placed as usize], free) {
                    let per_weight =
                        f64::from(length) + merge_price * (f64::from(length) - merges_saved(count));
                    let price = price
                        + self.weight(placed, placed + count) * per_weight
                        + leaf_price * f64::from(count.count_ones());
                    let mut child = Partial {
                        placed: placed + count,
                        free: 2 * (free - count),
                        price,
                        outlook: price,
                        parent,
                    };
                    if child.placed < symbols {
                        child.outlook += self.outlook(child, length + 1, merge_price);
                        self.offer(child, next);
                    } else if best.is_none_or(|best| price < best.price) {
                        best = Some(child);
                    }
                }
            }
            let bound = best.map_or(f64::INFINITY, |best| best.price);
            beam =
                next..next + self.beams[next..].partition_point(|partial| partial.outlook < bound);
            if beam.is_empty() {
                break;
            }
        }

        let (mut counts, mut first, mut partial) =
            ([0; MAX_LENGTH as usize], MAX_LENGTH.into(), best?);
        loop {
            first -= 1;
            counts[first] = partial.placed - self.beams[partial.parent].placed;
            if partial.parent == 0 {
                return QSource::new(&counts[first..]).ok();
            }
            partial = self.beams[partial.parent];
        }
    }

    /// Keeps `child` if it is among the best of the beam that starts at `start`, which stays sorted.
    fn offer(&mut self, child: Partial, start: usize) {
        let beam = &self.beams[start..];
        let place = beam.iter().take_while(|other| other.outlook <= child.outlook).count();
        let twin =
            beam.iter().position(|other| (other.placed, other.free) == (child.placed, child.free));
        if place >= BEAM_WIDTH || twin.is_some_and(|twin| twin < place) {
            return;
        }
        if let Some(dropped) = twin.or((beam.len() == BEAM_WIDTH).then_some(BEAM_WIDTH - 1)) {
            self.beams.remove(start + dropped);
        }
        self.beams.insert(start + place, child);
    }

    /// What the unplaced symbols should cost: as in Huffman's code, stretched to the room left to them.
    fn outlook(&self, partial: Partial, length: u8, merge_price: f64) -> f64 {
        let level =
            &self.levels[self.levels.partition_point(|level| level.start <= partial.placed) - 1];
        let bits = level.bits - level.length * self.weight(level.start, partial.placed);
        let huffman_room =
            level.kraft_share - level.codeword_share * f64::from(partial.placed - level.start);
        let depth = f64::from(length) - f64::from(log2(partial.free as f32));
        let stretch = depth + f64::from(log2(huffman_room as f32));
        bits + self.tails[partial.placed as usize]
            * (stretch + merge_price * (depth + MERGES_TO_COME))
    }
}

/// 2⁻ˡᵉⁿᵍᵗʰ.
fn share_of(length: u8) -> f64 {
    1.0 / (1_u64 << length) as f64
}

/// The mean height of `count` symbols' leaves: the merges that each symbol is spared.
fn merges_saved(count: u32) -> f64 {
    let (mut rest, mut heights) = (count, 0);
    while rest != 0 {
        heights += rest.trailing_zeros() << rest.trailing_zeros();
        rest &= rest - 1;
    }
    (f64::from(heights) + LONE_SAVING * f64::from(count % 2)) / f64::from(count.max(1))
}

/// How many of the `free` nodes to give to the first of `rest`: the number that their weights call
/// for, rounded down and up to each power of two. Every count leaves a code that can be completed.
fn candidates(rest: &[u64], rest_weight: f64, free: u32) -> impl Iterator<Item = u32> + use<> {
    let symbols = rest.len() as u32;
    let (least, most) =
        if symbols == free { (free, free) } else { ((2 * free).saturating_sub(symbols), free - 1) };
    let threshold = (rest_weight / f64::from(free) * std::f64::consts::LN_2) as u64;
    let natural = rest[..most as usize].partition_point(|&weight| weight > threshold) as u32;

    // Rounding down clears the lowest one, and rounding up carries it.
    let down = std::iter::successors(Some(natural.max(least)), |&count| {
        (count > 0).then(|| count & (count - 1))
    });
    let up = std::iter::successors(Some(natural.max(least) + 1), |&count| {
        Some(count + (1 << count.trailing_zeros()))
    });
    let lower = (natural > least && natural.is_multiple_of(2) && natural < 8).then(|| natural - 1);
    let down = down.take_while(move |&count| count >= least && count >= natural / 2);
    down.chain(lower).chain(up.take_while(move |&count| count <= most.min(2 * natural + 2)))
}
