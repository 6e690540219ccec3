//! What a codebook holds, and the memory that coders for it take.

use anyhow::Result;
use hc_core::{Code, TableDecoder};
use hc_forest::Codebook;
use hc_succinct::{SortedCoder, SuccinctCoder};
use indicatif::HumanCount;
use serde_json::{Map, json};

use super::Description;
use crate::columns::Facts;
use crate::commands::summary::Summary;

pub(super) fn describe(book: &Codebook) -> Result<Description> {
    let summary = Summary::new(book.code());
    let mut facts = Facts::default();
    facts.add("format", "codebook");
    summary.add_alphabet(&mut facts);
    let sizes: Vec<_> = book.generations().iter().map(usize::to_string).collect();
    facts.add("generations", format!("{} (codewords: {})", sizes.len(), sizes.join(", ")));
    summary.add_shape(&mut facts);

    let mut json = serde_json::to_value(&summary)?;
    json["type"] = "codebook".into();
    json["generations"] = book.generations().into();
    let mut description = Description { facts, json };
    match book.code().to_binary() {
        Ok(code) => add_coders(&code, &mut description)?,
        Err(error) => {
            description.facts.add("succinct coder", format!("none: {error}"));
            description.json["succinct_bits"] = json!(null);
        }
    }
    Ok(description)
}

fn add_coders(code: &Code, Description { facts, json }: &mut Description) -> Result<()> {
    let size = |bytes: usize| {
        let per_symbol = 8.0 * bytes as f64 / code.len().max(1) as f64;
        format!(
            "{:>11} bytes {per_symbol:>9.2} bits per symbol",
            HumanCount(bytes as u64).to_string()
        )
    };
    let lengths = code.lengths();
    let plain = code.size_in_bytes() + TableDecoder::new(code).size_in_bytes();
    facts.add("plain tables", size(plain));
    json["plain_bits"] = (8 * plain as u64).into();

    let succinct = SuccinctCoder::new(&lengths)?.size();
    facts.add("succinct coder", size(succinct.total_bytes()));
    json["succinct_bits"] = succinct.total_bits().into();
    let mut parts = Map::new();
    for (part, bytes) in succinct.parts() {
        facts.add(format!("  {part}"), size(bytes));
        parts.insert(part.name().replace(' ', "_"), (8 * bytes as u64).into());
    }
    json["succinct_bits_by_part"] = parts.into();

    let sorted = SortedCoder::new(lengths.q_source())?.size();
    let has_order = lengths.as_slice().is_sorted();
    let condition = if has_order { "" } else { ", if numbered by frequency" };
    facts.add("sorted coder", size(sorted.total_bytes()) + condition);
    json["sorted_bits"] = sorted.total_bits().into();
    json["numbered_by_frequency"] = has_order.into();

    // The small coders know only the lengths, and so give the canonical codewords.
    let is_canonical = Code::canonical(&lengths)? == *code;
    let verdict = if is_canonical {
        "yes"
    } else {
        "no: those two coders deal other codewords of the same lengths"
    };
    facts.add("canonical", verdict);
    json["canonical"] = is_canonical.into();
    Ok(())
}
