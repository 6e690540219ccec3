//! Optimal costs that independent programs computed, for small cases and for the corpus.

use anyhow::Result;
use hc_benches::{Options, Table, Target, Verdict, grouped};
use hc_forest::{Arity, Constraints, MaryCode};
use serde::{Deserialize, de::DeserializeOwned};

const FORESTS: &str = include_str!("../../../../crates/hc-forest/tests/data/forest.jsonl");
const EXTENSIONS: &str = include_str!("../../../../crates/hc-forest/tests/data/extension.jsonl");
const CORPUS: &str = include_str!("corpus-weights.jsonl");

/// A forest has no old codewords, and an extension one tree.
#[derive(Deserialize)]
struct SmallCase {
    arity: u32,
    trees: Option<u32>,
    #[serde(default)]
    codewords: Vec<String>,
    weights: Vec<u64>,
    cost: u128,
}

impl SmallCase {
    fn our_cost(&self) -> Result<u128> {
        let arity = Arity::new(self.arity)?;
        let digits = |text: &String| Vec::from_iter(text.bytes().map(|d| u16::from(d - b'0')));
        let code = match self.trees {
            Some(trees) => MaryCode::empty_forest(arity, trees)?,
            None => MaryCode::from_codewords(arity, self.codewords.iter().map(digits))?,
        };
        extension_cost(code, &self.weights, Constraints::new())
    }
}

#[derive(Deserialize)]
struct CorpusCase {
    file: String,
    cost: u128,
    max_length: u8,
    limited_cost: u128,
    cost_arity_256: u128,
    cost_arity_3_trees_10: u128,
}

pub(crate) fn report(options: &Options) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    for (file, lines) in [("forest.jsonl", FORESTS), ("extension.jsonl", EXTENSIONS)] {
        if options.selects(file) {
            let is_right = |case: &SmallCase| Ok(case.our_cost()? == case.cost);
            let outcomes: Result<Vec<_>> = cases(lines)?.iter().map(is_right).collect();
            verdicts.push(verdict(file, &outcomes?));
        }
    }
    if !options.corpus().is_synthetic() {
        verdicts.extend(report_corpus(options)?);
    }
    Ok(verdicts)
}

fn report_corpus(options: &Options) -> Result<Option<Verdict>> {
    let mut table =
        Table::new(["Weights", "Binary", "Length-limited", "Arity 256", "10 ternary trees"]);
    let mut outcomes = Vec::new();
    for case in cases::<CorpusCase>(CORPUS)? {
        let name = case.file.trim_end_matches(".txt");
        if !options.selects(name) {
            continue;
        }
        let weights = options.corpus().weights(name)?;
        let free = Constraints::new();
        let mut row = vec![name.to_owned()];
        for (arity, trees, constraints, expected) in [
            (2, 1, free, case.cost),
            (2, 1, free.max_length(case.max_length), case.limited_cost),
            (256, 1, free, case.cost_arity_256),
            (3, 10, free, case.cost_arity_3_trees_10),
        ] {
            let empty = MaryCode::empty_forest(Arity::new(arity)?, trees)?;
            let cost = extension_cost(empty, &weights, constraints)?;
            let sign = if cost == expected { "=" } else { "≠" };
            row.push(format!("{} ({sign})", grouped(cost)));
            outcomes.push(cost == expected);
        }
        table.row(row);
    }
    if table.is_empty() {
        return Ok(None);
    }
    println!(
        "### Costs on the corpus\n\n\
         Σ weight × length, with = where an independent program finds the same. The length-limited \
         codes come from the algorithm of the exact extension.\n\n{table}"
    );
    Ok(Some(verdict("corpus-weights.jsonl", &outcomes)))
}

fn extension_cost(mut code: MaryCode, weights: &[u64], constraints: Constraints) -> Result<u128> {
    let only_new = [&vec![0; code.len()], weights].concat();
    code.extend(weights, constraints)?;
    Ok(code.cost(&only_new))
}

fn cases<T: DeserializeOwned>(lines: &str) -> Result<Vec<T>> {
    Ok(lines.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
}

fn verdict(file: &str, outcomes: &[bool]) -> Verdict {
    let wrong = outcomes.iter().filter(|&&is_right| !is_right).count();
    let what = format!("Wrong costs among {} of {file}", outcomes.len());
    Target::AtMost(0.0).judge(what, wrong as f64, "")
}
