//! A multi-ary, Huffman-shaped wavelet tree over bytes.

/// Calls a method whose constant parameter is the width of the tree's digits.
macro_rules! with_width {
    ($tree:ident.$method:ident($($argument:expr),*)) => {
        match $tree.arity {
            Arity::Two => $tree.$method::<1>($($argument),*),
            Arity::Four => $tree.$method::<2>($($argument),*),
            Arity::Eight => $tree.$method::<3>($($argument),*),
        }
    };
}

mod batch;
mod build;
mod digits;

use alloc::boxed::Box;

pub(crate) use batch::{BATCH, Queries};
use digits::{Digits, InBlock, Rank};

use crate::Part;

/// The children of a wavelet tree's node: more make it shallower and faster, fewer smaller.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Arity {
    /// About 1.15 bits for each node on a value's path.
    Two,
    /// About 2.3 bits for each node on a value's path.
    Four,
    /// About 3.6 bits for each node on a value's path.
    #[default]
    Eight,
}

/// A compressed sequence of bytes that can count and find the occurrences of each value.
///
/// The tree has the shape of a Huffman tree over the values, so common values have short paths
/// and the size follows the entropy. A query takes constant time at each node on the path.
/// [`select`](Self::select) adds a binary search where occurrences lie unusually far apart.
///
/// ```
/// use hc_succinct::WaveletTree;
///
/// let tree = WaveletTree::new(b"abracadabra");
/// assert_eq!(tree.access(4), Some(b'c'));
/// assert_eq!(tree.rank(b'a', 5), Some(2)); // in "abrac"
/// assert_eq!(tree.select(b'a', 2), Some(5));
/// assert_eq!(tree.select(b'z', 0), None);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WaveletTree {
    /// The digits of all nodes, end to end, the root's first.
    digits: Digits,
    /// The edge for digit d of node n is number n × arity + d.
    edges: Box<[Edge]>,
    /// By value, up to the largest that occurs.
    leaves: Box<[Leaf]>,
    /// Blocks at which `select` starts to look.
    hints: Box<[u32]>,
    len: usize,
    arity: Arity,
}

const NO_EDGE: u16 = u16::MAX;
/// The root is nobody's child, so its number stands for a leaf.
const LEAF: u8 = 0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Edge {
    /// How often this edge's digit occurs in earlier nodes.
    rank_before: usize,
    /// Where the child's digits start. For a leaf 0, so that a position in it is a rank.
    child_start: usize,
    first_hint: usize,
    /// The edge that leads to this edge's node.
    parent: u16,
    /// There is a hint for every 2^`hint_shift` digits.
    hint_shift: u8,
    /// The node below, or [`LEAF`].
    child: u8,
    /// The value of the leaf below.
    value: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Leaf {
    count: usize,
    edge: u16,
}

impl Leaf {
    const ABSENT: Self = Self { count: 0, edge: NO_EDGE };
}

impl WaveletTree {
    /// The tree of the default arity over `values`, in time linear in its size.
    ///
    /// # Panics
    /// As [`with_arity`](Self::with_arity).
    pub fn new(values: &[u8]) -> Self {
        Self::with_arity(values, Arity::default())
    }

    /// The tree of `arity` over `values`, or of a lower one that has a digit for every value.
    ///
    /// # Panics
    /// If the paths of all values have 2⁴⁰ nodes in all, which takes at least 2³⁷ values. On a
    /// 32-bit target the bound is 2³² nodes, and at least 2²⁹ values.
    pub fn with_arity(values: &[u8], arity: Arity) -> Self {
        Self::build(values, arity)
    }

    /// The length of the sequence.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the sequence is empty.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The arity in use.
    pub fn arity(&self) -> Arity {
        self.arity
    }

    /// How often `value` occurs, in O(1) time.
    #[inline]
    pub fn count(&self, value: u8) -> usize {
        self.leaf(value).count
    }

    /// The value at `position`, or `None` past the end.
    #[inline]
    pub fn access(&self, position: usize) -> Option<u8> {
        self.access_and_rank(position).map(|(value, _)| value)
    }

    /// The value at `position` and how often it occurs before there, for the price of one query.
    pub fn access_and_rank(&self, position: usize) -> Option<(u8, usize)> {
        (position < self.len).then(|| with_width!(self.walk_down(position)))
    }

    /// How often `value` occurs before `position`, or `None` if that is more than the length.
    pub fn rank(&self, value: u8, position: usize) -> Option<usize> {
        (position <= self.len).then(|| match self.leaf(value).edge {
            NO_EDGE => 0,
            edge => with_width!(self.position_below(edge, position)),
        })
    }

    /// The position of the occurrence of `value` that has `rank` others before it, if any.
    pub fn select(&self, value: u8, rank: usize) -> Option<usize> {
        let Leaf { count, edge } = self.leaf(value);
        (rank < count).then(|| with_width!(self.walk_up(edge, rank)))
    }

    /// The values in order, for one query each.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u8> {
        (0..self.len).map(|position| with_width!(self.walk_down(position)).0)
    }

    /// The bytes it takes, on the heap and in itself.
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.heap_parts().iter().map(|(_, bytes)| bytes).sum::<usize>()
    }

    pub(crate) fn heap_parts(&self) -> [(Part, usize); 4] {
        [
            (Part::Lengths, self.digits.plane_bytes()),
            (Part::RankIndex, self.digits.count_bytes()),
            (Part::SelectIndex, size_of_val(&*self.hints)),
            (Part::TreeShape, size_of_val(&*self.edges) + size_of_val(&*self.leaves)),
        ]
    }

    #[inline]
    fn leaf(&self, value: u8) -> Leaf {
        self.leaves.get(usize::from(value)).copied().unwrap_or(Leaf::ABSENT)
    }

    fn walk_down<const WIDTH: usize>(&self, mut position: usize) -> (u8, usize) {
        let mut node = 0;
        loop {
            let index = self.edge_at::<WIDTH>(node, position);
            let (edge, below) = self.step_down::<WIDTH>(index, position);
            (node, position) = (edge.child, below.count());
            if node == LEAF {
                return (edge.value, position);
            }
        }
    }

    fn walk_up<const WIDTH: usize>(&self, mut index: u16, mut position: usize) -> usize {
        while index != NO_EDGE {
            let (edge, above) = self.step_up::<WIDTH>(index, position);
            (index, position) = (edge.parent, self.digits.find_word::<WIDTH>(above).position());
        }
        position
    }

    /// Where `position` of the root falls below the edge numbered `index`.
    fn position_below<const WIDTH: usize>(&self, index: u16, position: usize) -> usize {
        let above = match self.edges[usize::from(index)].parent {
            NO_EDGE => position,
            parent => self.position_below::<WIDTH>(parent, position),
        };
        self.step_down::<WIDTH>(index, above).1.count()
    }

    /// The number of the edge that the digit at `position` of `node` names.
    #[inline(always)]
    fn edge_at<const WIDTH: usize>(&self, node: u8, position: usize) -> u16 {
        (u16::from(node) << WIDTH) + self.digits.get::<WIDTH>(position) as u16
    }

    /// The edge numbered `index`, and where `position` above it falls below it.
    #[inline(always)]
    fn step_down<const WIDTH: usize>(&self, index: u16, position: usize) -> (&Edge, Rank) {
        let edge = &self.edges[usize::from(index)];
        let mut below = self.digits.rank::<WIDTH>(usize::from(index) % (1 << WIDTH), position);
        below.base = below.base.wrapping_sub(edge.rank_before).wrapping_add(edge.child_start);
        (edge, below)
    }

    /// The edge numbered `index`, and where `position` below it comes from above it.
    #[inline(always)]
    fn step_up<const WIDTH: usize>(&self, index: u16, position: usize) -> (&Edge, InBlock) {
        let edge = &self.edges[usize::from(index)];
        let rank = position - edge.child_start;
        let hints = &self.hints[edge.first_hint + (rank >> edge.hint_shift)..];
        let digit = usize::from(index) % (1 << WIDTH);
        (edge, self.digits.find_block(digit, edge.rank_before + rank, hints))
    }
}
