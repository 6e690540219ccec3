//! `hc tree`

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum, value_parser};
use hc_core::{Huffman, LengthBuilder, LengthLimited, Lengths};
use hc_skeleton::Tree;
use hc_weights::Weights;

use super::code::SkeletonLengths;
use super::weights_file::{WeightsFile, name_limit};
use crate::columns::plural;
use crate::draw::{Format, Picture};
use crate::files::print;
use crate::status::usage;

/// The tree of 4,096 symbols, which is a picture 100,000 pixels tall.
const MAX_NODES: u64 = 8191;

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc count notes.txt | hc tree
  hc tree words.csv --shape optimal --format svg > tree.svg
  hc tree words.csv --shape sk --format dot | dot -Tpdf > tree.pdf")]
pub(crate) struct Command {
    /// Where the tree is cut off
    #[arg(long, default_value = "full")]
    shape: Shape,
    /// What to draw it as
    #[arg(long, default_value = "text")]
    format: Format,
    /// Draw the best code with no codeword longer than L bits
    #[arg(long, value_name = "L", value_parser = value_parser!(u8).range(1..))]
    max_length: Option<u8>,
    /// Prove the skeleton smallest with a table of at most N states of 2 bytes, or fail
    #[arg(long, value_name = "N")]
    max_states: Option<u64>,
    #[command(flatten)]
    weights: WeightsFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Shape {
    /// A leaf for every codeword of the canonical code
    Full,
    /// Klein's sk-tree: cut where the codewords below have one length
    Sk,
    /// Klein's sk2-tree: cut where their lengths differ by at most one
    Sk2,
    /// The smallest skeleton of any optimal code, as in `hc code --skeleton`
    Optimal,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        if self.shape == Shape::Optimal && self.max_length.is_some() {
            return Err(usage("--max-length cannot be used with --shape optimal"));
        } else if self.shape != Shape::Optimal && self.max_states.is_some() {
            return Err(usage("--max-states can only be used with --shape optimal"));
        }
        let source = &self.weights.source;
        let weights = self.weights.read(&source.open()?)?;
        let (lengths, is_proven) = self.lengths(&weights).context(source.clone())?;
        let (shape, title) = match self.shape {
            Shape::Full => (hc_skeleton::Shape::Full, "Code tree"),
            Shape::Sk => (hc_skeleton::Shape::Sk, "sk-tree"),
            Shape::Sk2 => (hc_skeleton::Shape::Sk2, "sk2-tree"),
            Shape::Optimal if is_proven => (hc_skeleton::Shape::Smallest, "Optimal skeleton"),
            Shape::Optimal => (hc_skeleton::Shape::Smallest, "Best skeleton found"),
        };
        let tree =
            Tree::new(lengths.q_source(), shape).map_err(name_limit).context(source.clone())?;
        ensure!(
            tree.node_count() <= MAX_NODES,
            "{source}: a tree of {} is too large to draw (the limit is {}); \
             draw its skeleton with --shape sk, sk2 or optimal",
            plural(tree.node_count(), "node"),
            plural(MAX_NODES, "node"),
        );
        print(|out| Picture::new(&tree, title, &weights, &lengths).write(self.format, out))
    }

    /// The lengths to draw, and whether their skeleton is proven optimal.
    fn lengths(&self, weights: &Weights) -> Result<(Lengths, bool)> {
        if self.shape == Shape::Optimal {
            let found = SkeletonLengths::search(weights, self.max_states)?;
            return Ok((found.lengths, found.is_proven));
        }
        let lengths = match self.max_length {
            Some(limit) => LengthLimited::new(limit).lengths(weights.values()),
            None => Huffman.lengths(weights.values()),
        };
        Ok((lengths.map_err(name_limit)?, false))
    }
}
