//! Fusion nodes for keys so short that they need no sketch.

use crate::bits::{Bits, Word};

/// Up to so many nodes in a row take fewer steps than a tree of sketches.
const MOST_NODES: usize = 3;

/// How keys of one width lie in a node.
#[derive(Clone, Copy)]
struct Layout {
    /// The lowest bit of every key.
    ones: u128,
    keys: u8,
    /// 2¹⁶ over the width, rounded up: it divides any position in a node exactly.
    reciprocal: u32,
}

/// By width, up to 64.
static LAYOUTS: [Layout; 65] = {
    let mut layouts = [Layout { ones: 0, keys: 0, reciprocal: 0 }; 65];
    let mut width = 1;
    while width <= 64 {
        let keys = u128::WIDEST_FIELD / width;
        let ones = ((1 << (keys * width)) - 1) / ((1 << width) - 1);
        layouts[width as usize] =
            Layout { ones, keys: keys as u8, reciprocal: (1_u32 << 16).div_ceil(width) };
        width += 1;
    }
    layouts
};

/// A view of `len` ascending keys that lie end to end. The highest of their `width` bits is 0, and
/// serves as the guard that a subtraction may borrow.
#[derive(Clone, Copy)]
pub(crate) struct WholeKeys<'a> {
    pub(crate) bits: &'a Bits,
    pub(crate) offset: usize,
    pub(crate) len: usize,
    pub(crate) width: u32,
}

impl WholeKeys<'_> {
    /// The most keys of `width` bits that may be held so.
    pub(crate) fn capacity(width: u32) -> usize {
        MOST_NODES * usize::from(LAYOUTS[width as usize].keys)
    }

    /// How many keys are at most `query`, which has their form.
    #[inline]
    pub(crate) fn rank(&self, query: u64) -> usize {
        let Layout { ones, keys, reciprocal } = LAYOUTS[self.width as usize];
        let (keys, guard) = (usize::from(keys), 1_u64 << (self.width - 1));
        let guards = ones.wrapping_mul(guard.into());
        let queries = ones.wrapping_mul((query | guard).into());
        let mut rank = 0;
        loop {
            // Whatever follows the last key can only borrow from fields that are not counted.
            let node: u128 = self.bits.bits_from(self.offset + rank * self.width as usize);
            let first_greater = (!queries.wrapping_sub(node) & guards).trailing_zeros();
            let passed = ((first_greater * reciprocal) >> 16) as usize;
            if self.len - rank <= keys {
                return self.len.min(rank + passed);
            }
            if passed < keys {
                return rank + passed;
            }
            rank += keys;
        }
    }

    /// The key with `index` keys before it.
    #[inline]
    pub(crate) fn select(&self, index: usize) -> u64 {
        let key: u128 = self.bits.bits_from(self.offset + index * self.width as usize);
        key.low_word() & u64::ones(self.width - 1)
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::bits::BitsBuilder;

    #[test]
    fn ranks_are_those_of_a_search_at_every_width_and_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for width in 1..=64 {
            for len in 0..=WholeKeys::capacity(width).min(64) {
                let most = u64::ones(width - 1);
                let mut keys = Vec::from_iter((0..len).map(|_| random.u64(..=most)));
                keys.sort_unstable();
                let (mut bits, offset) = (BitsBuilder::default(), random.u32(..8));
                bits.push(0_u8, offset);
                keys.iter().for_each(|&key| bits.push(key, width));
                bits.push(random.u64(..), 64);
                let view = WholeKeys { bits: &bits.finish(), offset: offset as usize, len, width };
                assert!((0..len).map(|index| view.select(index)).eq(keys.iter().copied()));
                for query in keys.iter().flat_map(|&key| [key, key.saturating_sub(1)]).chain([most])
                {
                    assert_eq!(view.rank(query), keys.partition_point(|&key| key <= query));
                }
            }
        }
    }
}
