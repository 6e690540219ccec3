//! The reachable states of recurrence (2), and the moves between them.
//!
//! List the nodes of a Huffman tree from the heaviest to the lightest, and its levels follow one
//! another. If `i` inner nodes lie above a level, it ends after `2i + 1` nodes. That end may cut a
//! class, and the only freedom is how many of that class's leaves come before the cut. So a
//! *layer* is a value of `i`, the paper's `(c, h)`, and a *state* is a layer with the number of
//! leaves down to its end, which stands for the paper's `k`.

use alloc::vec::Vec;
use core::ops::Range;

use super::classes::Classes;

/// One place where a level of some Huffman tree ends.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layer {
    inner_above: u32,
    /// The leaves on this level and above, in state 0. Each further state has one more.
    pub(super) fewest_leaves: u32,
    pub(super) states: u32,
    /// The layer that follows state 0. State `s` has `s` inner nodes less and leads to `next - s`.
    pub(super) next: u32,
    /// How many states the layers before this one have.
    first_state: u64,
}

impl Layer {
    /// The places of its states in a table of all states.
    pub(super) fn all_states(&self) -> Range<usize> {
        self.first_state as usize..self.first_state as usize + self.states as usize
    }

    /// The layer that follows its last state.
    pub(super) fn nearest_next(&self) -> usize {
        (self.next - (self.states - 1)) as usize
    }

    /// The state that leads to the layer at `index`, if there is one.
    pub(super) fn state_towards(&self, index: usize) -> Option<u32> {
        self.next.checked_sub(index as u32).filter(|&state| state < self.states)
    }
}

/// The layers that can be reached from the root of a tree of two or more `symbols`, top down, and
/// the number of their states.
pub(super) fn reach(classes: &Classes, symbols: u32) -> (Vec<Layer>, u64) {
    let all_nodes = 2 * u64::from(symbols) - 1;
    let mut all_states = 0;
    let mut layers = alloc::vec![Layer::default()];
    let mut index = 0;
    while let Some(&Layer { inner_above, .. }) = layers.get(index) {
        let nodes = 2 * u64::from(inner_above) + 1;
        let (fewest_below, most_below) =
            classes.leaves_among_lightest(all_nodes - nodes).into_inner();
        let fewest_leaves = symbols - most_below;
        let states = most_below - fewest_below + 1;

        // Both ends of this range grow from layer to layer, so the list stays sorted.
        let most_inner = (nodes - u64::from(fewest_leaves)) as u32;
        let unseen = (most_inner - (states - 1)).max(layers[layers.len() - 1].inner_above + 1);
        let found =
            (unseen..=most_inner).map(|inner_above| Layer { inner_above, ..Layer::default() });
        layers.extend(found);

        let next = (layers.len() - 1) as u32;
        layers[index] = Layer { inner_above, fewest_leaves, states, next, first_state: all_states };
        all_states += u64::from(states);
        index += 1;
    }
    (layers, all_states)
}
