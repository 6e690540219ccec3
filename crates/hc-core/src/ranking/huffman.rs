//! Huffman's algorithm on sorted weights, with two queues (van Leeuwen) and no tree.
//!
//! Inner nodes are made, and melded, in order of weight. So the inner nodes of one depth are
//! consecutive, and to find the depths it is enough to know how many children of each are inner.

use super::Scratch;
use crate::q_source::Counts;

/// The number of leaves at each depth, for weights that descend.
pub(super) fn counts(weights: &[u64], scratch: &mut Scratch) -> Counts {
    if weights.len() < 2 {
        return Counts::from_slice(&[weights.len() as u32]);
    }
    meld(weights, scratch);

    let mut counts = Counts::new();
    let mut deeper = scratch.bytes.as_slice();
    let mut width = 1;
    while width > 0 {
        let level;
        (deeper, level) = deeper.split_at(deeper.len() - width);
        let inner: u32 = level.iter().map(|&children| u32::from(children)).sum();
        counts.push((2 * width - inner as usize) as u32);
        width = inner as usize;
    }
    counts
}

/// Leaves in `scratch.bytes` how many inner children each inner node has, the root last.
///
/// Sums saturate, which is exact: a node is only ever compared with a leaf, and the leaf wins ties.
fn meld(weights: &[u64], scratch: &mut Scratch) {
    let Scratch { words: nodes, bytes: inner_children, .. } = scratch;
    // A node not yet made loses to every leaf.
    nodes.clear();
    nodes.resize(weights.len() + 1, u64::MAX);
    // Once the leaves are used up, every meld takes two inner nodes.
    inner_children.clear();
    inner_children.resize(weights.len() - 1, 2);

    let (mut leaves, mut head) = (weights.len(), 0);
    for (made, inner_children) in inner_children.iter_mut().enumerate() {
        let (node, next_node) = (nodes[head], nodes[head + 1]);
        // The two lightest of two sorted pairs, without a branch on the weights.
        let (inner, sum) = match weights[..leaves] {
            [.., next_leaf, leaf] => (
                usize::from(node < next_leaf) + usize::from(next_node < leaf),
                node.min(next_leaf).saturating_add(next_node.min(leaf)),
            ),
            [leaf] => (1 + usize::from(next_node < leaf), node.saturating_add(next_node.min(leaf))),
            [] => break,
        };
        nodes[made] = sum;
        *inner_children = inner as u8;
        head += inner;
        leaves -= 2 - inner;
    }
}
