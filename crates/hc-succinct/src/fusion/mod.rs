//! Fredman and Willard's static fusion tree.

mod packed;
mod sketch;
mod whole;

use alloc::vec::Vec;

pub(crate) use packed::PackedTree;
pub(crate) use whole::WholeKeys;

use crate::bits::{Bits, BitsBuilder, Word, width_of};

/// A static set of integers that compares a query with five keys at once.
///
/// A node holds a 9-bit *sketch* of each of its keys in one word. One multiplication sketches the
/// query, one subtraction ranks it among them all, and the most significant bit in which it
/// differs from the nearest key corrects that rank. A search visits ⌈log₆(n + 1)⌉ nodes.
///
/// Keys are packed at the width w of the largest. With the nodes, that is about 1.4 w + 14 bits
/// a key.
///
/// ```
/// use hc_succinct::FusionTree;
///
/// let tree: FusionTree = [40, 10, 30, 20].into_iter().collect();
/// assert_eq!(tree.pred(29), Some(20));
/// assert_eq!(tree.pred(9), None);
/// assert_eq!(tree.rank(30), 3);
/// assert_eq!(tree.select(0), Some(10));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FusionTree {
    bits: Bits,
    len: usize,
    width: u32,
}

impl FusionTree {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The largest key that is at most `query`, in O(log n) time.
    pub fn pred(&self, query: u64) -> Option<u64> {
        self.select(self.rank(query).checked_sub(1)?)
    }

    /// How many keys are at most `query`, in O(log n) time.
    pub fn rank(&self, query: u64) -> usize {
        self.packed().rank(u128::ones(self.width).min(query.into()))
    }

    /// The key that has `index` smaller keys, in O(1) time.
    ///
    /// It counts from 0, so `select(rank(key) - 1)` is `key`.
    pub fn select(&self, index: usize) -> Option<u64> {
        (index < self.len).then(|| self.packed().select(index).low_word())
    }

    /// The keys, ascending.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u64> {
        (0..self.len).map(|index| self.packed().select(index).low_word())
    }

    /// The bytes it takes, on the heap and in itself.
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.bits.heap_bytes()
    }

    fn packed(&self) -> PackedTree<'_> {
        PackedTree { bits: &self.bits, offset: 0, len: self.len, width: self.width }
    }
}

/// Takes keys in any order and keeps one of each, in O(n log n) time.
impl FromIterator<u64> for FusionTree {
    fn from_iter<I: IntoIterator<Item = u64>>(keys: I) -> Self {
        let mut keys: Vec<u128> = keys.into_iter().map(u128::from).collect();
        keys.sort_unstable();
        keys.dedup();
        let width = width_of(keys.last().map_or(0, |key| key.low_word()));
        let mut bits = BitsBuilder::default();
        PackedTree::write(&mut bits, &keys, width);
        Self { bits: bits.finish(), len: keys.len(), width }
    }
}
