//! The links of a trie turned downwards.

use alloc::{vec, vec::Vec};

use super::{GROUND, Place, Trie};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Leaf {
        symbol: u32,
    },
    Inner {
        index: u32,
    },
    /// An inner node whose stem is not empty.
    Stem {
        index: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) digit: u32,
    pub(crate) child: Node,
}

/// The children of each inner node. Missing ones take no space.
#[derive(Clone, Debug)]
pub(crate) struct Children {
    /// Where the edges of each inner node start, and where the last end.
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Children {
    pub(crate) fn of(trie: &Trie) -> Self {
        Self::among(trie, || nodes(trie))
    }

    /// As if there were only some `nodes`.
    pub(super) fn among<I: Iterator<Item = (Place, Node)>>(
        trie: &Trie,
        nodes: impl Fn() -> I,
    ) -> Self {
        let mut starts = vec![0; trie.inner.len() + 1];
        nodes().for_each(|(place, _)| starts[place.parent as usize + 1] += 1);
        for parent in 0..trie.inner.len() {
            starts[parent + 1] += starts[parent];
        }
        let blank = Edge { digit: 0, child: Node::Inner { index: GROUND } };
        let mut edges = vec![blank; starts[trie.inner.len()]];
        let mut next = starts.clone();
        nodes().for_each(|(Place { parent, digit }, child)| {
            edges[next[parent as usize]] = Edge { digit, child };
            next[parent as usize] += 1;
        });
        for bounds in starts.windows(2) {
            edges[bounds[0]..bounds[1]].sort_unstable_by_key(|edge| edge.digit);
        }
        Self { starts, edges }
    }

    /// By ascending digit.
    #[inline]
    pub(crate) fn edges(&self, parent: u32) -> &[Edge] {
        &self.edges[self.starts[parent as usize]..self.starts[parent as usize + 1]]
    }

    /// One look-up, unless a lower digit is free.
    #[inline]
    pub(crate) fn child(&self, parent: u32, digit: u32) -> Option<Node> {
        let edges = self.edges(parent);
        match edges.get(digit as usize) {
            Some(edge) if edge.digit == digit => Some(edge.child),
            _ => edges.binary_search_by_key(&digit, |edge| edge.digit).ok().map(|i| edges[i].child),
        }
    }
}

/// Every node but the ground.
pub(super) fn nodes(trie: &Trie) -> impl Iterator<Item = (Place, Node)> {
    let leaves = trie.leaves.iter().zip(0..).map(|(&place, symbol)| (place, Node::Leaf { symbol }));
    let inner = trie.inner.iter().zip(0..).map(|(node, index)| {
        (
            node.place,
            if node.stem_length == 0 { Node::Inner { index } } else { Node::Stem { index } },
        )
    });
    leaves.chain(inner).filter(|&(place, _)| place != Place::NOWHERE)
}
