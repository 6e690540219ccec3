//! A match finder that sorts the earlier positions of each hash in a binary tree, as LZMA's does.
//!
//! Each position becomes the root, so a search meets near candidates first, and then ever longer ones.

use hc_block::Symbol;

use crate::buffer::refill;
use crate::kernel::{Key, Table, Text, prefetch, reaches};

/// The trees forget positions further back than this.
const MOST_NODES: usize = 1 << 24;
const NONE: u32 = 0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub(super) len: u32,
    pub(super) offset: u32,
}

#[derive(Debug, Default)]
pub(super) struct Trees {
    key: Key,
    /// These and the children are positions plus one.
    roots: Vec<u32>,
    /// The smaller and the larger child of each position, in a ring.
    children: Vec<[u32; 2]>,
    /// For matches of bytes that are shorter than the key.
    short: Table<1>,
}

impl Trees {
    pub(super) fn reset<S: Symbol>(&mut self, len: usize) {
        let nodes = len.next_power_of_two().min(MOST_NODES);
        self.key = Key::of_bytes((2 * size_of::<S>() as u32).max(4));
        refill(&mut self.roots, nodes.min(1 << 20));
        refill(&mut self.children, nodes);
        self.short.reset(len, 16);
    }

    #[inline(always)]
    fn root<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) -> &mut u32 {
        let slot = (self.key.hash(text, at) >> 44) as usize & (self.roots.len() - 1);
        &mut self.roots[slot]
    }

    /// Inserts `at`, and reports ever longer matches there, of `enough` symbols at most. It looks at
    /// `depth` nodes at most.
    #[inline(always)]
    pub(super) fn insert<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        at: usize,
        depth: usize,
        enough: usize,
        mut report: impl FnMut(Candidate),
    ) {
        let (end, mask) = (text.len().min(at + enough), self.children.len() - 1);
        if at + 8 < text.roomy() {
            prefetch(self.root(text, at + 8));
            let soon = (*self.root(text, at + 2) as usize).wrapping_sub(1);
            prefetch(&self.children[soon & mask]);
            text.prefetch(soon);
        }
        let mut longest = 1;
        if size_of::<S>() == 1 {
            let offset = self.short.view(Key::of_bytes(3)).replace(text, at);
            if reaches(at, offset) && text.short_len(at, offset) == 3 {
                longest = 3;
                report(Candidate { len: 3, offset: offset as u32 });
            }
        }
        let mut node = std::mem::replace(self.root(text, at), at as u32 + 1);
        let children = self.children.as_flattened_mut();
        // For the smaller and the larger side: the link to fill, and the symbols known to agree.
        let (mut links, mut agreed) = ([2 * (at & mask), 2 * (at & mask) + 1], [0, 0]);
        let mut rest = [NONE; 2];
        for _ in 0..depth {
            let offset = at + 1 - node as usize;
            if node == NONE || offset > mask {
                break;
            }
            let (known, pair) = (agreed[0].min(agreed[1]), 2 * ((at - offset) & mask));
            let below = [children[pair], children[pair + 1]];
            let len = known + text.match_len(at + known, offset, end);
            if len > longest {
                longest = len;
                report(Candidate { len: len as u32, offset: offset as u32 });
            }
            if at + len == end {
                // Nothing tells the two apart, so the new one takes the old one's place.
                rest = below;
                break;
            }
            if text.symbol(at + len - offset) < text.symbol(at + len) {
                children[links[0]] = node;
                (links[0], agreed[0], node) = (pair + 1, len, below[1]);
            } else {
                children[links[1]] = node;
                (links[1], agreed[1], node) = (pair, len, below[0]);
            }
        }
        (children[links[0]], children[links[1]]) = (rest[0], rest[1]);
    }
}
