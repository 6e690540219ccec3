//! A tree in box-drawing characters.

use std::io::{self, Write};

use hc_skeleton::Node;

use super::{Picture, children};
use crate::columns::{Align, Table};

pub(super) fn write(picture: &Picture<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut branches = Vec::new();
    if let Some(root) = picture.tree.root() {
        trace(root, "─".into(), " ".into(), &mut branches);
    }
    let longest = branches.iter().map(|(branch, _)| branch.chars().count()).max().unwrap_or(0);
    let mut columns = vec![("", Align::Left), ("codeword", Align::Left), ("weight", Align::Right)];
    columns.extend(picture.is_skeleton().then_some(("count", Align::Right)));
    columns.push((if picture.is_skeleton() { "symbols" } else { "symbol" }, Align::Left));
    let row = |(branch, leaf): &(String, Node<'_>)| {
        let label = picture.label(*leaf);
        let mut row = vec![format!("{branch:┈<longest$}"), label.pattern.clone(), label.percent()];
        row.extend(picture.is_skeleton().then(|| label.count.to_string()));
        row.push(label.symbols);
        row
    };
    writeln!(out, "{}\n", picture.caption())?;
    Table::new(&columns).write(branches.iter().map(row), out)
}

/// Collects a line for each leaf. The first starts with `lead`, and those below it with `margin`.
fn trace<'a>(node: Node<'a>, lead: String, margin: String, lines: &mut Vec<(String, Node<'a>)>) {
    let forks = children(node).count() == 2;
    for (bit, child) in children(node) {
        let (lead, margin) = match (bit, forks) {
            (0, true) => (format!("{lead}┬0─"), format!("{margin}│  ")),
            (_, true) => (format!("{margin}└1─"), format!("{margin}   ")),
            (_, false) => (format!("{lead}─{bit}─"), format!("{margin}   ")),
        };
        trace(child, lead, margin, lines);
    }
    if node.is_leaf() {
        lines.push((lead + "●", node));
    }
}
