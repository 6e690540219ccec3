//! The plausible ways to cut a table into cells.
//!
//! Separators are listed on a sample of the rows: one that fails there cannot suit the whole file.

use std::collections::HashSet;

use super::header;
use super::names::Role;
use super::options::setting;
use super::records::{Cell, Dialect, HashLines, Row, Rows, Separator, SpacedDigits};
use super::verdict::{Doubts, Parting};
use super::{Mark, Options};
use crate::text::Body;

const SAMPLE_ROWS: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub(crate) dialect: Dialect,
    pub(crate) doubts: Doubts,
    /// The options that ask for it.
    pub(crate) settings: Vec<String>,
}

/// A second way to cut the rows, beside the first.
struct Rival {
    is_unusual: bool,
}

/// Lists at least one split, and moves `body` past a line that declares the separator.
pub(crate) fn list(body: &mut Body<'_>, options: &Options) -> Vec<Split> {
    let declared = take_declared_separator(body);
    let body = *body;
    let samples = match options.separator.or(declared) {
        Some(separator) => vec![Sample::take(body, Dialect::new(separator, options))],
        None => plausible(body, options),
    };
    let mut splits = Vec::new();
    for mut sample in samples {
        sample.dialect.is_weight_first |= !options.names_a_column() && sample.leads_with_numbers();
        let mut own = vec![sample.split(options)];
        if options.spaced_digits.is_none()
            && let Some(Rival { is_unusual }) = sample.joined_digits(options)
        {
            let joined = Dialect { spaced_digits: SpacedDigits::Join, ..sample.dialect };
            own.push(Sample::take(body, joined).split(options));
            own[1].doubts.is_unusual = is_unusual;
            for split in &mut own {
                split.settings.push(setting("spaced-digits", split.dialect.spaced_digits));
            }
        }
        if options.hash_lines.is_none()
            && let Some(rival) = sample.hash_comments()
        {
            let both = |split: Split| {
                [HashLines::Comment, HashLines::Entry].map(|hash_lines| {
                    let mut split = split.clone();
                    split.dialect.hash_lines = hash_lines;
                    split.doubts.is_unusual |= rival.is_unusual && hash_lines == HashLines::Comment;
                    split.settings.push(setting("hash-lines", hash_lines));
                    split
                })
            };
            own = own.into_iter().flat_map(both).collect();
        }
        splits.append(&mut own);
    }
    splits
}

/// Excel's `sep=;` line, or the header of `hc count`, whose symbols may be any other separator.
fn take_declared_separator(body: &mut Body<'_>) -> Option<Separator> {
    if body.lines().next()?.1 == "symbol,weight" {
        return Some(Separator::Comma);
    }
    let mut rest = *body;
    let &[byte] = rest.next_line()?.1.strip_prefix("sep=")?.as_bytes() else { return None };
    let separator = Separator::all().find(|separator| separator.matches(byte))?;
    *body = rest;
    Some(separator)
}

fn plausible<'a>(body: Body<'a>, options: &Options) -> Vec<Sample<'a>> {
    let take = |separator| Sample::take(body, Dialect::new(separator, options));
    let mut samples = Vec::from_iter(Separator::all().map(take));
    let list = take(Separator::None);
    let as_table = samples.iter().map(Sample::score).max().unwrap_or(0);
    let best = as_table.max(list.score());
    if best == 0 {
        let is_present = |separator: &Separator| body.text.bytes().any(|b| separator.matches(b));
        return vec![Separator::all().find(is_present).map_or(list, take)];
    }
    samples.retain(|sample| {
        // A few bad weights must not tip the choice to a separator that would hide them.
        let is_near = 2 * sample.score() >= best && 2 * sample.parted().count() > best;
        sample.score() == best || (is_near && !sample.cuts_numbers())
    });
    let is_table = options.names_a_column() || (list.rows.len() == 1 && options.decimal.is_none());
    if list.score() > as_table || (list.score() == best && !is_table) {
        samples.push(list);
    }
    samples
}

/// The first rows in one dialect.
struct Sample<'a> {
    body: Body<'a>,
    dialect: Dialect,
    rows: Vec<Row<'a>>,
}

impl<'a> Sample<'a> {
    fn take(body: Body<'a>, dialect: Dialect) -> Self {
        /// Keeps the sample small where the rows are very wide.
        const MAX_CELLS: usize = 1 << 17;
        let (mut rows, mut row, mut cells) = (Rows::new(body, dialect), Row::default(), 0);
        let mut sample = Self { body, dialect, rows: Vec::new() };
        while sample.rows.len() < SAMPLE_ROWS
            && cells < MAX_CELLS
            && rows.read(&mut row).unwrap_or(false)
        {
            cells += row.cells.len();
            sample.rows.push(row.clone());
        }
        sample
    }

    /// The rows that the separator parts.
    fn parted(&self) -> impl Iterator<Item = &Row<'a>> {
        self.rows.iter().filter(|row| match self.dialect.separator {
            Separator::None => true,
            // `a: 5` has a colon for a separator; `note: a: 5` and `a=5, b=3` are no such rows.
            Separator::Colon | Separator::Equals => row.cells.len() == 2,
            _ => row.cells.len() > 1,
        })
    }

    fn entries(&self) -> impl Iterator<Item = &Row<'a>> {
        self.parted().filter(|row| row.has_number())
    }

    fn score(&self) -> usize {
        self.entries().count()
    }

    fn leads_with_numbers(&self) -> bool {
        let first = self.entries().filter(|row| row.cells[0].is_number());
        let last = self.entries().filter(|row| row.cells.last().is_some_and(Cell::is_number));
        first.count() > last.count()
    }

    /// In how many entries `holds` is true of the cells on either side of each separator.
    fn count_around(&self, holds: impl Fn(&Cell<'_>, &Cell<'_>) -> bool) -> usize {
        let holds_in = |row: &&Row<'_>| row.cells.windows(2).all(|pair| holds(&pair[0], &pair[1]));
        self.entries().filter(holds_in).count()
    }

    /// Whether the separator is one that numbers hold, and mostly stands between digits.
    fn cuts_numbers(&self) -> bool {
        let is_digit = |c: char| c.is_ascii_digit();
        let cuts = self.count_around(|before, after| {
            !(before.quoted || after.quoted)
                && before.raw.ends_with(is_digit)
                && after.raw.starts_with(is_digit)
        });
        matches!(self.dialect.separator, Separator::Comma | Separator::Colon | Separator::Space)
            && 2 * cuts >= self.score().max(1)
    }

    /// Whether every separator stands between hours and minutes.
    fn cuts_times(&self) -> bool {
        let cuts = self.count_around(|before, after| {
            let hours = before.raw.bytes().rev().take_while(u8::is_ascii_digit).count();
            let minutes = after.raw.bytes().take_while(u8::is_ascii_digit).count();
            !(before.quoted || after.quoted)
                && matches!((hours, minutes), (1 | 2, 2))
                && *after.raw < *"6"
        });
        cuts == self.score()
    }

    /// Whether a space or a quote mostly sets the separator off from the text.
    fn is_set_off(&self) -> bool {
        let set_off = self.count_around(|before, after| {
            before.quoted || after.quoted || before.raw.ends_with(' ') || after.raw.starts_with(' ')
        });
        2 * set_off > self.score()
    }

    fn split(&self, options: &Options) -> Split {
        let separator = self.dialect.separator;
        let header = self.header();
        // A title may hold a comma too, but with a space after it.
        let is_csv = |row: &Row<'_>| row.cells.iter().all(|cell| !cell.raw.starts_with(' '));
        let is_known = |row: &Row<'_>| row.width() > 1 && header::names(row, Role::Weight);
        let parting = match separator {
            Separator::Tab => Parting::Tab,
            Separator::Semicolon => Parting::Semicolon,
            Separator::Pipe => Parting::Pipe,
            Separator::Comma if !self.cuts_numbers() || header.as_ref().is_some_and(is_csv) => {
                Parting::Comma
            }
            Separator::Colon | Separator::Equals if self.is_set_off() => Parting::Spaced,
            _ if header.as_ref().is_some_and(is_known) => Parting::Headed,
            Separator::Comma if options.decimal == Some(Mark::Comma) => Parting::Overruled,
            Separator::Colon if self.cuts_times() => Parting::InTime,
            _ => Parting::Common,
        };
        let settings = vec![setting("separator", separator)];
        Split { dialect: self.dialect, doubts: Doubts { parting, ..Doubts::default() }, settings }
    }

    /// The header, if it has as many cells as the entries.
    fn header(&self) -> Option<Row<'a>> {
        let header = header::take(&mut Rows::new(self.body, self.dialect)).ok()?.header;
        header.filter(|header| header.width() == self.usual_width())
    }

    /// The middle one of the entries' widths.
    fn usual_width(&self) -> usize {
        let mut widths: Vec<_> = self.entries().map(Row::width).collect();
        widths.sort_unstable();
        widths.get(widths.len() / 2).copied().unwrap_or(0)
    }

    /// Whether `holds` is true of all entries of the file, not only of the sample.
    fn all_entries(&self, dialect: Dialect, mut holds: impl FnMut(&Row<'_>) -> bool) -> bool {
        let (mut rows, mut row) = (Rows::new(self.body, dialect), Row::default());
        while rows.read(&mut row).unwrap_or(false) {
            if row.cells.len() > 1 && row.has_number() && !holds(&row) {
                return false;
            }
        }
        true
    }

    /// Whether the spaces in `de 12 345` may group thousands. A sorted file may show it only late.
    fn joined_digits(&self, options: &Options) -> Option<Rival> {
        let is_group = |bytes: &[u8]| {
            bytes[1] == b' ' && [0, 2, 3, 4].iter().all(|&at| bytes[at].is_ascii_digit())
        };
        if self.dialect.separator != Separator::Space
            || !self.body.text.as_bytes().windows(5).any(is_group)
            || (self.rows.len() == 1 && self.rows[0].cells[0].is_number())
        {
            return None;
        }
        let width = self.entries().next()?.cells.len();
        if (options.names_a_column() || self.header().is_some())
            && self.all_entries(self.dialect, |row| row.cells.len() == width)
        {
            return None;
        }
        let (mut entries, mut grouped, mut has_other_habits) = (0, 0, false);
        self.all_entries(Dialect { spaced_digits: SpacedDigits::Join, ..self.dialect }, |row| {
            let weight = row.text(if self.dialect.is_weight_first { 0 } else { row.width() - 1 });
            entries += 1;
            grouped += usize::from(row.cells.iter().any(|c| !c.quoted && c.raw.contains(' ')));
            has_other_habits = has_other_habits
                || weight.bytes().take_while(u8::is_ascii_digit).count() > 3
                || row.cells.iter().filter(|cell| !cell.is_number()).count() > 1;
            true
        });
        // Among phrases, or beside weights that are not grouped, a few symbols end in a number.
        let is_unusual = has_other_habits && 2 * grouped < entries;
        (grouped > 0).then_some(Rival { is_unusual })
    }

    /// Whether a line that starts with `# ` could be an entry as well as a comment. Between spaces,
    /// it must have the shape of an entry. In other tables, a comment is unusual below the top.
    fn hash_comments(&self) -> Option<Rival> {
        if !self.body.text.contains("# ") {
            return None;
        }
        let dialect = Dialect { hash_lines: HashLines::Entry, ..self.dialect };
        let doubtful = |text: &'a str| {
            let (mut rows, mut row) = (Rows::new(Body { text, line: 1 }, dialect), Row::default());
            let is_row = text.starts_with("# ") && rows.read(&mut row).ok()?;
            (is_row && dialect.may_be_comment(&row)).then_some(row)
        };
        let lines = || self.body.lines().map(|(_, text)| text);
        if dialect.separator == Separator::Space {
            let shapes: HashSet<_> = self.entries().map(shape).collect();
            let mut rows = lines().filter_map(doubtful);
            let is_entry = rows.any(|row| shapes.contains(&shape(&row)));
            return is_entry.then_some(Rival { is_unusual: false });
        }
        let first = lines().position(|text| doubtful(text).is_some())?;
        let is_at_top = lines().take(first).all(|text| text.starts_with("# "));
        Some(Rival { is_unusual: !is_at_top })
    }
}

/// Which cells hold numbers.
fn shape(row: &Row<'_>) -> Vec<bool> {
    row.cells.iter().map(Cell::is_number).collect()
}
