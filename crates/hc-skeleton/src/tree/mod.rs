//! One view of every shape of tree.

mod node;

use alloc::vec::Vec;

use hc_core::QSource;

pub use self::node::Node;
use crate::Skeleton;
use crate::run::Run;

/// How a code's tree is laid out, and where it is cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Shape {
    /// The canonical code's whole tree, with a leaf per codeword.
    Full,
    /// Klein's sk-tree: the canonical code's tree, cut where all codewords below have one length.
    Sk,
    /// Klein's reduced sk2-tree: the canonical code's tree, cut where the lengths below differ by
    /// at most one.
    Sk2,
    /// The tree of [`Skeleton`], whose codewords are not the canonical ones. For lengths from
    /// [`OptimalSkeleton`](crate::OptimalSkeleton) it is the optimal skeleton.
    Smallest,
}

/// A code's tree in some [`Shape`], to walk, draw or measure.
///
/// Nodes are worked out from the q-source as they are visited, so even the full tree of millions of
/// symbols takes a few hundred bytes. Leaves name their symbols by rank, which is an index into
/// [`Lengths::canonical_order`](hc_core::Lengths::canonical_order).
///
/// ```
/// use hc_core::QSource;
/// use hc_skeleton::{Shape, Tree};
///
/// let zipf_200 = QSource::new(&[0, 0, 1, 3, 4, 8, 15, 32, 63, 74])?;
/// let tree = Tree::new(&zipf_200, Shape::Sk2)?;
/// assert_eq!(tree.node_count(), 13);
///
/// let leaf = tree.leaves().last().unwrap();
/// assert_eq!((leaf.prefix().to_string(), leaf.lengths()), ("111".into(), 9..=10));
/// assert_eq!(leaf.ranks(), 99..200);
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    shape: Shape,
    q_source: QSource,
    runs: Vec<Run>,
}

impl Tree {
    /// The tree of `q_source`, which may have gaps, be incomplete or be empty. It takes one step
    /// per length, or per leaf of [`Shape::Smallest`].
    ///
    /// # Errors
    /// [`TooLong`](hc_core::Error::TooLong) if a length exceeds 64.
    pub fn new(q_source: &QSource, shape: Shape) -> Result<Self, hc_core::Error> {
        q_source.check_codable()?;
        let runs = match shape {
            Shape::Full | Shape::Sk | Shape::Sk2 => Run::canonical(q_source),
            Shape::Smallest => Run::of_skeleton(&Skeleton::new(q_source)?),
        };
        Ok(Self { shape, q_source: q_source.clone(), runs })
    }

    /// Its shape.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The root, unless the code is empty.
    pub fn root(&self) -> Option<Node<'_>> {
        Node::root(self)
    }

    /// Every node, each before its children, and the child of bit 0 first.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> + Clone {
        let mut pending = Vec::from_iter(self.root());
        core::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children().into_iter().rev().flatten());
            Some(node)
        })
    }

    /// The leaves, from left to right.
    pub fn leaves(&self) -> impl Iterator<Item = Node<'_>> + Clone {
        self.nodes().filter(Node::is_leaf)
    }

    /// The number of nodes, leaves included. A full tree is not walked to find it.
    pub fn node_count(&self) -> u64 {
        if self.shape != Shape::Full {
            return self.nodes().count() as u64;
        }
        let (mut level, mut all) = (0u64, 0);
        for depth in (0..=self.q_source.max_length()).rev() {
            level = level.div_ceil(2) + u64::from(self.q_source.count(depth));
            all += level;
        }
        all
    }

    /// The mean of [`Node::comparisons`] over the symbols, given their weights **by rank**.
    /// For a full tree it is the mean length.
    ///
    /// Ranks beyond the slice weigh nothing, and where nothing has weight the mean is 0.
    pub fn mean_comparisons(&self, weights_by_rank: &[u64]) -> f64 {
        let (mut comparisons, mut total) = (0, 0);
        for leaf in self.leaves() {
            let weights = leaf.ranks().map_while(|rank| weights_by_rank.get(rank));
            let weight: u128 = weights.map(|&weight| u128::from(weight)).sum();
            comparisons += weight * u128::from(leaf.comparisons());
            total += weight;
        }
        comparisons as f64 / total.max(1) as f64
    }

    pub(crate) fn runs(&self) -> &[Run] {
        &self.runs
    }
}
