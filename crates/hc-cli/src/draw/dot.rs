//! A tree for Graphviz.

use std::io::{self, Write};

use super::{Picture, children};
use crate::columns::plural;
use crate::escape;

pub(super) fn write(picture: &Picture<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph code {{")?;
    writeln!(out, "  label=\"{}\";", picture.caption())?;
    writeln!(
        out,
        "  graph [rankdir=LR, ordering=out, labelloc=t, nodesep=0.1, fontname=Helvetica];"
    )?;
    writeln!(out, "  node [shape=point, width=0.08, fontname=Helvetica, fontsize=11];")?;
    writeln!(out, "  edge [arrowhead=none, fontname=Helvetica, fontsize=10];")?;
    for node in picture.tree.nodes() {
        let id = node.prefix();
        if node.is_leaf() {
            let label = picture.label(node);
            let mut facts = format!("{}  {}", label.pattern, label.percent());
            if label.count > 1 {
                facts = format!("{facts}  {}", plural(label.count as u64, "symbol"));
            }
            let symbols = escape::dot(&label.symbols);
            writeln!(out, "  n{id} [shape=box, style=rounded, label=\"{symbols}\\n{facts}\"];")?;
        }
        for (bit, child) in children(node) {
            writeln!(out, "  n{id} -> n{} [label=\"{bit}\"];", child.prefix())?;
        }
    }
    let leaves: String =
        picture.tree.leaves().map(|leaf| format!(" n{};", leaf.prefix())).collect();
    writeln!(out, "  {{ rank=same;{leaves} }}\n}}")
}
