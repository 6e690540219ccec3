//! Pictures of a code's tree. Each puts the root on the left and gives every leaf a row.

mod dot;
mod svg;
mod text;

use std::io::{self, Write};

use clap::ValueEnum;
use hc_core::Lengths;
use hc_skeleton::{Node, Shape, Tree};
use hc_weights::Weights;

use crate::columns::{plural, shorten, width};
use crate::escape;

/// The columns that a leaf's symbols may take.
const SYMBOLS_WIDTH: usize = 36;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Format {
    /// Lines for a terminal
    Text,
    /// Input for Graphviz
    Dot,
    /// A picture that needs no other file
    Svg,
}

#[derive(Debug)]
pub(crate) struct Picture<'a> {
    tree: &'a Tree,
    title: &'a str,
    weights: &'a Weights,
    symbol_of_rank: Vec<u32>,
    weight_of_rank: Vec<u64>,
    total: u128,
}

/// What is written beside a leaf.
#[derive(Debug)]
struct Label {
    /// The prefix, then `x` for each bit that is read in one step, and `?` for one that may follow.
    pattern: String,
    count: usize,
    /// The leaf's part of the whole weight, from 0 to 1.
    share: f64,
    /// Its symbols, or the first few. Printable, but not yet escaped for any format.
    symbols: String,
}

impl<'a> Picture<'a> {
    pub(crate) fn new(
        tree: &'a Tree,
        title: &'a str,
        weights: &'a Weights,
        lengths: &Lengths,
    ) -> Self {
        let symbol_of_rank = lengths.canonical_order();
        let weight_of_rank: Vec<u64> =
            symbol_of_rank.iter().map(|&symbol| weights.values()[symbol as usize]).collect();
        let total = sum(&weight_of_rank);
        Self { tree, title, weights, symbol_of_rank, weight_of_rank, total }
    }

    pub(crate) fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => text::write(self, out),
            Format::Dot => dot::write(self, out),
            Format::Svg => svg::write(self, out),
        }
    }

    /// Whether a leaf may stand for several codewords.
    fn is_skeleton(&self) -> bool {
        self.tree.shape() != Shape::Full
    }

    fn caption(&self) -> String {
        let unit = if self.is_skeleton() { "comparisons" } else { "bits" };
        format!(
            "{} of {}: {}, {:.3} {unit} per symbol",
            self.title,
            plural(self.symbol_of_rank.len() as u64, "symbol"),
            plural(self.tree.node_count(), "node"),
            self.tree.mean_comparisons(&self.weight_of_rank),
        )
    }

    fn label(&self, leaf: Node<'_>) -> Label {
        let (shortest, longest) = leaf.lengths().into_inner();
        let mut symbols = String::new();
        for &symbol in &self.symbol_of_rank[leaf.ranks()] {
            let name = self.weights.name(symbol as usize);
            let name = shorten(&escape::word(&name), SYMBOLS_WIDTH - 2);
            if symbols.is_empty() {
                symbols = name;
            } else if width(&symbols) + width(&name) + 3 <= SYMBOLS_WIDTH {
                symbols = format!("{symbols} {name}");
            } else {
                symbols.push_str(" …");
                break;
            }
        }
        Label {
            pattern: format!(
                "{}{}{}",
                leaf.prefix(),
                "x".repeat((shortest - leaf.depth()).into()),
                "?".repeat((longest - shortest).into()),
            ),
            count: leaf.ranks().len(),
            share: sum(&self.weight_of_rank[leaf.ranks()]) as f64 / self.total as f64,
            symbols,
        }
    }
}

impl Label {
    fn percent(&self) -> String {
        if self.share < 0.00005 { "<0.01%".into() } else { format!("{:.2}%", 100.0 * self.share) }
    }
}

fn sum(weights: &[u64]) -> u128 {
    weights.iter().map(|&weight| u128::from(weight)).sum()
}

/// The children that a node has, each with its bit.
fn children(node: Node<'_>) -> impl Iterator<Item = (usize, Node<'_>)> {
    node.children().into_iter().enumerate().filter_map(|(bit, child)| Some((bit, child?)))
}
