//! Decoding a part of a block: the ones before a range in a fork's bitmap give its place in both
//! children.
//!
//! All the ones of a bitmap are needed too, since that is how the next node is found.

use std::ops::Range;

use crate::error::Damage;
use crate::kernel::{GROUP, MARGIN, Ops, Sink};
use crate::lane::Lane;
use crate::rank_directory::{Count, Counts, RankDirectory};
use crate::scratch::Scratch;
use crate::source::Source;
use crate::tree::{Node, Tree};

/// Fills `out` from the symbol `first` on of the block of `len` at the start of `bytes`, and returns
/// the block's size.
///
/// `symbols` is in canonical order, plus a [`GROUP`].
pub(crate) fn decode<const W: usize>(
    ops: Ops<W>,
    tree: &Tree,
    symbols: &[Lane<W>],
    bytes: &[u8],
    scratch: &mut Scratch,
    (directory, len, first): (&RankDirectory, usize, usize),
    out: &mut [Lane<W>],
) -> Result<usize, Damage> {
    directory.prefetch(tree, bytes, len, first..first + out.len());
    let (lanes, spare) = scratch.lanes.buffers(len, tree);
    let source = Source::new(bytes, &mut scratch.tail);
    let mut walk =
        Walk { ops, nodes: &tree.nodes, symbols, source, counts: directory.near(first, len) };
    let part = Part::new(len, first..first + out.len());
    walk.node(0, part, lanes, spare)?;
    out.copy_from_slice(&lanes[MARGIN + part.lead..][..out.len()]);
    Ok(walk.source.size())
}

/// What is decoded of a node.
#[derive(Clone, Copy)]
struct Part {
    /// All the symbols that reach the node.
    len: usize,
    /// A multiple of 8, so that the part starts with a byte in a bitmap and in a leaf of any height.
    start: usize,
    count: usize,
    /// The symbols that this adds before those wanted.
    lead: usize,
}

impl Part {
    fn new(len: usize, wanted: Range<usize>) -> Self {
        if wanted.is_empty() {
            return Self { len, start: 0, count: 0, lead: 0 };
        }
        let lead = wanted.start % 8;
        Self { len, start: wanted.start - lead, count: lead + wanted.len(), lead }
    }
}

struct Walk<'a, const W: usize> {
    ops: Ops<W>,
    nodes: &'a [Node],
    symbols: &'a [Lane<W>],
    source: Source<'a>,
    counts: Counts<'a>,
}

impl<const W: usize> Walk<'_, W> {
    /// Writes `part` of a node after the margin of `out`. Its children are put in `children`, and
    /// theirs in `out` again.
    fn node(
        &mut self,
        index: usize,
        Part { len, start, count, .. }: Part,
        out: &mut [Lane<W>],
        children: &mut [Lane<W>],
    ) -> Result<(), Damage> {
        if len == 0 {
            return Ok(());
        }
        let right_index = match self.nodes[index] {
            Node::Fork { right, .. } => right,
            Node::Leaf(leaf) => {
                let height = leaf.height as usize;
                let packed = &self.source.take(len * height)?[start / 8 * height..];
                if count > 0 {
                    let symbols = &self.symbols[leaf.first_symbol..];
                    self.ops.unpack(packed, count, leaf.height, symbols, &mut out[MARGIN..]);
                }
                return Ok(());
            }
        };
        let bytes = self.source.take(len)?;
        let ones_in =
            |from: usize, to: usize| self.ops.bitmap(&bytes[from / 8..], to - from).ones();
        let (before, ones) = match self.counts.next(len) {
            Some(Count { ones, .. }) if count == 0 => (0, ones),
            Some(Count { ones, before, cut }) if cut < start => {
                (before + ones_in(cut, start), ones)
            }
            Some(Count { ones, before, cut }) => (before - ones_in(start, cut), ones),
            None => {
                let before = ones_in(0, start);
                (before, before + ones_in(start, len))
            }
        };
        let bits = self.ops.bitmap(&bytes[start / 8..], count);
        let left = Part::new(len - ones, start - before..start - before + bits.zeros());
        let right = Part::new(ones, before..before + bits.ones());
        match self.nodes[index + 1] {
            // A lone symbol is always a left child.
            Node::Leaf(leaf) if leaf.height == 0 => {
                self.node(right_index, right, children, out)?;
                let lone = self.symbols[leaf.first_symbol];
                self.ops.merge_constant(
                    bits,
                    lone,
                    &children[right.lead..],
                    Sink::near(&mut out[MARGIN..]),
                );
            }
            _ => {
                let second = left.count.next_multiple_of(GROUP);
                self.node(index + 1, left, children, out)?;
                self.node(right_index, right, &mut children[second..], out)?;
                let (left, right) = (&children[left.lead..], &children[second + right.lead..]);
                self.ops.merge(bits, left, right, Sink::near(&mut out[MARGIN..]));
            }
        }
        Ok(())
    }
}
