//! Splits a table into rows of cells.
//!
//! The `csv` crate will not do here: it does not tell whether a cell was quoted, which decides
//! whether the spaces around a symbol are part of it, and it takes `a, "b"` for unquoted text.

use std::borrow::Cow;

use clap::ValueEnum;

use super::{Decimal, Error, Problem};
use crate::text::{Body, line_ends};

const MAX_CELLS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Pipe,
    Colon,
    Space,
    None,
}

impl Separator {
    pub(super) fn matches(self, byte: u8) -> bool {
        match self {
            Self::Tab => byte == b'\t',
            Self::Semicolon => byte == b';',
            Self::Comma => byte == b',',
            Self::Pipe => byte == b'|',
            Self::Colon => byte == b':',
            Self::Space => matches!(byte, b' ' | b'\t'),
            Self::None => false,
        }
    }

    fn ends_cell(self, byte: u8) -> bool {
        matches!(byte, b'\n' | b'\r') || self.matches(byte)
    }

    /// Only CSV promises that a quote at the start of a cell opens it. In a list of words
    /// separated by tabs or spaces, it is as likely a part of the word.
    fn is_csv(self) -> bool {
        matches!(self, Self::Comma | Self::Semicolon)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Cell<'a> {
    /// The text between the quotes, or between the separators.
    pub(super) raw: Cow<'a, str>,
    pub(super) quoted: bool,
}

impl Cell<'_> {
    pub(super) fn text(&self) -> &str {
        self.raw.trim()
    }

    pub(super) fn is_number(&self) -> bool {
        Decimal::resembles(self.text())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row<'a> {
    pub(super) line: u32,
    pub(super) cells: Vec<Cell<'a>>,
}

impl Row<'_> {
    /// The trimmed text of a column, which is empty past the row's end.
    pub(super) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", Cell::text)
    }

    /// The columns that are not blank, with their text.
    pub(super) fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &str)> {
        self.cells.iter().map(Cell::text).enumerate().filter(|(_, text)| !text.is_empty())
    }

    /// The number of cells, without the blank ones at the end.
    pub(super) fn width(&self) -> usize {
        self.filled().next_back().map_or(0, |(column, _)| column + 1)
    }

    pub(super) fn has_number(&self) -> bool {
        self.cells.iter().any(Cell::is_number)
    }
}

/// The rows of a table, without blank rows and `# comments`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rows<'a> {
    rest: Body<'a>,
    pub(super) separator: Separator,
}

impl<'a> Rows<'a> {
    pub(super) fn new(body: Body<'a>, separator: Separator) -> Self {
        Self { rest: body, separator }
    }

    /// Reads the next row into `row`, and returns whether there was one.
    pub(super) fn read(&mut self, row: &mut Row<'a>) -> Result<bool, Error> {
        while !self.rest.text.is_empty() {
            let start = self.rest.text;
            self.read_line(row)?;
            let is_quoted_space = |cell: &Cell<'_>| cell.quoted && !cell.raw.is_empty();
            let is_blank = row.width() == 0 && !row.cells.iter().any(is_quoted_space);
            if !is_blank && !self.is_comment(start, row) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `#` is also a symbol: `#,5` and `# 5` are entries.
    fn is_comment(&self, start: &str, row: &Row<'_>) -> bool {
        let in_words = self.separator == Separator::Space && row.cells.len() > 2;
        start.starts_with("# ") && (in_words || !row.has_number())
    }

    fn read_line(&mut self, row: &mut Row<'a>) -> Result<(), Error> {
        row.line = self.rest.line;
        row.cells.clear();
        loop {
            if row.cells.len() == MAX_CELLS {
                return Err(Problem::TooManyCells(MAX_CELLS).at(row.line));
            }
            let cell = self.cell()?;
            if self.separator != Separator::Space || cell.quoted || !cell.raw.is_empty() {
                row.cells.push(cell);
            }
            if !self.rest.text.bytes().next().is_some_and(|byte| self.separator.matches(byte)) {
                self.rest.next_line();
                return Ok(());
            }
            self.rest.text = &self.rest.text[1..];
        }
    }

    fn cell(&mut self) -> Result<Cell<'a>, Error> {
        let text = self.rest.text;
        let end = text.bytes().position(|byte| self.separator.ends_cell(byte));
        let (plain, rest) = text.split_at(end.unwrap_or(text.len()));
        if let Some(opened) = plain.trim_start_matches(' ').strip_prefix('"') {
            if let Some(cell) = self.quoted(&text[plain.len() - opened.len()..]) {
                return Ok(cell);
            } else if self.separator.is_csv() && !opened.is_empty() {
                return Err(Problem::Quote.at(self.rest.line));
            }
        }
        self.rest.text = rest;
        Ok(Cell { raw: plain.into(), quoted: false })
    }

    /// Takes the cell whose opening quote comes just before `text`, if it is properly closed.
    fn quoted(&mut self, text: &'a str) -> Option<Cell<'a>> {
        let mut close = text.find('"')?;
        while text[close + 1..].starts_with('"') {
            close += 2 + text[close + 2..].find('"')?;
        }
        let (content, mut rest) = (&text[..close], &text[close + 1..]);
        if self.separator != Separator::Space {
            rest = rest.trim_start_matches(' ');
        }
        let lines = line_ends(content);
        let swallows_rows = lines > 0
            && !self.separator.is_csv()
            && content.bytes().any(|byte| self.separator.matches(byte));
        if swallows_rows || rest.bytes().next().is_some_and(|byte| !self.separator.ends_cell(byte))
        {
            return None;
        }
        self.rest = Body { text: rest, line: self.rest.line + lines };
        let raw = if content.contains('"') {
            content.replace("\"\"", "\"").into()
        } else {
            content.into()
        };
        Some(Cell { raw, quoted: true })
    }
}
