//! What a compressed file holds, summed over its frames.

use hc_codec::{FrameInfo, Symbols};
use indicatif::HumanCount;
use serde_json::{Map, json};

use super::Description;
use crate::columns::{Facts, plural};

pub(super) fn describe(frames: &[FrameInfo]) -> Description {
    let sum = |of: fn(&FrameInfo) -> u64| frames.iter().map(of).fold(0, u64::saturating_add);
    let (size, length) = (sum(|frame| frame.size), sum(|frame| frame.length));
    let (tables, table_size) = (sum(|frame| frame.tables), sum(|frame| frame.table_size));
    let coded = sum(|frame| frame.coded_blocks);
    let stored = sum(|frame| frame.stored_blocks);
    let runs = sum(|frame| frame.run_blocks);
    let version = frames.iter().map(|frame| frame.version).max().unwrap_or(0);
    let checksums = frames.iter().all(|frame| frame.checksums);
    let codebook = frames.iter().filter_map(|frame| frame.shared_table_entries).max();
    let kinds = kinds(frames);

    let mut facts = Facts::default();
    facts.add("format", format!("hc, version {version}, {}", plural(frames.len() as u64, "frame")));
    facts.add("original", plural(length, "byte"));
    let percent = |part: u64| format!(" ({:.2}%)", 100.0 * part as f64 / length as f64);
    let ratio = if length > 0 { percent(size) } else { String::new() };
    facts.add("compressed", plural(size, "byte") + &ratio);
    let names: Vec<_> = match kinds[..] {
        [] => vec!["none".into()],
        [(kind, _)] => vec![kind.to_string()],
        _ => kinds.iter().map(|&(kind, bytes)| kind.to_string() + &percent(bytes)).collect(),
    };
    facts.add("symbols", names.join(", "));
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

    let by_kind: Map<_, _> = kinds.iter().map(|(kind, n)| (kind.to_string(), json!(n))).collect();
    let json = json!({
        "type": "frame",
        "version": version,
        "frames": frames.len(),
        "original_bytes": length,
        "frame_bytes": size,
        "symbol_kind": kinds.first().map(|(kind, _)| kind.name()),
        "bytes_by_symbol_kind": by_kind,
        "segments": sum(|frame| frame.segments),
        "coded_blocks": coded,
        "stored_blocks": stored,
        "run_blocks": runs,
        "tables": tables,
        "table_bytes": table_size,
        "checksums": checksums,
        "codebook_entries": codebook,
    });
    Description { facts, json }
}

/// The original bytes of each kind of symbol, the most first.
fn kinds(frames: &[FrameInfo]) -> Vec<(Symbols, u64)> {
    let mut kinds: Vec<(Symbols, u64)> = Vec::new();
    for &(kind, bytes) in frames.iter().flat_map(|frame| &frame.symbols) {
        match kinds.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, total)) => *total = total.saturating_add(bytes),
            None => kinds.push((kind, bytes)),
        }
    }
    kinds.sort_by_key(|&(_, bytes)| std::cmp::Reverse(bytes));
    kinds
}
