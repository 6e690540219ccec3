//! Splits a table into rows of cells.
//!
//! The `csv` crate will not do here: it does not tell whether a cell was quoted, which decides
//! whether the spaces around a symbol are part of it, and it takes `a, "b"` for unquoted text.

use std::borrow::Cow;

use clap::ValueEnum;

use super::{Decimal, Error, Mark, Options, Problem};
use crate::text::{Body, line_ends};

const MAX_CELLS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[repr(u8)]
pub(crate) enum Separator {
    Tab = b'\t',
    Semicolon = b';',
    Comma = b',',
    Pipe = b'|',
    Equals = b'=',
    Colon = b':',
    Space = b' ',
    None = 0xff, // No byte of UTF-8.
}

impl Separator {
    /// Those that part cells.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied().filter(|&separator| separator != Self::None)
    }

    pub(crate) fn matches(self, byte: u8) -> bool {
        byte == self as u8 || (self, byte) == (Self::Space, b'\t')
    }

    fn ends_cell(self, byte: u8) -> bool {
        matches!(byte, b'\n' | b'\r') || self.matches(byte)
    }

    /// Semicolons part the columns where the comma is the decimal mark.
    pub(crate) fn usual_mark(self) -> Option<Mark> {
        self.is_csv().then_some(if self == Self::Comma { Mark::Point } else { Mark::Comma })
    }

    /// Only CSV promises that a quote at the start of a cell opens it. In a list of words
    /// separated by tabs or spaces, it is as likely a part of the word.
    pub(crate) fn is_csv(self) -> bool {
        matches!(self, Self::Comma | Self::Semicolon)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum SpacedDigits {
    Join,
    Split,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum HashLines {
    Comment,
    Entry,
}

/// How text is cut into rows and cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    pub(crate) separator: Separator,
    pub(crate) spaced_digits: SpacedDigits,
    /// Where digits are joined, `12 345 678` is a weight and then a symbol, not the reverse.
    pub(crate) is_weight_first: bool,
    pub(crate) hash_lines: HashLines,
    pub(crate) has_quotes: bool,
}

impl Dialect {
    pub(crate) fn new(separator: Separator, options: &Options) -> Self {
        let usual =
            if separator == Separator::Space { HashLines::Comment } else { HashLines::Entry };
        Self {
            separator,
            spaced_digits: options.spaced_digits.unwrap_or(SpacedDigits::Split),
            is_weight_first: options.puts_weight_first(),
            hash_lines: options.hash_lines.unwrap_or(usual),
            has_quotes: !options.no_quotes,
        }
    }

    /// Of a row that starts with `# `. `#` is also a symbol: `# 5` and `# = 5` are entries.
    pub(crate) fn may_be_comment(self, row: &Row<'_>) -> bool {
        if self.separator == Separator::Space { row.cells.len() > 2 } else { row.text(0) != "#" }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cell<'a> {
    /// The text between the quotes, or between the separators.
    pub(crate) raw: Cow<'a, str>,
    pub(crate) quoted: bool,
}

impl Cell<'_> {
    pub(crate) fn text(&self) -> &str {
        // Most cells have nothing to trim, which two bytes tell sooner than two characters.
        match self.raw.as_bytes() {
            [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => &self.raw,
            _ => self.raw.trim(),
        }
    }

    /// A space in quotes is a symbol.
    pub(crate) fn is_blank(&self) -> bool {
        if self.quoted { self.raw.is_empty() } else { self.text().is_empty() }
    }

    pub(crate) fn is_number(&self) -> bool {
        Decimal::resembles(self.text())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row<'a> {
    pub(crate) line: u32,
    pub(crate) cells: Vec<Cell<'a>>,
}

impl Row<'_> {
    /// The trimmed text of a column, which is empty past the row's end.
    pub(crate) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", Cell::text)
    }

    /// The columns that are not blank, with their text.
    pub(crate) fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &str)> {
        self.cells.iter().map(Cell::text).enumerate().filter(|(_, text)| !text.is_empty())
    }

    /// The number of cells, without the blank ones at the end.
    pub(crate) fn width(&self) -> usize {
        self.filled().next_back().map_or(0, |(column, _)| column + 1)
    }

    pub(crate) fn has_number(&self) -> bool {
        self.cells.iter().any(Cell::is_number)
    }

    /// Whether a number is among the words of some cell.
    pub(crate) fn mentions_number(&self) -> bool {
        self.cells.iter().flat_map(|cell| cell.raw.split([' ', '\t', '('])).any(Decimal::resembles)
    }

    /// Adds `345` to a last cell `12`, and returns whether they make a number.
    fn join_digits(&mut self, next: &Cell<'_>) -> bool {
        let Some(cell) = self.cells.last_mut() else { return false };
        let is_group = next.raw.bytes().take_while(u8::is_ascii_digit).count() == 3;
        // No number has more groups, and the limit keeps a long row from taking long.
        if !is_group || cell.quoted || next.quoted || cell.raw.len() > 64 {
            return false;
        }
        let joined = format!("{} {}", cell.raw, next.raw);
        let is_number = Decimal::resembles(&joined);
        if is_number {
            cell.raw = joined.into();
        }
        is_number
    }

    /// Takes a numeral for a symbol back out of a row that was joined into one number.
    fn part_symbol(&mut self, is_weight_first: bool) {
        if let [Cell { raw, quoted: false }] = &self.cells[..]
            && let Some(at) = if is_weight_first { raw.rfind(' ') } else { raw.find(' ') }
        {
            let cell = |text: &str| Cell { raw: text.to_owned().into(), quoted: false };
            self.cells = vec![cell(&raw[..at]), cell(&raw[at + 1..])];
        }
    }
}

/// The rows of a table, without blank rows, `# comments`, rules, and a program's footer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows<'a> {
    pub(crate) rest: Body<'a>,
    pub(crate) dialect: Dialect,
    /// The first line that was passed over although it holds a number, and how many more were.
    left_out: Option<(u32, u32)>,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(body: Body<'a>, dialect: Dialect) -> Self {
        Self { rest: body, dialect, left_out: None }
    }

    /// Reads the next row into `row`, and returns whether there was one.
    pub(crate) fn read(&mut self, row: &mut Row<'a>) -> Result<bool, Error> {
        while !self.rest.text.is_empty() {
            if self.is_at_rule() {
                self.rest.next_line();
                continue;
            }
            let start = self.rest.text;
            self.read_line(row)?;
            if start.starts_with("# ") && self.is_comment(row) || self.is_footer(start) {
                if row.mentions_number() {
                    let more = self.left_out.map(|(first, more)| (first, more + 1));
                    self.left_out = more.or(Some((row.line, 0)));
                }
            } else if !row.cells.iter().all(Cell::is_blank) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Owns up to the numbers that were passed over so far.
    pub(crate) fn note(&self) -> Option<String> {
        self.left_out.map(|left_out| match left_out {
            (line, 0) => format!("line {line} holds a number, but is left out as a comment"),
            (line, more) => {
                format!("line {line} and {more} more hold numbers, but are left out as comments")
            }
        })
    }

    /// Whether the next line is like `|---|---|` or `=====`.
    pub(crate) fn is_at_rule(&self) -> bool {
        let text = self.rest.text;
        let end = text.bytes().position(|byte| !b"-=+|: \t".contains(&byte));
        let (line, rest) = text.split_at(end.unwrap_or(text.len()));
        line.len() >= 3
            && (rest.is_empty() || rest.starts_with(['\n', '\r']))
            && ["---", "===", "-|-", "-+-", "- | -", ":-", "-:"].iter().any(|s| line.contains(s))
    }

    fn is_comment(&self, row: &Row<'_>) -> bool {
        !row.has_number()
            || (self.dialect.hash_lines == HashLines::Comment && self.dialect.may_be_comment(row))
    }

    /// Whether `text` is the last line, and is psql's `(2 rows)`, MySQL's `2 rows in set`, or pandas'
    /// `[2 rows x 2 columns]` or `dtype: int64`.
    fn is_footer(&self, text: &str) -> bool {
        let is_filled = !text.starts_with(|c: char| c.is_ascii_whitespace());
        if !is_filled || !self.rest.text.bytes().all(|byte| byte.is_ascii_whitespace()) {
            return false;
        }
        let count = text.trim().strip_prefix(['(', '[']).unwrap_or(text.trim());
        let words = count.trim_start_matches(|c: char| c.is_ascii_digit());
        let ends = [" row)", " rows)", " row in set (", " rows in set (", " rows x "];
        (words.len() < count.len() && ends.iter().any(|end| words.starts_with(end)))
            || ends_as_series(text)
    }

    fn read_line(&mut self, row: &mut Row<'a>) -> Result<(), Error> {
        let Dialect { separator, spaced_digits, is_weight_first, .. } = self.dialect;
        let joins = separator == Separator::Space && spaced_digits == SpacedDigits::Join;
        row.line = self.rest.line;
        row.cells.clear();
        let mut follows_one_space = false;
        loop {
            if row.cells.len() == MAX_CELLS {
                return Err(Problem::TooManyCells(MAX_CELLS).at(row.line));
            }
            let cell = self.cell()?;
            let is_gap = separator == Separator::Space && !cell.quoted && cell.raw.is_empty();
            if !(is_gap || joins && follows_one_space && row.join_digits(&cell)) {
                row.cells.push(cell);
            }
            match self.rest.text.bytes().next() {
                Some(byte) if separator.matches(byte) => {
                    follows_one_space = byte == b' ' && !is_gap;
                    self.rest.text = &self.rest.text[1..];
                }
                _ => break,
            }
        }
        self.rest.next_line();
        if joins {
            row.part_symbol(is_weight_first);
        }
        Ok(())
    }

    fn cell(&mut self) -> Result<Cell<'a>, Error> {
        let text = self.rest.text;
        let end = text.bytes().position(|byte| self.dialect.separator.ends_cell(byte));
        let (plain, rest) = text.split_at(end.unwrap_or(text.len()));
        if self.dialect.has_quotes
            && let Some(opened) = plain.trim_start_matches(' ').strip_prefix('"')
        {
            if let Some(cell) = self.quoted(&text[plain.len() - opened.len()..]) {
                return Ok(cell);
            } else if self.dialect.separator.is_csv() && !opened.is_empty() {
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
        if self.dialect.separator != Separator::Space {
            rest = rest.trim_start_matches(' ');
        }
        let lines = line_ends(content);
        let swallows_rows = lines > 0
            && !self.dialect.separator.is_csv()
            && content.bytes().any(|byte| self.dialect.separator.matches(byte));
        if swallows_rows
            || rest.bytes().next().is_some_and(|byte| !self.dialect.separator.ends_cell(byte))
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

/// Whether `text` ends as pandas prints a Series.
pub(crate) fn ends_as_series(text: &str) -> bool {
    let (before, last) = text.trim_end().rsplit_once(' ').unwrap_or_default();
    before.ends_with("dtype:") && last.starts_with(char::is_alphabetic)
}
