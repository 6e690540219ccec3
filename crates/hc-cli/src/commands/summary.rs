//! What `hc code` and `hc info` both say about a code.

use hc_core::QSource;
use hc_forest::{Arity, MaryCode};
use hc_skeleton::{Shape, Tree};
use indicatif::HumanCount;
use serde::Serialize;

use crate::columns::{Facts, plural};

/// What a code is like, whatever the weights.
#[derive(Debug, Serialize)]
pub(super) struct Summary {
    arity: u32,
    trees: u32,
    codewords: u64,
    max_length: u8,
    /// The codewords of each length, from 1.
    q_source: Vec<u32>,
    /// The length of the shortest free codeword.
    headroom: Option<u8>,
    /// Only one binary tree of up to 64 levels has them.
    #[serde(flatten)]
    skeletons: Option<Skeletons>,
}

#[derive(Debug, Serialize)]
struct Skeletons {
    sk_nodes: u64,
    sk2_nodes: u64,
    /// The smallest for these lengths.
    skeleton_nodes: u64,
}

impl Summary {
    pub(super) fn new(code: &MaryCode) -> Self {
        let mut counts = vec![0; usize::from(code.max_length()) + 1];
        for codeword in code.codewords().flatten() {
            counts[usize::from(codeword.length())] += 1;
        }
        let codewords = counts.iter().map(|&count| u64::from(count)).sum();
        let q_source = counts.split_off(1);
        let is_binary_tree = code.arity() == Arity::BINARY && code.trees() == 1;
        Self {
            arity: code.arity().get(),
            trees: code.trees(),
            codewords,
            max_length: code.max_length(),
            headroom: code.headroom(),
            skeletons: is_binary_tree.then(|| Skeletons::new(&q_source).ok()).flatten(),
            q_source,
        }
    }

    pub(super) fn codewords(&self) -> u64 {
        self.codewords
    }

    /// What a length counts.
    pub(super) fn unit(&self) -> &'static str {
        if self.arity == 2 { "bit" } else { "digit" }
    }

    pub(super) fn add_alphabet(&self, facts: &mut Facts) {
        facts.add("codewords", HumanCount(self.codewords));
        if self.arity > 2 {
            facts.add("arity", self.arity);
        }
        if self.trees > 1 {
            facts.add("trees", self.trees);
        }
    }

    pub(super) fn add_shape(&self, facts: &mut Facts) {
        let length = |length: u8| plural(length.into(), self.unit());
        facts.add("longest codeword", length(self.max_length));
        let counts: Vec<_> = self.q_source.iter().map(u32::to_string).collect();
        facts.add("q-source", format!("⟨{}⟩", counts.join(",")));
        match self.headroom {
            Some(free) => facts.add("headroom", format!("a free codeword of {}", length(free))),
            None => facts.add("headroom", "none: the code is complete"),
        }
        if let Some(skeletons) = &self.skeletons {
            facts.add("sk-tree", plural(skeletons.sk_nodes, "node"));
            facts.add("sk2-tree", plural(skeletons.sk2_nodes, "node"));
            facts.add("smallest skeleton", plural(skeletons.skeleton_nodes, "node"));
        }
    }
}

impl Skeletons {
    fn new(counts: &[u32]) -> Result<Self, hc_core::Error> {
        let q_source = QSource::new(counts)?;
        let nodes = |shape| Tree::new(&q_source, shape).map(|tree| tree.node_count());
        Ok(Self {
            sk_nodes: nodes(Shape::Sk)?,
            sk2_nodes: nodes(Shape::Sk2)?,
            skeleton_nodes: nodes(Shape::Smallest)?,
        })
    }
}
