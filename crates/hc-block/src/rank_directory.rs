//! What a reader may keep of a block that it will come back to.
//!
//! A node is found only by counting all the bitmaps before it, so a part of a block that no cache
//! holds waits for memory at node after node. With the counts at hand, all is fetched at once.

use std::ops::Range;

use crate::kernel::{Ops, SLACK, prefetch};
use crate::tree::{Node, Tree};

/// The forks after these are small, or few.
const FORKS: usize = 31;

/// A bitmap is cut into so many parts, and a range is counted from the nearest cut.
const PARTS: usize = 4;

/// How many bytes a range is expected to lie from its even place in a node, at most.
const STRAY: usize = 64;

/// The ones in the first bitmaps of a block. The default knows none.
#[derive(Clone, Copy, Debug, Default)]
pub struct RankDirectory {
    /// By part and fork, up to the end of the part.
    ones: [[u16; FORKS]; PARTS],
    forks: u16,
}

impl RankDirectory {
    /// Of the block of `len` symbols at the start of `bytes`, as far as those go.
    pub(crate) fn new(ops: Ops<1>, tree: &Tree, bytes: &[u8], len: usize) -> Self {
        let mut directory = Self::default();
        visit(&tree.nodes, 0, len, &mut 0, &mut |node, place, len| {
            let Node::Fork { .. } = node else { return Some(0) };
            let (bitmap, mut ones) = (bytes.get(place.start..place.end + SLACK)?, 0);
            for (part, row) in directory.ones.iter_mut().enumerate() {
                let (from, to) = (cut_at(part, len), cut_at(part + 1, len));
                ones += ops.bitmap(&bitmap[from / 8..], to - from).ones();
                *row.get_mut(usize::from(directory.forks))? = ones.try_into().ok()?;
            }
            directory.forks += 1;
            Some(ones)
        });
        directory
    }

    /// What is known of each fork, for a range from `first` on of the block's `len` symbols.
    pub(crate) fn near(&self, first: usize, len: usize) -> Counts<'_> {
        Counts { directory: self, cut: (first * PARTS + len / 2) / len.max(1), fork: 0 }
    }

    /// Asks for the bytes that `wanted` of the block's `len` symbols are likely to need.
    pub(crate) fn prefetch(&self, tree: &Tree, bytes: &[u8], len: usize, wanted: Range<usize>) {
        if self.forks == 0 {
            return;
        }
        prefetch(&tree.nodes);
        let mut counts = self.near(wanted.start, len);
        // In 65,536ths of the block.
        let [from, to] = [wanted.start, wanted.end].map(|at| ((at as u64) << 16) / len as u64);
        visit(&tree.nodes, 0, len, &mut 0, &mut |node, place, len| {
            let part = |share: u64| ((share * place.len() as u64) >> 16) as usize;
            let start = place.start + part(from).saturating_sub(STRAY);
            let end = place.end.min(place.start + part(to) + STRAY);
            let (needed, ones) = match node {
                Node::Leaf(_) => (start..end, 0),
                Node::Fork { .. } => {
                    let count = counts.next(len)?;
                    let cut = place.start + count.cut / 8;
                    (start.min(cut)..end.max(cut), count.ones)
                }
            };
            prefetch(bytes.get(needed)?);
            Some(ones)
        });
    }
}

/// An directory's forks in preorder, as far as any symbol reaches them.
pub(crate) struct Counts<'a> {
    directory: &'a RankDirectory,
    cut: usize,
    fork: usize,
}

/// The ones of a bitmap: all, and those before the bit `cut`.
pub(crate) struct Count {
    pub(crate) ones: usize,
    pub(crate) before: usize,
    pub(crate) cut: usize,
}

impl Counts<'_> {
    /// Of the next fork, which has `len` bits.
    #[inline]
    pub(crate) fn next(&mut self, len: usize) -> Option<Count> {
        let Self { directory, cut, fork } = *self;
        if fork == directory.forks.into() {
            return None;
        }
        self.fork += 1;
        let before =
            |cut: usize| cut.checked_sub(1).map_or(0, |row| directory.ones[row][fork].into());
        Some(Count { ones: before(PARTS), before: before(cut), cut: cut_at(cut, len) })
    }
}

/// The bit at which a part of a bitmap starts: the first of a byte, unless it is the bitmap's end.
#[inline]
fn cut_at(part: usize, len: usize) -> usize {
    if part == PARTS { len } else { len * part / PARTS / 8 * 8 }
}

/// Gives `ones_of` each node from `index` down with its bytes and its number of symbols, until that
/// returns `None`. `offset` is where the node starts.
fn visit(
    nodes: &[Node],
    index: usize,
    len: usize,
    offset: &mut usize,
    ones_of: &mut impl FnMut(Node, Range<usize>, usize) -> Option<usize>,
) -> Option<()> {
    if len == 0 {
        return Some(());
    }
    let (node, start) = (nodes[index], *offset);
    *offset += match node {
        Node::Fork { .. } => len.div_ceil(8),
        Node::Leaf(leaf) => (len * leaf.height as usize).div_ceil(8),
    };
    let ones = ones_of(node, start..*offset, len)?;
    if let Node::Fork { right, .. } = node {
        visit(nodes, index + 1, len - ones, offset, ones_of)?;
        visit(nodes, right, ones, offset, ones_of)?;
    }
    Some(())
}
