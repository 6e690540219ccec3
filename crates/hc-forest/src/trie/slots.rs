//! The free slots of a trie: the places that can take a whole new subtree.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::children::nodes;
use super::{Children, DEPTHS, GROUND, Node, Trie};

/// Neighbouring free places under one parent. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) parent: u32,
    pub(crate) digits: Range<u32>,
}

impl Trie {
    /// How many free slots there are at each depth.
    pub(crate) fn slot_counts(&self) -> Vec<u64> {
        let mut counts = vec![0; DEPTHS];
        for (node, index) in self.inner.iter().zip(0..) {
            let depth = usize::from(node.child_depth);
            counts[depth] += u64::from(self.places_under(index));
            for count in &mut counts[depth - usize::from(node.stem_length)..depth] {
                *count += u64::from(self.arity.get() - 1);
            }
        }
        nodes(self).for_each(|(place, _)| counts[usize::from(self.depth(place))] -= 1);
        counts
    }

    /// By depth, the first free slots: as many as are `wanted`, if there are. They are in codeword
    /// order, which does not depend on how the code was made.
    ///
    /// A slot beside a stem needs a parent, so each may add an inner node.
    pub(crate) fn first_slots(&mut self, mut wanted: Vec<usize>) -> Vec<Vec<Run>> {
        let is_open = self.open_nodes();
        let near = Vec::from_iter(nodes(self).filter(|(place, _)| is_open[place.parent as usize]));
        let children = Children::among(self, || near.iter().copied());
        let mut slots = vec![Vec::new(); wanted.len()];
        let mut stack = Vec::from_iter(is_open[GROUND as usize].then_some(GROUND));
        while let Some(node) = stack.pop() {
            let inner = self.inner[node as usize];
            for depth in inner.child_depth - inner.stem_length..=inner.child_depth {
                let Some(wanted @ 1..) = wanted.get_mut(usize::from(depth)) else { continue };
                let parent = self.split(node, depth);
                let mut next = 0;
                let mut free_up_to = |taken: u32| {
                    if next < taken && *wanted > 0 {
                        *wanted = wanted.saturating_sub((taken - next) as usize);
                        slots[usize::from(depth)].push(Run { parent, digits: next..taken });
                    }
                    next = taken.saturating_add(1);
                };
                if parent == node {
                    children.edges(node).iter().for_each(|edge| free_up_to(edge.digit));
                } else {
                    free_up_to(self.inner[node as usize].place.digit);
                }
                free_up_to(self.places_under(parent));
            }
            stack.extend(children.edges(node).iter().rev().filter_map(|edge| match edge.child {
                Node::Inner { index } | Node::Stem { index } => {
                    is_open[index as usize].then_some(index)
                }
                Node::Leaf { .. } => None,
            }));
        }
        slots
    }

    /// By inner node, whether a free slot lies below it or beside its stem. Few have one, as a rule.
    fn open_nodes(&self) -> Vec<bool> {
        let mut taken = vec![0; self.inner.len()];
        nodes(self).for_each(|(place, _)| taken[place.parent as usize] += 1);
        let mut is_open = vec![false; self.inner.len()];
        for ((inner, taken), mut node) in self.inner.iter().zip(taken).zip(0..) {
            if inner.stem_length > 0 || taken < self.places_under(node) {
                // The ground's parent is no node.
                while let Some(mark @ false) = is_open.get_mut(node as usize) {
                    (*mark, node) = (true, self.inner[node as usize].place.parent);
                }
            }
        }
        is_open
    }

    fn places_under(&self, parent: u32) -> u32 {
        if parent == GROUND { self.trees } else { self.arity.get() }
    }
}
