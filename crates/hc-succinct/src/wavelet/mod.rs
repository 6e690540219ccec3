//! A multi-ary wavelet tree over bytes, in which each node has an arity of its own.

/// Calls a method whose constant parameter is the width of a node's digits.
macro_rules! with_width {
    ($width:expr, $receiver:ident.$method:ident($($argument:expr),*)) => {
        match $width {
            1 => $receiver.$method::<1>($($argument),*),
            2 => $receiver.$method::<2>($($argument),*),
            _ => $receiver.$method::<3>($($argument),*),
        }
    };
}

mod batch;
mod build;
mod digits;
mod mixed;
mod shape;
#[cfg(test)]
mod spacing;
mod walk;

use alloc::boxed::Box;

pub(crate) use batch::{BATCH, Queries};
use digits::Digits;
pub(crate) use shape::Shape;
use walk::{Edge, Link};

use crate::Part;

/// A digit has from one to this many bits.
const WIDTHS: usize = 3;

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

impl Arity {
    fn width(self) -> usize {
        self as usize + 1
    }
}

/// A compressed sequence of bytes that can count and find the occurrences of each value.
///
/// The tree has the shape of a Huffman tree over the values, so common values have short paths
/// and the size follows the entropy. A query takes constant time at each node on the path.
/// There [`select`](Self::select) compares 4 counts, and across a long gap between occurrences at
/// most ⌈lg n⌉ − 3 in all, for n values.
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
    /// For each width, the digits of its nodes, end to end. The root's come first.
    digits: [Digits; WIDTHS],
    /// The edges of a node are neighbours, in the order of their digits.
    edges: Box<[Edge]>,
    /// By value, up to the largest that occurs.
    leaves: Box<[Leaf]>,
    /// Blocks at which `select` starts to look.
    hints: Box<[u32]>,
    len: usize,
    root: Link,
    arity: Arity,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Leaf {
    count: usize,
    edge: Link,
}

impl Leaf {
    const ABSENT: Self = Self { count: 0, edge: Link::END };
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
        let mut counts = [0; 256];
        values.iter().for_each(|&value| counts[usize::from(value)] += 1);
        Self::with_shape(values, &Shape::huffman(&counts, arity))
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
        (position < self.len).then(|| self.walk_down(position))
    }

    /// How often `value` occurs before `position`, or `None` if that is more than the length.
    pub fn rank(&self, value: u8, position: usize) -> Option<usize> {
        (position <= self.len).then(|| match self.leaf(value).edge {
            Link::END => 0,
            edge => self.position_below(edge, position),
        })
    }

    /// The position of the occurrence of `value` that has `rank` others before it, if any.
    pub fn select(&self, value: u8, rank: usize) -> Option<usize> {
        let Leaf { count, edge } = self.leaf(value);
        (rank < count).then(|| self.walk_up(edge, rank))
    }

    /// The values in order, for one query each.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u8> {
        (0..self.len).map(|position| self.walk_down(position).0)
    }

    /// The bytes it takes, on the heap and in itself.
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.heap_parts().iter().map(|(_, bytes)| bytes).sum::<usize>()
    }

    pub(crate) fn heap_parts(&self) -> [(Part, usize); 4] {
        [
            (Part::Lengths, self.digits.iter().map(Digits::plane_bytes).sum()),
            (Part::RankIndex, self.digits.iter().map(Digits::count_bytes).sum()),
            (Part::SelectIndex, size_of_val(&*self.hints)),
            (Part::TreeShape, size_of_val(&*self.edges) + size_of_val(&*self.leaves)),
        ]
    }

    #[inline]
    fn leaf(&self, value: u8) -> Leaf {
        self.leaves.get(usize::from(value)).copied().unwrap_or(Leaf::ABSENT)
    }
}
