//! A tree as SVG. Distance from the left is depth, so a leaf that stands for a whole subtree is
//! drawn as a triangle that reaches to the length of its codewords.

use std::io::{self, Write};

use hc_skeleton::{Node, Shape};

use super::{Label, Picture, children};
use crate::columns::width;
use crate::escape;

// Sizes in pixels. `CHARACTER` is a little more than a monospace character takes at 13 pixels.
const MARGIN: f32 = 24.0;
const TOP: f32 = 92.0;
const ROW: f32 = 24.0;
const LEVEL: f32 = 32.0;
const CHARACTER: f32 = 8.0;
const GAP: f32 = 20.0;
const BAR: f32 = 64.0;

const PAPER: &str = "#fff";
const INK: &str = "#1f2328";
const MUTED: &str = "#59636e";
const FAINT: &str = "#d1d9e0";
const GRID: &str = "#eff2f5";
const ACCENT: &str = "#0969da";
const TINT: &str = "#b6dcfe";

/// What each colour becomes under a dark theme.
const DARK: [(&str, &str); 7] = [
    (PAPER, "#0d1117"),
    (INK, "#e6edf3"),
    (MUTED, "#9198a1"),
    (FAINT, "#3d444d"),
    (GRID, "#1c222b"),
    (ACCENT, "#58a6ff"),
    (TINT, "#14386b"),
];

/// Where the table beside the tree has its columns.
#[derive(Debug)]
struct Layout {
    depth: u8,
    legend: &'static str,
    pattern: f32,
    bar: f32,
    percent_end: f32,
    count_end: Option<f32>,
    symbols: f32,
    width: f32,
    height: f32,
}

impl Layout {
    fn new(picture: &Picture<'_>, labels: &[Label]) -> Self {
        let span = |heading: &str, of: fn(&Label) -> usize| {
            labels.iter().map(of).fold(heading.len(), usize::max) as f32 * CHARACTER
        };
        let depth = picture.tree.root().map_or(0, |root| *root.lengths().end());
        let pattern = x(depth) + GAP + 8.0;
        let bar = pattern + span("codeword", |label| label.pattern.len()) + GAP;
        let percent_end = bar + BAR + 7.5 * CHARACTER;
        let count_width = span("count", |label| label.count.to_string().len());
        let count_end = picture.is_skeleton().then_some(percent_end + GAP + count_width);
        let symbols = count_end.unwrap_or(percent_end) + GAP;
        let table_end = symbols + span("symbols", |label| width(&label.symbols));
        let legend = match picture.tree.shape() {
            Shape::Full => "Bit 0 goes up.",
            Shape::Sk2 => {
                "Bit 0 goes up. The x bits are read in one step; one comparison decides on the ? bit."
            }
            _ => "Bit 0 goes up. A triangle is a subtree whose x bits are read in one step.",
        };
        let caption_end =
            MARGIN + (picture.caption().len() as f32 * 9.0).max(legend.len() as f32 * 7.5);
        let (width, height) = (table_end.max(caption_end) + MARGIN, y(labels.len()) + 28.0);
        Self { depth, legend, pattern, bar, percent_end, count_end, symbols, width, height }
    }
}

fn x(depth: u8) -> f32 {
    MARGIN + 8.0 + f32::from(depth) * LEVEL
}

fn y(row: usize) -> f32 {
    TOP + row as f32 * ROW
}

pub(super) fn write(picture: &Picture<'_>, out: &mut dyn Write) -> io::Result<()> {
    let labels: Vec<_> = picture.tree.leaves().map(|leaf| picture.label(leaf)).collect();
    let layout = Layout::new(picture, &labels);
    let Layout { width, height, .. } = layout;
    let caption = picture.caption();
    // The light theme is in attributes, since some viewers and sanitisers drop a style sheet.
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" class="hc" role="img" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13" fill="{INK}">
<title>{caption}</title>
<rect x=".5" y=".5" width="{}" height="{}" rx="6" fill="{PAPER}" stroke="{FAINT}"/>
<text x="{MARGIN}" y="34" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="15" font-weight="600">{caption}</text>"#,
        width - 1.0,
        height - 1.0,
    )?;
    dark_theme(out)?;
    headings(&layout, out)?;
    if let Some(root) = picture.tree.root() {
        writeln!(
            out,
            r#"<g fill="none" stroke="{INK}" stroke-width="1.25" stroke-linejoin="round">"#
        )?;
        branch(root, &mut 0, &layout, out)?;
        writeln!(out, "</g>")?;
    }
    rows(&labels, &layout, out)?;
    writeln!(out, "</svg>")
}

fn dark_theme(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<style>@media (prefers-color-scheme: dark) {{")?;
    for (light, dark) in DARK {
        // The class keeps the rules from reaching a page that has the picture inline.
        writeln!(
            out,
            r#".hc[fill="{light}"], .hc [fill="{light}"] {{ fill: {dark} }} .hc [stroke="{light}"] {{ stroke: {dark} }}"#
        )?;
    }
    writeln!(out, "}}</style>")
}

/// The scale of depths, and the names of the table's columns.
fn headings(layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let baseline = TOP - ROW;
    writeln!(out, r#"<g fill="{MUTED}" font-size="12">"#)?;
    for depth in 0..=layout.depth {
        let (x, top, bottom) = (x(depth), baseline + 8.0, layout.height - 40.0);
        writeln!(out, r#"<path d="M{x} {top}V{bottom}" stroke="{GRID}"/>"#)?;
        let depth = if depth == 0 { "bit".into() } else { depth.to_string() };
        text(out, x, baseline, "middle", &depth)?;
    }
    text(out, layout.pattern, baseline, "start", "codeword")?;
    text(out, layout.percent_end, baseline, "end", "weight")?;
    if let Some(x) = layout.count_end {
        text(out, x, baseline, "end", "count")?;
    }
    let symbols = if layout.count_end.is_some() { "symbols" } else { "symbol" };
    text(out, layout.symbols, baseline, "start", symbols)?;
    text(out, MARGIN, layout.height - 16.0, "start", layout.legend)?;
    writeln!(out, "</g>")
}

/// Draws `node` and all below it from `row` on, and returns the height at which it sits.
fn branch(
    node: Node<'_>,
    row: &mut usize,
    layout: &Layout,
    out: &mut dyn Write,
) -> io::Result<f32> {
    if node.is_leaf() {
        let y = y(*row);
        *row += 1;
        return leaf(node, y, layout, out).map(|()| y);
    }
    let (from, to) = (x(node.depth()), x(node.depth() + 1));
    let heights: Vec<f32> = children(node)
        .map(|(_, child)| branch(child, row, layout, out))
        .collect::<Result<_, _>>()?;
    let middle = (heights.iter().sum::<f32>() / heights.len() as f32).round();
    for height in heights {
        // The line stops at the rim of the child's dot.
        writeln!(out, r#"<path d="M{from} {middle}V{height}H{}"/>"#, to - 3.0)?;
    }
    writeln!(out, r#"<circle cx="{from}" cy="{middle}" r="3" fill="{PAPER}"/>"#)?;
    Ok(middle)
}

fn leaf(node: Node<'_>, y: f32, layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let (shortest, longest) = node.lengths().into_inner();
    let (apex, short, long) = (x(node.depth()), x(shortest), x(longest));
    let end = layout.pattern - 8.0;
    writeln!(out, r#"<path d="M{long} {y}H{end}" stroke="{FAINT}" stroke-dasharray="1 3"/>"#)?;
    if longest > node.depth() {
        // With two lengths, the upper half of the subtree stops one level short.
        let (top, bottom) = (y - 9.0, y + 9.0);
        let outline = format!("M{apex} {y}L{short} {top}V{y}H{long}V{bottom}Z");
        writeln!(out, r#"<path d="{outline}" fill="{TINT}" stroke="{ACCENT}" stroke-width="1"/>"#)?;
    }
    writeln!(out, r#"<circle cx="{apex}" cy="{y}" r="3.5" fill="{ACCENT}" stroke="none"/>"#)
}

fn rows(labels: &[Label], layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let heaviest = labels.iter().map(|label| label.share).fold(0.0, f64::max);
    for (row, label) in labels.iter().enumerate() {
        let (top, baseline) = (y(row) - 5.0, y(row) + 4.5);
        let (left, length) = (layout.bar, (BAR * (label.share / heaviest) as f32).max(0.5));
        let (prefix, rest) =
            label.pattern.split_at(label.pattern.trim_end_matches(['x', '?']).len());
        let pattern = match rest {
            "" => prefix.to_owned(),
            _ => format!(r#"{prefix}<tspan fill="{ACCENT}">{rest}</tspan>"#),
        };
        text(out, layout.pattern, baseline, "start", &pattern)?;
        writeln!(
            out,
            r#"<rect x="{left}" y="{top}" width="{length:.1}" height="10" fill="{FAINT}"/>"#
        )?;
        text(out, layout.percent_end, baseline, "end", &escape::xml(&label.percent()))?;
        if let Some(x) = layout.count_end {
            text(out, x, baseline, "end", &label.count.to_string())?;
        }
        text(out, layout.symbols, baseline, "start", &escape::xml(&label.symbols))?;
    }
    Ok(())
}

fn text(out: &mut dyn Write, x: f32, y: f32, anchor: &str, markup: &str) -> io::Result<()> {
    writeln!(
        out,
        r#"<text x="{x}" y="{y}" text-anchor="{anchor}" xml:space="preserve">{markup}</text>"#
    )
}
