//! The class scheme on sorted weights.
//!
//! Huffman's algorithm consumes trees in ascending order, a leaf before a meld of equal weight,
//! and meld `j` joins the trees at the positions `2j` and `2j + 1` of that order. Leaves and melds
//! both ascend, so the order is their merge, and the weights alone fix the shape of the tree.

use rayon::prelude::*;

use super::grade::LIGHT;
use super::sort::Leaves;

/// The melds that one rayon task makes.
const MELDS_PER_TASK: usize = 1 << 14;

/// The weights of the inner nodes of Huffman's tree, in ascending order.
///
/// Sums saturate. That loses nothing: a meld of `u64::MAX` or more follows every leaf and every
/// older meld, whatever its exact weight.
pub(super) struct Melds<'a> {
    leaves: &'a Leaves,
    /// `light[w]` melds have the weight `w`, for each `w` below [`LIGHT`].
    light: Vec<usize>,
    heavy: Vec<u64>,
}

impl<'a> Melds<'a> {
    /// Builds the tree over one or more leaves.
    pub(super) fn new(leaves: &'a Leaves) -> Self {
        let (mut light, carried) = meld_light(&leaves.light);
        let outgrown = light.split_off(LIGHT);
        let mut heavy = vec![0; leaves.len() - 1 - light.iter().sum::<usize>()];
        let mut made = 0;
        for (weight, count) in (LIGHT as u64..).zip(outgrown) {
            heavy[made..made + count].par_chunks_mut(MELDS_PER_TASK).for_each(|m| m.fill(weight));
            made += count;
        }
        meld_heavy(&leaves.heavy, &mut heavy, made, carried);
        Self { leaves, light, heavy }
    }

    /// For each depth from 1, the number of leaves that lie deeper.
    pub(super) fn leaves_below_each_depth(&self) -> Vec<usize> {
        let mut below = Vec::new();
        // Each depth is a range of positions, and the melds before it make up all that is deeper
        // than the next.
        let mut start = (2 * self.leaves.len()).saturating_sub(4);
        loop {
            let leaves = self.leaves_before(start);
            below.push(leaves);
            if start == 0 {
                return below;
            }
            start = 2 * (start - leaves);
        }
    }

    /// The number of leaves among the first `position` trees.
    fn leaves_before(&self, mut position: usize) -> usize {
        let mut before = 0;
        for (&leaves, &melds) in self.leaves.light.iter().zip(&self.light) {
            before += leaves.min(position);
            position = position.saturating_sub(leaves + melds);
        }
        let trees = Trees { leaves: &self.leaves.heavy, melds: &self.heavy };
        before + trees.split_at(position).0.leaves.len()
    }
}

/// Melds the light trees, all of one weight at a time. Returns the number of melds of each weight
/// and the tree that found no partner.
fn meld_light(leaves: &[usize]) -> (Vec<usize>, Option<u64>) {
    let mut melds = vec![0; 2 * LIGHT];
    let mut carried = None;
    for weight in 1..LIGHT {
        let mut trees = leaves[weight] + melds[weight];
        if trees == 0 {
            continue;
        }
        if let Some(lighter) = carried {
            melds[lighter + weight] += 1;
            trees -= 1;
        }
        melds[2 * weight] += trees / 2;
        carried = (trees % 2 == 1).then_some(weight);
    }
    (melds, carried.map(|weight| weight as u64))
}

/// Fills `melds` from `made` on, a class at a time.
fn meld_heavy(mut leaves: &[u64], melds: &mut [u64], mut made: usize, mut carried: Option<u64>) {
    let mut consumed = 0;
    while made < melds.len() {
        let waiting = Trees { leaves, melds: &melds[consumed..made] };
        let (first, _) = waiting.split_at(1);
        let lightest = first.sum();
        if let Some(lighter) = carried {
            leaves = &leaves[first.leaves.len()..];
            consumed += first.melds.len();
            melds[made] = lighter.saturating_add(lightest);
            made += 1;
        }

        let (old, new) = melds.split_at_mut(made);
        let class_end = u64::MAX >> lightest.leading_zeros();
        let class = Trees { leaves, melds: &old[consumed..] }.up_to(class_end);
        let pairs = class.len() / 2;
        let (paired, odd) = class.split_at(2 * pairs);
        new[..pairs].par_chunks_mut(MELDS_PER_TASK).enumerate().for_each(|(task, melds)| {
            let (_, rest) = paired.split_at(2 * task * MELDS_PER_TASK);
            rest.split_at(2 * melds.len()).0.pair_into(melds);
        });
        carried = (odd.len() == 1).then(|| odd.sum());
        leaves = &leaves[class.leaves.len()..];
        consumed += class.melds.len();
        made += pairs;
    }
}

/// The merge of two ascending lists, never written out.
#[derive(Clone, Copy)]
struct Trees<'a> {
    leaves: &'a [u64],
    melds: &'a [u64],
}

impl Trees<'_> {
    fn len(self) -> usize {
        self.leaves.len() + self.melds.len()
    }

    fn sum(self) -> u64 {
        self.leaves.iter().chain(self.melds).fold(0, |sum, &weight| sum.saturating_add(weight))
    }

    /// The trees that weigh at most `limit`.
    fn up_to(self, limit: u64) -> Self {
        let end = |weights: &[u64]| weights.partition_point(|&weight| weight <= limit);
        Self { leaves: &self.leaves[..end(self.leaves)], melds: &self.melds[..end(self.melds)] }
    }

    /// The first `count` trees and the others, by binary search.
    fn split_at(self, count: usize) -> (Self, Self) {
        let mut fewest = count.saturating_sub(self.melds.len());
        let mut most = count.min(self.leaves.len());
        while fewest < most {
            let leaves = fewest.midpoint(most);
            if self.leaves[leaves] <= self.melds[count - leaves - 1] {
                fewest = leaves + 1;
            } else {
                most = leaves;
            }
        }
        let (leaves, melds) = (self.leaves.split_at(fewest), self.melds.split_at(count - fewest));
        (Self { leaves: leaves.0, melds: melds.0 }, Self { leaves: leaves.1, melds: melds.1 })
    }

    /// Melds neighbours. There are two trees for each of `sums`.
    fn pair_into(self, sums: &mut [u64]) {
        // A merge waits on its own comparisons, so two halves run side by side.
        let (front_sums, back_sums) = sums.split_at_mut(sums.len() / 2);
        let (front, back) = self.split_at(2 * front_sums.len());
        let (mut front, mut back) = (Cursor::new(front), Cursor::new(back));
        for (front_sum, back_sum) in front_sums.iter_mut().zip(&mut *back_sums) {
            *front_sum = front.next_meld();
            *back_sum = back.next_meld();
        }
        if let [last] = &mut back_sums[front_sums.len()..] {
            *last = back.next_meld();
        }
    }
}

/// A place in the merge of [`Trees`].
struct Cursor<'a> {
    trees: Trees<'a>,
    leaf: usize,
    meld: usize,
}

impl<'a> Cursor<'a> {
    fn new(trees: Trees<'a>) -> Self {
        Self { trees, leaf: 0, meld: 0 }
    }

    /// Melds the next two trees, without a branch on their weights. A list that has run out
    /// offers `u64::MAX`, which can win only against the same weight.
    #[inline]
    fn next_meld(&mut self) -> u64 {
        let at = |weights: &[u64], index: usize| weights.get(index).copied().unwrap_or(u64::MAX);
        let pair_at = |weights: &[u64], index: usize| match weights.get(index..index + 2) {
            Some(&[first, second]) => (first, second),
            _ => (at(weights, index), u64::MAX),
        };
        let (leaf, next_leaf) = pair_at(self.trees.leaves, self.leaf);
        let (meld, next_meld) = pair_at(self.trees.melds, self.meld);
        let leaves = usize::from(leaf <= next_meld) + usize::from(next_leaf <= meld);
        self.leaf += leaves;
        self.meld += 2 - leaves;
        leaf.min(next_meld).saturating_add(next_leaf.min(meld))
    }
}
