//! The optimal extension into free slots at any depths, in one linear pass per depth.
//!
//! The crate's front page proves it. In its letters, `above` is P, the inner nodes above a depth;
//! `through` is Q, the inner nodes down to and including it; `slots` is σ; `unplaced` is G; and a
//! [`Costs`] is V.

use alloc::{vec, vec::Vec};
use core::ops::RangeInclusive;

use fixedbitset::FixedBitSet;

/// What is known of one depth before any weight is looked at.
struct Level {
    /// The free slots down to and including this depth, but no more than there are symbols.
    slots: usize,
    /// The counts of inner nodes above that can be reached, and leave room for every symbol.
    above: RangeInclusive<usize>,
}

/// The least cost of one depth and all below it, by the number of inner nodes above.
#[derive(Default)]
struct Costs {
    least_above: usize,
    costs: Vec<u128>,
}

impl Costs {
    fn at(&self, above: usize) -> u128 {
        self.costs[above - self.least_above]
    }

    fn most_above(&self) -> usize {
        self.least_above + self.costs.len() - 1
    }
}

/// The best `through` for each `above` of a level. It never falls, so two bits a state hold it:
/// the i-th state sets bit i + `through`.
struct Choices(FixedBitSet);

impl Choices {
    fn through(&self, state: usize) -> usize {
        self.0.ones().nth(state).expect("every state has a choice") - state
    }
}

/// The number of leaves at each depth of an optimal extension.
///
/// `weights` descend. `slots` counts the free slots at each depth down to the length limit, and has
/// room for them all.
pub(super) fn leaves_by_depth(weights: &[u64], arity: usize, slots: &[u64]) -> Vec<usize> {
    let levels = levels(weights, arity, slots);
    let (deepest, upper) = levels.split_last().expect("there is room at some depth");
    let unplaced = unplaced_weights(weights);

    // The deepest level takes whatever symbols are left, and so leaves no weight to pay for.
    let mut below = Costs {
        least_above: *deepest.above.start(),
        costs: vec![0; deepest.above.clone().count()],
    };
    let mut here = Costs::default();
    let mut choices = Vec::with_capacity(upper.len());
    for level in upper.iter().rev() {
        choices.push(sweep(level, arity, &unplaced, &below, &mut here));
        core::mem::swap(&mut below, &mut here);
    }

    let mut placed = Vec::with_capacity(levels.len());
    let mut above = 0;
    for (level, choices) in upper.iter().zip(choices.iter().rev()) {
        let through = choices.through(above - level.above.start());
        placed.push((arity * above + level.slots - through).min(weights.len()));
        above = through;
    }
    placed.push(weights.len());
    // The program does not ask that these totals ascend. Sorted, they fit as well and cost the same.
    placed.sort_unstable();
    let mut before = 0;
    placed.into_iter().map(|total| total - core::mem::replace(&mut before, total)).collect()
}

/// Fills `here` with the costs of `level`, given those of the level `below`.
///
/// The cost is convex in `through` and its minimum never moves left as `above` grows, so one pointer
/// that only advances finds every minimum.
fn sweep(
    level: &Level,
    arity: usize,
    unplaced: &[u128],
    below: &Costs,
    here: &mut Costs,
) -> Choices {
    let symbols = unplaced.len() - 1;
    here.least_above = *level.above.start();
    here.costs.clear();
    let mut choices = FixedBitSet::with_capacity(level.above.end() + below.most_above() + 1);
    let mut through = below.least_above;
    for (state, above) in level.above.clone().enumerate() {
        let nodes = arity * above + level.slots;
        let cost = |through: usize| unplaced[(nodes - through).min(symbols)] + below.at(through);
        let most = nodes.min(below.most_above());
        through = through.max(above);
        let mut best = cost(through);
        while through < most && cost(through + 1) < best {
            through += 1;
            best = cost(through);
        }
        here.costs.push(best);
        choices.insert(state + through);
    }
    Choices(choices)
}

/// The weight that is left when the heaviest 0, 1, …, all symbols are placed.
fn unplaced_weights(weights: &[u64]) -> Vec<u128> {
    let mut unplaced = vec![0; weights.len() + 1];
    for (placed, &weight) in weights.iter().enumerate().rev() {
        unplaced[placed] = unplaced[placed + 1] + u128::from(weight);
    }
    unplaced
}

/// The levels from depth 0 to the deepest that an optimal extension can need.
fn levels(weights: &[u64], arity: usize, slots: &[u64]) -> Vec<Level> {
    let symbols = weights.len();
    let deepest_slot = slots.iter().rposition(|&count| count > 0).unwrap_or(0);
    let mut totals = Vec::new();
    let mut total = 0;
    for &count in slots.iter().take(deepest_slot + greatest_height(weights) + 1) {
        total = (total as u64 + count).min(symbols as u64) as usize;
        totals.push(total);
        if total == symbols {
            break; // Below this depth a symbol would be better off in a slot.
        }
    }

    // An inner node turns one place into `arity`, so no more than these are ever of use.
    let inner_needed = |slots: usize| (symbols - slots).div_ceil(arity - 1);
    let mut least = vec![inner_needed(total); totals.len()];
    for depth in (1..totals.len()).rev() {
        least[depth - 1] = least[depth].saturating_sub(totals[depth - 1]).div_ceil(arity);
    }
    let mut most: usize = 0;
    let level = |(slots, least): (usize, usize)| {
        let above = least..=most;
        most = (arity * most + slots).min(inner_needed(0));
        Level { slots, above }
    };
    totals.into_iter().zip(least).map(level).collect()
}

/// A bound on the height of an optimal tree on any of the descending `weights`: going up from its
/// deepest leaf, the weights of the nodes grow at least as the Fibonacci numbers do.
fn greatest_height(weights: &[u64]) -> usize {
    let total: u128 = weights.iter().copied().map(u128::from).sum();
    let lightest = weights.last().copied().map_or(1, u128::from);
    let (mut child, mut node, mut height) = (lightest, 2 * lightest, 0);
    while node <= total {
        (child, node, height) = (node, node + child, height + 1);
    }
    height
}
