//! A fusion tree as bit fields, with no pointers.
//!
//! Number the sorted keys from 1. A key sits as many levels above the leaves as its number has
//! trailing zeros in base 6, and its last other digit is its place in its node. So a search finds
//! a rank digit by digit, and the subtree sizes that rank and select need are never stored.
//!
//! The fields are all the keys in order, then the nodes level by level from the root. A node is
//! its [`Sketcher`] and its fused sketches.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::iter::successors;

use super::sketch::{FUSED_BITS, NODE_KEYS, SKETCH_BITS, Sketcher, count_below};
use crate::bits::{Bits, BitsBuilder, Word};

/// A codeword of 64 bits and its length.
pub(crate) const WIDEST_KEY: u32 = 70;
/// Up to this width, all fields and products fit into 64 bits.
const WIDEST_NARROW_KEY: u32 = u64::WIDEST_FIELD - multiplier_bits(0);
const CHILDREN: usize = NODE_KEYS + 1;

const fn multiplier_bits(width: u32) -> u32 {
    width + SKETCH_BITS - 1
}

/// The distance between neighbouring keys of a node, for each level from the root down.
#[inline]
fn strides(keys: usize) -> impl Iterator<Item = usize> {
    let mut root = 1;
    while root <= keys / CHILDREN {
        root *= CHILDREN;
    }
    successors(Some(root), |&stride| (stride > 1).then_some(stride / CHILDREN))
}

/// A view of the tree that [`PackedTree::write`] put at `offset`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PackedTree<'a> {
    pub(crate) bits: &'a Bits,
    pub(crate) offset: usize,
    pub(crate) len: usize,
    pub(crate) width: u32,
}

impl PackedTree<'_> {
    /// Appends the tree of `keys`, which ascend strictly and have `width` bits.
    pub(crate) fn write(bits: &mut BitsBuilder, keys: &[u128], width: u32) {
        debug_assert!((1..=WIDEST_KEY).contains(&width) && keys.is_sorted_by(|a, b| a < b));
        keys.iter().for_each(|&key| bits.push(key, width));
        for stride in strides(keys.len()) {
            let level: Vec<u128> = keys.iter().copied().skip(stride - 1).step_by(stride).collect();
            for chunk in level.chunks(CHILDREN) {
                let keys = &chunk[..chunk.len().min(NODE_KEYS)];
                let sketcher = Sketcher::for_keys(keys, width);
                bits.push(sketcher.mask, width);
                bits.push(sketcher.multiplier, multiplier_bits(width));
                bits.push(sketcher.places, SKETCH_BITS);
                bits.push(sketcher.fuse(keys, width), FUSED_BITS);
            }
        }
    }

    /// The key with `index` keys before it.
    #[inline]
    pub(crate) fn select(&self, index: usize) -> u128 {
        self.key(index)
    }

    /// How many keys are at most `query`, which has `width` bits.
    #[inline]
    pub(crate) fn rank(&self, query: u128) -> usize {
        if self.width <= WIDEST_NARROW_KEY {
            self.descend(query.low_word())
        } else {
            self.descend(query)
        }
    }

    #[inline]
    fn key<W: Word>(&self, index: usize) -> W {
        self.bits.field(self.offset + index * self.width as usize, self.width)
    }

    fn descend<W: Word>(&self, query: W) -> usize {
        let node_bits =
            (self.width + multiplier_bits(self.width) + SKETCH_BITS + FUSED_BITS) as usize;
        let mut level_offset = self.offset + self.len * self.width as usize;
        let mut rank = 0;
        for stride in strides(self.len) {
            let level_len = self.len / stride;
            let node_offset = level_offset + rank * node_bits;
            let before = rank * CHILDREN;
            let keys = (level_len - before).min(NODE_KEYS);
            rank = before;
            if keys > 0 {
                let key = |index: usize| self.key((before + index + 1) * stride - 1);
                rank += self.node(node_offset, keys).rank(query, key);
            }
            level_offset += level_len.div_ceil(CHILDREN) * node_bits;
        }
        rank
    }

    #[inline]
    fn node<W: Word>(&self, offset: usize, keys: usize) -> Node<W> {
        let Self { bits, width, .. } = *self;
        let multiplier_offset = offset + width as usize;
        let places_offset = multiplier_offset + multiplier_bits(width) as usize;
        let sketcher = Sketcher {
            mask: bits.field(offset, width),
            multiplier: bits.field(multiplier_offset, multiplier_bits(width)),
            places: bits.field(places_offset, SKETCH_BITS),
        };
        let fused = bits.field(places_offset + SKETCH_BITS as usize, FUSED_BITS);
        Node { sketcher, fused, keys, width }
    }
}

struct Node<W> {
    sketcher: Sketcher<W>,
    fused: u64,
    keys: usize,
    width: u32,
}

impl<W: Word> Node<W> {
    /// How many of the node's keys are at most `query`. It reads two of them.
    #[inline]
    fn rank(&self, query: W, key: impl Fn(usize) -> W) -> usize {
        // The sketch may misplace a query that is no key, but it lands beside a key that shares
        // the longest prefix with it.
        let guess = self.sketches_below(query, true);
        let (left, right) = (key(guess.saturating_sub(1)), key(guess.min(self.keys - 1)));
        let Some(fork) = (query ^ left).min(query ^ right).most_significant_bit() else {
            return guess;
        };
        // There the query leaves the trie of the keys, and all keys with that prefix lie on one
        // side of it. The nearest value on their side is one that the sketch places rightly.
        let is_above = (query >> fork) & W::ONE == W::ONE;
        let low_bits = select_unpredictable(is_above, W::ones(fork), W::ZERO);
        let nearest = (((query >> fork) ^ W::ONE) << fork) ^ low_bits;
        self.sketches_below(nearest, is_above)
    }

    #[inline]
    fn sketches_below(&self, value: W, or_equal: bool) -> usize {
        let bound = self.sketcher.sketch(value, self.width) + u64::from(or_equal);
        count_below(self.fused, bound).min(self.keys)
    }
}
