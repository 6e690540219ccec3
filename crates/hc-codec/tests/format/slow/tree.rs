//! "Coded blocks": the tree of a table, and the bits of a block.

use std::collections::BTreeMap;

use super::cursor::Cursor;
use super::{Refusal, Seen, require};

pub(super) struct Tree(Node);

enum Node {
    Fork(Box<[Node; 2]>),
    /// The symbols by their offsets: a power of two of them.
    Leaf(Vec<u64>),
}

struct Leaf {
    depth: u64,
    length: u64,
    symbols: Vec<u64>,
}

impl Tree {
    /// Builds the tree of symbols with their lengths, which are at most 64.
    pub(super) fn new(table: &[(u64, u64)]) -> Result<Self, Refusal> {
        let sum: u128 = table.iter().map(|(_, length)| 1 << (64 - length)).sum();
        require(sum == 1 << 64, "a code is complete")?;

        let mut by_length = BTreeMap::<u64, Vec<u64>>::new();
        for &(symbol, length) in table {
            by_length.entry(length).or_default().push(symbol);
        }
        let mut leaves = Vec::new();
        for (length, mut symbols) in by_length {
            while let Some(height) = symbols.len().checked_ilog2() {
                let symbols = symbols.drain(..1 << height).collect();
                leaves.push(Leaf { depth: length - u64::from(height), length, symbols });
            }
        }
        leaves.sort_by_key(|leaf| (leaf.depth, leaf.length));
        leaves.reverse();
        Ok(Self(Node::grow(0, &mut leaves)))
    }

    pub(super) fn read_block(
        &self,
        cursor: &mut Cursor,
        count: usize,
        seen: &mut Seen,
    ) -> Result<Vec<u64>, Refusal> {
        self.0.read(cursor, count, 0, seen)
    }
}

impl Node {
    /// The subtree at `depth` whose leftmost leaf is the last of `leaves`.
    fn grow(depth: u64, leaves: &mut Vec<Leaf>) -> Self {
        match leaves.pop_if(|leaf| leaf.depth == depth) {
            Some(leaf) => Self::Leaf(leaf.symbols),
            None => Self::Fork(Box::new([(); 2].map(|()| Self::grow(depth + 1, leaves)))),
        }
    }

    /// The `count` symbols that reach this node.
    fn read(
        &self,
        cursor: &mut Cursor,
        count: usize,
        depth: u32,
        seen: &mut Seen,
    ) -> Result<Vec<u64>, Refusal> {
        if count == 0 {
            seen.insert("a node that no symbol reaches");
            return Ok(Vec::new());
        }
        cursor.align();
        match self {
            Self::Leaf(symbols) => {
                let height = symbols.len().ilog2();
                seen.insert(match height {
                    0 => "a leaf of height 0",
                    1..=8 => "a leaf of height 1 to 8",
                    9..=16 => "a leaf of height 9 to 16",
                    _ => "a leaf of height over 16",
                });
                seen.extend((depth == 0).then_some("a lone leaf"));
                seen.extend((depth + height == 32).then_some("a codeword of 32 bits"));
                seen.extend((depth + height == 64).then_some("a codeword of 64 bits"));
                (0..count).map(|_| Ok(symbols[cursor.field(height)? as usize])).collect()
            }
            Self::Fork(children) => {
                let bits: Vec<bool> = (0..count).map(|_| cursor.bit()).collect::<Result<_, _>>()?;
                let ones = bits.iter().filter(|&&bit| bit).count();
                let left = children[0].read(cursor, count - ones, depth + 1, seen)?;
                let right = children[1].read(cursor, ones, depth + 1, seen)?;
                let mut sides = [left.into_iter(), right.into_iter()];
                Ok(bits.iter().map(|&bit| sides[usize::from(bit)].next().unwrap()).collect())
            }
        }
    }
}
