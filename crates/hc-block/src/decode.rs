//! Decoding a block: count each bitmap on the way down, merge on the way up.
//!
//! A node's size follows from its parent's bitmap, so no damage can make the two disagree.

use std::ops::Range;

use crate::error::Damage;
use crate::kernel::{GROUP, MARGIN, Ops, Sink};
use crate::lane::Lane;
use crate::scratch::Scratch;
use crate::source::Source;
use crate::tree::{Node, Tree};

/// Fills `out` from the block at the start of `bytes`, and returns the block's size.
///
/// `symbols` is in canonical order, plus a [`GROUP`]. `is_far` says that `out` is part of more than the
/// caches hold.
pub(crate) fn decode<const W: usize>(
    ops: Ops<W>,
    tree: &Tree,
    symbols: &[Lane<W>],
    bytes: &[u8],
    scratch: &mut Scratch,
    (out, is_far): (&mut [Lane<W>], bool),
) -> Result<usize, Damage> {
    let len = out.len();
    let (first, second) = scratch.lanes.buffers(len, tree);
    // Output that is written past the caches is not read into them; a later block's input is.
    let needed = if is_far { bytes.get(len * W..).unwrap_or(&[]) } else { out.as_flattened() };
    let unfetched = needed[..needed.len().min(len * W)].as_ptr_range();
    let source = Source::new(bytes, &mut scratch.tail);
    let mut walk = Walk { ops, nodes: &tree.nodes, symbols, source, unfetched };
    if len.is_multiple_of(GROUP) {
        walk.node(0, len, Target::Output { out, spare: first, is_far }, second)?;
    } else {
        walk.child(0, len, first, second)?;
        out.copy_from_slice(&first[MARGIN..][..len]);
    }
    Ok(walk.source.size())
}

/// Where a node's lanes go.
enum Target<'a, const W: usize> {
    /// A buffer that the node's descendants may use until the node itself is written. Nothing writes
    /// to its margin, which may hold the end of the node's left sibling.
    Scratch(&'a mut [Lane<W>]),
    /// The caller's memory has no slack, so they get a `spare` instead.
    Output { out: &'a mut [Lane<W>], spare: &'a mut [Lane<W>], is_far: bool },
}

impl<const W: usize> Target<'_, W> {
    fn spare(&mut self) -> &mut [Lane<W>] {
        match self {
            Self::Scratch(spare) | Self::Output { spare, .. } => spare,
        }
    }

    fn out(&mut self) -> &mut [Lane<W>] {
        match self {
            Self::Scratch(out) => &mut out[MARGIN..],
            Self::Output { out, .. } => out,
        }
    }
}

struct Walk<'a, const W: usize> {
    ops: Ops<W>,
    nodes: &'a [Node],
    symbols: &'a [Lane<W>],
    source: Source<'a>,
    /// What the merges below the root have yet to prefetch.
    unfetched: Range<*const u8>,
}

impl<const W: usize> Walk<'_, W> {
    /// Decodes the `len` symbols that reach a node. Its children are put in `children`.
    #[inline(always)]
    fn node(
        &mut self,
        index: usize,
        len: usize,
        mut target: Target<'_, W>,
        children: &mut [Lane<W>],
    ) -> Result<(), Damage> {
        let right = match self.nodes[index] {
            Node::Fork { right, .. } => right,
            Node::Leaf(leaf) => {
                let packed = self.source.take(len * leaf.height as usize)?;
                self.ops.unpack(
                    packed,
                    len,
                    leaf.height,
                    &self.symbols[leaf.first_symbol..],
                    target.out(),
                );
                return Ok(());
            }
        };
        let bits = self.ops.bitmap(self.source.take(len)?, len);
        match self.nodes[index + 1] {
            // A lone symbol is the first node of its depth, and so always a left child.
            Node::Leaf(leaf) if leaf.height == 0 => {
                self.child(right, bits.ones(), children, target.spare())?;
                self.ops.merge_constant(
                    bits,
                    self.symbols[leaf.first_symbol],
                    children,
                    self.sink(&mut target, len),
                );
            }
            Node::Leaf(leaf) if leaf.height == 1 && self.ops.merges_pairs() => {
                let pair = [0, 1].map(|offset| self.symbols[leaf.first_symbol + offset]);
                let packed = self.source.take(bits.zeros())?;
                self.child(right, bits.ones(), children, target.spare())?;
                self.ops.merge_pair(bits, (packed, pair), children, self.sink(&mut target, len));
            }
            _ => {
                let second = bits.zeros().next_multiple_of(GROUP);
                self.child(index + 1, bits.zeros(), children, target.spare())?;
                self.child(right, bits.ones(), &mut children[second..], target.spare())?;
                self.ops.merge(bits, children, &children[second..], self.sink(&mut target, len));
            }
        }
        Ok(())
    }

    /// For a merge of `len` lanes. Merges are bound by the CPU, so each waits for memory on behalf of what
    /// follows: the root for the next block's input, and the others for the root.
    #[inline(always)]
    fn sink<'t>(&mut self, target: &'t mut Target<'_, W>, len: usize) -> Sink<'t, W> {
        let (upcoming, is_far) = match *target {
            Target::Output { is_far, .. } => (Some(self.source.unread().as_ptr()), is_far),
            Target::Scratch(_) if self.unfetched.is_empty() => (None, false),
            Target::Scratch(_) => {
                let start = self.unfetched.start;
                self.unfetched.start = start.wrapping_add(len * W);
                (Some(start), false)
            }
        };
        Sink { lanes: target.out(), upcoming, is_far }
    }

    fn child(
        &mut self,
        index: usize,
        len: usize,
        out: &mut [Lane<W>],
        children: &mut [Lane<W>],
    ) -> Result<(), Damage> {
        if len == 0 { Ok(()) } else { self.node(index, len, Target::Scratch(out), children) }
    }
}
