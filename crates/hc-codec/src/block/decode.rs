//! Decoding a block: count each bitmap on the way down, merge on the way up.
//!
//! A node's size follows from its parent's bitmap, so no damage can make the two disagree.

use super::tree::Node;
use super::{Scratch, Tree};
use crate::error::Damage;
use crate::kernel::{GROUP, MARGIN, Ops, SLACK};
use crate::lane::Lane;

/// Fills `out` from the block at the start of `bytes`, and returns the block's size.
///
/// The last [`SLACK`] of `bytes` are not data. `symbols` is in canonical order, plus a [`GROUP`].
pub(crate) fn decode<const W: usize>(
    ops: Ops<W>,
    tree: &Tree,
    symbols: &[Lane<W>],
    bytes: &[u8],
    scratch: &mut Scratch,
    out: &mut [Lane<W>],
) -> Result<usize, Damage> {
    let len = out.len();
    let (first, second) = scratch.buffers(len, tree);
    let mut walk = Walk { ops, nodes: &tree.nodes, symbols, unread: bytes };
    if len.is_multiple_of(GROUP) {
        walk.node(0, len, Target::Output { out, spare: first }, second)?;
    } else {
        walk.child(0, len, first, second)?;
        out.copy_from_slice(&first[MARGIN..][..len]);
    }
    Ok(bytes.len() - walk.unread.len())
}

/// Where a node's lanes go.
enum Target<'a, const W: usize> {
    /// A buffer that the node's descendants may use until the node itself is written. Nothing writes
    /// to its margin, which may hold the end of the node's left sibling.
    Scratch(&'a mut [Lane<W>]),
    /// The caller's memory has no slack, so they get a `spare` instead.
    Output { out: &'a mut [Lane<W>], spare: &'a mut [Lane<W>] },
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
    unread: &'a [u8],
}

impl<'a, const W: usize> Walk<'a, W> {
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
                let packed = self.take(len * leaf.height as usize)?;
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
        let bits = self.ops.bitmap(self.take(len)?, len);
        match self.nodes[index + 1] {
            // A lone symbol is the first node of its depth, and so always a left child.
            Node::Leaf(leaf) if leaf.height == 0 => {
                self.child(right, bits.ones(), children, target.spare())?;
                self.ops.merge_constant(
                    bits,
                    self.symbols[leaf.first_symbol],
                    children,
                    target.out(),
                );
            }
            Node::Leaf(leaf) if leaf.height == 1 && self.ops.merges_pairs() => {
                let pair = [0, 1].map(|offset| self.symbols[leaf.first_symbol + offset]);
                let packed = self.take(bits.zeros())?;
                self.child(right, bits.ones(), children, target.spare())?;
                self.ops.merge_pair(bits, (packed, pair), children, target.out());
            }
            _ => {
                let second = bits.zeros().next_multiple_of(GROUP);
                self.child(index + 1, bits.zeros(), children, target.spare())?;
                self.child(right, bits.ones(), &mut children[second..], target.spare())?;
                self.ops.merge(bits, children, &children[second..], target.out());
            }
        }
        Ok(())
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

    /// The next `bits`, with all that follows them as slack.
    #[inline(always)]
    fn take(&mut self, bits: usize) -> Result<&'a [u8], Damage> {
        let bytes = self.unread;
        if bits.div_ceil(8) + SLACK > bytes.len() {
            return Err(Damage("a block is shorter than its symbols need"));
        }
        self.unread = &bytes[bits.div_ceil(8)..];
        Ok(bytes)
    }
}
