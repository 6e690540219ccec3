//! The trade between a coder's space and its speed.

use hc_core::Lengths;

use super::plan::{Budget, Plan, counts};
use crate::Arity;
use crate::wavelet::Shape;

/// Beside a tree of a lower arity, the table holds one symbol in this many.
const SYMBOLS_PER_ENTRY: usize = 64;

/// How a [`SuccinctCoder`](crate::SuccinctCoder) trades space for speed. The code is the same.
///
/// The defaults make the coder as fast as they can in [its budget](crate::SuccinctCoder#size).
/// Other options may pass that budget.
///
/// ```
/// use hc_succinct::{Arity, Options};
///
/// let smallest = Options::new().arity(Arity::Two).common_symbols(0);
/// let smaller = Options::new().compact();
/// let faster = Options::new().common_symbols(20_000);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Options {
    #[cfg_attr(feature = "serde", serde(rename = "arity"))]
    tree: Tree,
    common_symbols: Option<usize>,
}

/// How the wavelet tree is chosen. It is stored where an [`Arity`] was, by name or by number.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename = "Arity", rename_all = "lowercase"))]
pub(super) enum Tree {
    Two,
    Four,
    #[default]
    Eight,
    Compact,
}

impl Tree {
    fn of(arity: Arity) -> Self {
        match arity {
            Arity::Two => Self::Two,
            Arity::Four => Self::Four,
            Arity::Eight => Self::Eight,
        }
    }
}

impl Options {
    pub(super) fn with_tree(self, tree: Tree) -> Self {
        Self { tree, ..self }
    }

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The greatest arity in the wavelet tree over the lengths.
    ///
    /// With the default, [`Arity::Eight`], the coder chooses an arity for each node. A lower one
    /// gives Huffman's tree of that arity.
    #[must_use]
    pub fn arity(self, arity: Arity) -> Self {
        self.with_tree(Tree::of(arity))
    }

    /// Lowers the budget from 1 bit a symbol over the entropy of the lengths to 0.7, for up to
    /// about twice the time. As the default does, it passes its budget where the smallest tree would leave
    /// too little for speed, here 1 KiB. It takes the place of an [`arity`](Self::arity): the later call counts.
    #[must_use]
    pub fn compact(self) -> Self {
        self.with_tree(Tree::Compact)
    }

    /// Keeps up to `count` symbols, those with the shortest codewords, in a table of about
    /// lg σ + 8 bits each. Decoding them skips the wavelet tree, and so does encoding most of the
    /// commonest. The default is what the budget allows, up to one symbol in 32; with a lower
    /// [`arity`](Self::arity) it is one in 64.
    #[must_use]
    pub fn common_symbols(self, count: usize) -> Self {
        Self { common_symbols: Some(count), ..self }
    }

    /// The tree and the table for a coder that takes `fixed` bytes beside them.
    pub(super) fn plan(self, lengths: &Lengths, fixed: usize) -> Plan {
        let codewords = lengths.q_source().symbols();
        let huffman = |arity| Plan {
            shape: Shape::huffman(&counts(lengths), arity),
            table_len: codewords / SYMBOLS_PER_ENTRY,
        };
        let plan = match self.tree {
            Tree::Two => huffman(Arity::Two),
            Tree::Four => huffman(Arity::Four),
            Tree::Eight => Plan::new(lengths, fixed, Budget::Default),
            Tree::Compact => Plan::new(lengths, fixed, Budget::Compact),
        };
        Plan { table_len: self.common_symbols.unwrap_or(plan.table_len).min(codewords), ..plan }
    }

    /// The plainest choice that gives `shape`, which these options gave.
    pub(super) fn plainest_for(self, shape: &Shape, lengths: &Lengths) -> Tree {
        match shape.arity() {
            arity @ (Arity::Two | Arity::Four)
                if *shape == Shape::huffman(&counts(lengths), arity) =>
            {
                Tree::of(arity)
            }
            _ => self.tree,
        }
    }
}
