//! What a compressed file holds, summed over its frames.

use std::fmt::Display;

use hc_codec::FrameInfo;
use indicatif::HumanCount;
use serde_json::{Map, json};

use super::{Declared, Description};
use crate::columns::{Facts, plural};
use crate::escape;

pub(super) fn describe(frames: &[FrameInfo], declared: Option<Declared>) -> Description {
    let sum = |of: fn(&FrameInfo) -> u64| frames.iter().map(of).fold(0, u64::saturating_add);
    let (size, length) = (sum(|frame| frame.size), sum(|frame| frame.length));
    let (tables, table_size) = (sum(|frame| frame.tables), sum(|frame| frame.table_size));
    let coded = sum(|frame| frame.coded_blocks);
    let stored = sum(|frame| frame.stored_blocks);
    let runs = sum(|frame| frame.run_blocks);
    let version = frames.iter().map(|frame| frame.version).max().unwrap_or(0);
    let checksums = frames.iter().all(|frame| frame.checksums);
    let codebook = frames.iter().filter_map(|frame| frame.shared_table_entries).max();
    let needs_base = frames.iter().any(|frame| frame.needs_base);
    let repeats = frames.iter().any(|frame| frame.has_repeats);
    let kinds = totals(frames.iter().flat_map(|frame| &frame.symbols));
    let dtypes = totals(frames.iter().flat_map(|frame| &frame.dtypes));

    let mut facts = Facts::default();
    facts.add("format", format!("hc, version {version}, {}", plural(frames.len() as u64, "frame")));
    facts.add("original", plural(length, "byte"));
    let percent = |part: u64| format!(" ({:.2}%)", 100.0 * part as f64 / length as f64);
    let ratio = if length > 0 { percent(size) } else { String::new() };
    facts.add("compressed", plural(size, "byte") + &ratio);
    let (dtype, shape) = declared.map_or((None, None), |(dtype, shape)| (Some(dtype), shape));
    dtype.iter().for_each(|dtype| facts.add("dtype", escape::message(dtype)));
    shape.iter().for_each(|shape| facts.add("shape", format!("{shape:?}")));
    let list = |totals: &[(String, u64)]| match totals {
        [] => "none".into(),
        [(name, bytes)] if *bytes == length => name.clone(),
        _ => Vec::from_iter(totals.iter().map(|(name, n)| name.clone() + &percent(*n))).join(", "),
    };
    facts.add("symbols", list(&kinds));
    if !dtypes.is_empty() {
        facts.add("dtypes", list(&dtypes));
    }
    facts.add("repeats", if repeats { "yes" } else { "no" });
    let [coded_text, stored_text, runs_text] = [coded, stored, runs].map(HumanCount);
    facts.add(
        "blocks",
        format!("{coded_text} coded, {stored_text} stored, {runs_text} of one symbol"),
    );
    facts.add("tables", format!("{} in {}", HumanCount(tables), plural(table_size, "byte")));
    facts.add("checksums", if checksums { "yes" } else { "no" });
    if let Some(entries) = codebook {
        facts.add("codebook", format!("needs one of {}", plural(entries.into(), "symbol")));
    }
    if needs_base {
        facts.add("base", "needs the file that it was compressed against");
    }

    let by_name = |totals: &[(String, u64)]| -> Map<_, _> {
        totals.iter().map(|(name, bytes)| (name.clone(), json!(bytes))).collect()
    };
    let json = json!({
        "type": "frame",
        "version": version,
        "frames": frames.len(),
        "original_bytes": length,
        "frame_bytes": size,
        "dtype": dtype,
        "shape": shape,
        "symbol_kind": kinds.first().map(|(kind, _)| kind),
        "bytes_by_symbol_kind": by_name(&kinds),
        "bytes_by_dtype": by_name(&dtypes),
        "repeats": repeats,
        "segments": sum(|frame| frame.segments),
        "coded_blocks": coded,
        "stored_blocks": stored,
        "run_blocks": runs,
        "tables": tables,
        "table_bytes": table_size,
        "checksums": checksums,
        "codebook_entries": codebook,
        "needs_base": needs_base,
    });
    Description { facts, json }
}

/// The original bytes under each name, the most first.
fn totals<'a>(parts: impl Iterator<Item = &'a (impl Display + 'a, u64)>) -> Vec<(String, u64)> {
    let mut totals: Vec<(String, u64)> = Vec::new();
    for (name, bytes) in parts.map(|(kind, bytes)| (kind.to_string(), *bytes)) {
        match totals.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total = total.saturating_add(bytes),
            None => totals.push((name, bytes)),
        }
    }
    totals.sort_by_key(|&(_, bytes)| std::cmp::Reverse(bytes));
    totals
}
