//! Gives a wavelet tree the shape of a Huffman tree over its values, and fills it.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::digits::DigitsBuilder;
use super::{Arity, Edge, Leaf, NO_EDGE, WaveletTree};

/// A subtree while the shape is worked out.
struct Subtree {
    /// How many places of the sequence hold one of its values.
    len: usize,
    content: Content,
}

enum Content {
    Value(u8),
    Children(Vec<Subtree>),
}

/// A leaf for each value that occurs.
fn leaves(values: &[u8]) -> Vec<Subtree> {
    let mut counts = [0; 256];
    values.iter().for_each(|&value| counts[usize::from(value)] += 1);
    let leaf = |(value, len)| (len > 0).then_some(Subtree { len, content: Content::Value(value) });
    (0..=u8::MAX).zip(counts).filter_map(leaf).collect()
}

/// The children of the root, by Huffman's algorithm for `arity` digits.
fn huffman_shape(mut subtrees: Vec<Subtree>, arity: usize) -> Vec<Subtree> {
    while subtrees.len() > arity {
        subtrees.sort_by_key(|subtree| Reverse(subtree.len));
        // Only the first merge may be short, so that digits go unused only at the bottom.
        let merged = 2 + (subtrees.len() - 2) % (arity - 1);
        let children = subtrees.split_off(subtrees.len() - merged);
        let len = children.iter().map(|child| child.len).sum();
        subtrees.push(Subtree { len, content: Content::Children(children) });
    }
    subtrees
}

/// The nodes in breadth-first order. Their digits lie end to end in that order.
struct Layout {
    edges: Vec<Edge>,
    /// Where each node's digits start, and where the last one's end.
    starts: Vec<usize>,
    /// How many digits lead along each edge.
    edge_lens: Vec<usize>,
    leaves: Vec<Leaf>,
}

impl Layout {
    fn new(root: &[Subtree], len: usize, arity: usize) -> Self {
        let (mut edges, mut edge_lens, mut leaves) = (Vec::new(), Vec::new(), Vec::new());
        let mut starts = vec![0, len];
        let mut nodes = vec![(root, NO_EDGE)];
        let mut digit_totals = vec![0; arity];
        while let Some(&(children, parent)) = nodes.get(edges.len() / arity) {
            for (digit, total) in digit_totals.iter_mut().enumerate() {
                let index = edges.len() as u16;
                let mut edge = Edge { parent, rank_before: *total, ..Edge::default() };
                let len = children.get(digit).map_or(0, |child| child.len);
                match children.get(digit).map(|child| &child.content) {
                    Some(Content::Children(children)) => {
                        edge.child_start = starts[nodes.len()];
                        edge.child = nodes.len() as u8;
                        starts.push(edge.child_start.checked_add(len).expect("too many digits"));
                        nodes.push((children, index));
                    }
                    Some(&Content::Value(value)) => {
                        edge.value = value;
                        leaves.resize(leaves.len().max(usize::from(value) + 1), Leaf::ABSENT);
                        leaves[usize::from(value)] = Leaf { count: len, edge: index };
                    }
                    None => {}
                }
                *total += len;
                edges.push(edge);
                edge_lens.push(len);
            }
        }
        Self { edges, starts, edge_lens, leaves }
    }
}

impl WaveletTree {
    pub(super) fn build(values: &[u8], arity: Arity) -> Self {
        let leaves = leaves(values);
        match (arity, leaves.len()) {
            (Arity::Two, _) | (_, ..=2) => Self::fill::<1>(values, leaves, Arity::Two),
            (Arity::Four, _) | (_, ..=4) => Self::fill::<2>(values, leaves, Arity::Four),
            (Arity::Eight, _) => Self::fill::<3>(values, leaves, Arity::Eight),
        }
    }

    fn fill<const WIDTH: usize>(values: &[u8], leaves: Vec<Subtree>, arity: Arity) -> Self {
        let root = huffman_shape(leaves, 1 << WIDTH);
        let Layout { mut edges, starts, edge_lens, leaves } =
            Layout::new(&root, values.len(), 1 << WIDTH);

        let mut digits = DigitsBuilder::new(starts[starts.len() - 1], WIDTH);
        let mut cursors = starts.clone();
        for &value in values {
            let mut index = leaves[usize::from(value)].edge;
            while index != NO_EDGE {
                let cursor = &mut cursors[usize::from(index) >> WIDTH];
                digits.set::<WIDTH>(*cursor, usize::from(index) % (1 << WIDTH));
                *cursor += 1;
                index = edges[usize::from(index)].parent;
            }
        }
        let digits = digits.finish::<WIDTH>();

        let mut hints = Vec::new();
        for (index, (edge, len)) in edges.iter_mut().zip(edge_lens).enumerate() {
            if len > 0 {
                let (node, digit) = (index >> WIDTH, index % (1 << WIDTH));
                let ranks = edge.rank_before..edge.rank_before + len;
                let (shift, blocks) =
                    digits.hints::<WIDTH>(digit, ranks, starts[node]..starts[node + 1]);
                (edge.first_hint, edge.hint_shift) = (hints.len(), shift);
                hints.extend(blocks);
            }
        }
        Self {
            digits,
            edges: edges.into(),
            leaves: leaves.into(),
            hints: hints.into(),
            len: values.len(),
            arity,
        }
    }
}
