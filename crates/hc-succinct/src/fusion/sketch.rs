//! Sketches: the few bits that tell a node's keys apart, gathered by one multiplication.

use crate::bits::Word;

/// The most keys in a node. They differ first at no more than four positions.
pub(super) const NODE_KEYS: usize = 5;
/// Fredman and Willard's construction spreads r bits over r⁴ places. Searching for the multiplier
/// fits any four into nine, as a test shows by trying them all.
pub(super) const SKETCH_BITS: u32 = 9;
/// A sketch, and a guard bit above it that a subtraction may borrow.
const FIELD_BITS: u32 = SKETCH_BITS + 1;
/// The sketches of a node, side by side.
pub(super) const FUSED_BITS: u32 = FIELD_BITS * NODE_KEYS as u32;
/// The lowest bit of every field.
const FIELD_ONES: u64 = ((1 << FUSED_BITS) - 1) / ((1 << FIELD_BITS) - 1);

/// Maps keys of `width` bits to sketches that keep the order of one node's keys.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sketcher<W> {
    /// The positions at which the trie of the keys branches.
    pub(super) mask: W,
    /// Moves each of them to its place, counted from bit `width - 1` of the product.
    pub(super) multiplier: W,
    /// Those places. The product's other bits are noise.
    pub(super) places: u64,
}

impl<W: Word> Sketcher<W> {
    #[inline]
    pub(super) fn sketch(&self, key: W, width: u32) -> u64 {
        ((key & self.mask).wrapping_mul(self.multiplier) >> (width - 1)).low_word() & self.places
    }
}

impl Sketcher<u128> {
    /// The sketcher for up to [`NODE_KEYS`] ascending `keys`.
    pub(super) fn for_keys(keys: &[u128], width: u32) -> Self {
        let mask = keys.windows(2).fold(0, |mask, pair| mask | (1 << (pair[0] ^ pair[1]).ilog2()));
        Self::for_mask(mask, width).expect("any four bits fit into a sketch")
    }

    fn for_mask(mask: u128, width: u32) -> Option<Self> {
        let with_places = |places: u64| {
            let shifts = set_bits(mask).zip(set_bits(places.into()));
            let multiplier = shifts.fold(0, |sum, (from, to)| sum | (1 << (width - 1 + to - from)));
            Self { mask, multiplier, places }
        };
        (0..1 << SKETCH_BITS)
            .filter(|places: &u64| places.count_ones() == mask.count_ones())
            .map(with_places)
            .find(|sketcher| sketcher.is_exact(width))
    }

    /// Whether no stray partial product, and no carry, ever reaches one of the places.
    fn is_exact(&self, width: u32) -> bool {
        (0..1 << self.mask.count_ones()).all(|pattern| {
            let sketch = self.sketch(deposit(pattern, self.mask), width);
            u128::from(sketch) == deposit(pattern, self.places.into())
        })
    }

    /// The sketches of `keys` in one word. Spare fields hold the largest sketch there is.
    pub(super) fn fuse(&self, keys: &[u128], width: u32) -> u64 {
        (0..NODE_KEYS).fold(0, |fused, index| {
            let sketch = keys.get(index).map(|&key| self.sketch(key, width));
            (fused << FIELD_BITS) | sketch.unwrap_or(u64::ones(SKETCH_BITS))
        })
    }
}

/// How many of the `fused` sketches are less than `bound`, by one subtraction for them all.
#[inline]
pub(super) fn count_below(fused: u64, bound: u64) -> usize {
    let differences = (fused | (FIELD_ONES << SKETCH_BITS)) - bound * FIELD_ONES;
    let borrows = (!differences >> SKETCH_BITS) & FIELD_ONES;
    let sum = borrows.wrapping_mul(FIELD_ONES) >> (FUSED_BITS - FIELD_BITS);
    (sum & u64::ones(FIELD_BITS)) as usize
}

fn set_bits(mut word: u128) -> impl Iterator<Item = u32> {
    (0..word.count_ones()).map(move |_| {
        let lowest = word.trailing_zeros();
        word &= word - 1;
        lowest
    })
}

/// The low bits of `pattern`, moved to the set bits of `mask`.
fn deposit(pattern: u128, mask: u128) -> u128 {
    set_bits(mask).zip(0..).map(|(to, from)| ((pattern >> from) & 1) << to).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fusion::packed::WIDEST_KEY;

    /// Only the distances between the bits matter, so the lowest may stay at position 0.
    #[test]
    fn any_four_bits_have_a_multiplier() {
        for second in 0..WIDEST_KEY {
            for third in second..WIDEST_KEY {
                for fourth in third..WIDEST_KEY {
                    let mask = 1 | (1 << second) | (1 << third) | (1 << fourth);
                    assert!(Sketcher::for_mask(mask, WIDEST_KEY).is_some(), "{mask:b}");
                }
            }
        }
    }

    #[test]
    fn the_parallel_comparison_counts_like_a_loop() {
        let sketches = [0, 1, 256, 510, 511];
        let fused = sketches.iter().fold(0, |fused, sketch| (fused << FIELD_BITS) | sketch);
        for bound in 0..=1 << SKETCH_BITS {
            assert_eq!(count_below(fused, bound), sketches.iter().filter(|&&s| s < bound).count());
        }
    }
}
