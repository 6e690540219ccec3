//! Tomescu's optimum forest: Huffman's melds, with the size of the first set by rule (7).

use alloc::{vec, vec::Vec};

/// How far the two queues had been used up at some moment.
#[derive(Clone, Copy, Default)]
struct Taken {
    leaves: usize,
    inner: usize,
}

/// The number of leaves at each depth of the optimum forest, in linear time.
///
/// `weights` descend, and `trees` is from 1 to their number. A leaf is melded before an inner node
/// of the same weight, which keeps the forest low.
pub(super) fn leaves_by_depth(weights: &[u64], arity: usize, trees: usize) -> Vec<usize> {
    let surplus = weights.len() - trees;
    let melds = surplus.div_ceil(arity - 1);
    // Rule (7): the first meld is just so large that full ones then end at `trees` roots.
    let mut children = match surplus % (arity - 1) {
        0 => arity,
        remainder => remainder + 1,
    };

    // Melds come out in ascending order of weight, so they need a queue, not a heap.
    let mut inner = Vec::<u128>::with_capacity(melds);
    let mut taken_before = Vec::with_capacity(melds + 1);
    let mut taken = Taken::default();
    for _ in 0..melds {
        taken_before.push(taken);
        // The children are the lightest of both queues. Most are leaves at a high arity, so start
        // from leaves alone, and swap the heaviest for inner nodes while that pays.
        let (left, waiting) = (&weights[..weights.len() - taken.leaves], &inner[taken.inner..]);
        let mut leaves = children.min(left.len());
        while leaves > 0
            && waiting.get(children - leaves).is_some_and(|&w| w < left[left.len() - leaves].into())
        {
            leaves -= 1;
        }
        let of_leaves = left[left.len() - leaves..].iter().map(|&weight| u128::from(weight));
        let sum = of_leaves.sum::<u128>() + waiting[..children - leaves].iter().sum::<u128>();
        taken.leaves += leaves;
        taken.inner += children - leaves;
        inner.push(sum);
        children = arity;
    }
    taken_before.push(taken);

    // The roots are what was never taken. Each further depth is what the depth above it took.
    let mut leaves = vec![weights.len() - taken.leaves];
    while taken.leaves > 0 {
        let deeper = taken_before[taken.inner];
        leaves.push(taken.leaves - deeper.leaves);
        taken = deeper;
    }
    leaves
}
