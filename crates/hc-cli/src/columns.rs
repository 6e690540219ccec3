//! Text in columns, for people to read.

use std::io::{self, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// One long cell must not widen every row.
const MAX_PADDING: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Right,
}

/// Columns under headings.
#[derive(Debug)]
pub(crate) struct Table<'a> {
    columns: &'a [(&'a str, Align)],
}

impl<'a> Table<'a> {
    pub(crate) fn new(columns: &'a [(&'a str, Align)]) -> Self {
        Self { columns }
    }

    /// Goes through `rows` twice, to measure and to write, so that it never holds more than one.
    pub(crate) fn write(
        &self,
        rows: impl Iterator<Item = Vec<String>> + Clone,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let headings = self.columns.iter().map(|&(heading, _)| heading.to_owned()).collect();
        let rows = std::iter::once(headings).chain(rows);
        let mut widths = vec![0; self.columns.len()];
        for row in rows.clone() {
            for (widest, cell) in widths.iter_mut().zip(&row) {
                *widest = width(cell).clamp(*widest, MAX_PADDING);
            }
        }
        let mut line = String::new();
        for row in rows {
            line.clear();
            for ((cell, &widest), &(_, align)) in row.iter().zip(&widths).zip(self.columns) {
                let padding = widest.saturating_sub(width(cell));
                let before = if align == Align::Right { padding } else { 0 };
                line.extend(std::iter::repeat_n(' ', before));
                line.push_str(cell);
                line.extend(std::iter::repeat_n(' ', padding - before + 2));
            }
            writeln!(out, "{}", line.trim_end_matches(' '))?;
        }
        Ok(())
    }
}

/// Lines of a name and a value.
#[derive(Debug, Default)]
pub(crate) struct Facts(Vec<(String, String)>);

impl Facts {
    pub(crate) fn add(&mut self, name: impl Into<String>, value: impl ToString) {
        self.0.push((name.into(), value.to_string()));
    }

    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let widest = self.0.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        self.0.iter().try_for_each(|(name, value)| writeln!(out, "{name:widest$}  {value}"))
    }
}

/// The columns that `text` takes on a terminal.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}

/// Cuts `text` to `limit` columns, and marks the cut.
pub(crate) fn shorten(text: &str, limit: usize) -> String {
    let mut used = 0;
    // Marks of no width count too, or there would be no end to them.
    let fits = |c: &char| {
        used += c.width().unwrap_or(0).max(1);
        used < limit
    };
    let start: String = text.chars().take_while(fits).collect();
    if start.len() == text.len() { start } else { start + "…" }
}

/// `1 node`, `1,024 nodes`.
pub(crate) fn plural(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
