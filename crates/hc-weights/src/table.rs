//! Lists and tables: reads the whole file in each way that is plausible.

use super::error::{Excerpt, Sameness};
use super::layouts::{Candidate, Columns, Layout, Table};
use super::names::Role;
use super::odd_rows::is_called_total;
use super::options::Form;
use super::records::{Cell, Row, Rows};
use super::splits::{self, Split};
use super::verdict::{Claim, Doubts, Reading, shortlist};
use super::{Decimal, Entries, Error, Options, Problem};
use crate::text::Body;

pub(crate) fn readings(mut body: Body<'_>, options: &Options) -> Vec<Reading> {
    let mut splits = splits::list(&mut body, options);
    let outsiders = shortlist(&mut splits, |split| split.doubts);
    let (likely, mut readings) = (splits.len(), Vec::<Reading>::new());
    splits.extend(outsiders);
    for (number, Split { dialect, doubts, settings }) in splits.into_iter().enumerate() {
        if number >= likely && readings.iter().any(|reading| reading.outcome.is_ok()) {
            break;
        }
        let claim = Claim { settings, split: number, doubts, objection: None };
        match read_split(Rows::new(body, dialect), &claim, options) {
            Ok(own) => readings.extend(own),
            Err(error) => readings.push(Reading { claim, outcome: Err(error) }),
        }
    }
    readings
}

fn read_split(rows: Rows<'_>, claim: &Claim, options: &Options) -> Result<Vec<Reading>, Error> {
    let start = || Entries::new(options.decimal, rows.dialect.separator.usual_mark());
    if options.input_format == Some(Form::Sideways) {
        let mut entries = start();
        read_sideways(None, rows, options, &mut entries)?;
        return Ok(entries.readings(claim.clone()));
    }
    let table = Table::new(rows)?;
    let mut candidates = table.layouts(options)?;
    let doubts = |candidate: &Candidate| Doubts { naming: candidate.naming, ..claim.doubts };
    shortlist(&mut candidates, doubts);
    let mut readings = Vec::new();
    for candidate in candidates {
        let mut claim = Claim { doubts: doubts(&candidate), ..claim.clone() };
        claim.settings.extend(candidate.setting.clone());
        claim.objection = candidate.objection.zip(candidate.setting);
        let mut entries = start();
        table.notes.iter().chain(&candidate.notes).for_each(|note| entries.note(note));
        match read_layout(&table, candidate.layout, options, &mut entries) {
            Ok(()) => readings.extend(entries.readings(claim)),
            Err(error) => readings.push(Reading { claim, outcome: Err(error) }),
        }
    }
    Ok(readings)
}

fn read_layout(
    table: &Table<'_>,
    layout: Layout,
    options: &Options,
    entries: &mut Entries,
) -> Result<(), Error> {
    let (mut rows, mut row) = (table.rows, Row::default());
    let mut quotes = Quotes::default();
    if matches!(layout, Layout::Columns(Columns { width: 3.., .. }))
        && options.symbol_column.is_none()
    {
        entries.sameness = Sameness::WrongColumn;
    }
    let arrow = match layout {
        Layout::Phrases { weight_first } => shared_arrow(rows, weight_first)?,
        _ => None,
    };
    if let Some(arrow) = &arrow {
        let arrow = Excerpt::from(&**arrow);
        entries.note(format!("{arrow} is taken as a separator; quote the symbols to keep it"));
    }
    while rows.read(&mut row)? {
        match layout {
            Layout::Columns(columns) => {
                read_columns(&row, columns, options, entries)?;
                quotes.watch(&row, columns, &rows);
            }
            Layout::Phrases { weight_first } => {
                if arrow.is_some() {
                    row.cells.remove(beside_weight(&row, weight_first));
                }
                read_phrase(&row, weight_first, entries)?;
            }
            Layout::Line => {
                let mut cells = row.cells[..row.width()].iter();
                cells.try_for_each(|cell| entries.push(row.line, None, cell.text()))?;
            }
            Layout::Sideways => {
                return read_sideways(table.header.clone(), table.rows, options, entries);
            }
        }
    }
    [rows.note(), quotes.note()].into_iter().flatten().for_each(|note| entries.note(note));
    Ok(())
}

fn read_columns(
    row: &Row<'_>,
    columns: Columns,
    options: &Options,
    entries: &mut Entries,
) -> Result<(), Error> {
    if row.width() > columns.width {
        // Words after a weight whose place was given can be no part of it, nor of the symbol.
        let is_remark = options.weight_column.is_some()
            && columns.symbol < Some(columns.weight)
            && !row.cells[columns.width..].iter().any(Cell::is_number);
        if !is_remark {
            return Err(Problem::ExtraCells(row.width(), columns.width).at(row.line));
        }
    }
    let name = columns.symbol.map(|at| symbol(row, at, options, entries)).transpose()?;
    entries.push(row.line, name, row.text(columns.weight))
}

fn symbol<'a>(
    row: &'a Row<'_>,
    column: usize,
    options: &Options,
    entries: &mut Entries,
) -> Result<&'a str, Error> {
    let cell = row.cells.get(column).filter(|cell| cell.quoted || !cell.raw.is_empty());
    let cell = cell.ok_or_else(|| Problem::MissingSymbol.at(row.line))?;
    let name = cell.raw.trim_matches([' ', '\t']);
    let as_it_is = cell.quoted || options.keep_spaces || name.is_empty();
    if cell.quoted {
        entries.sameness = entries.sameness.max(Sameness::Unquoted);
    } else if !as_it_is && name.len() < cell.raw.len() {
        entries.sameness = entries.sameness.max(Sameness::Trimmed);
    }
    Ok(if as_it_is { &cell.raw } else { name })
}

/// The `->` or `-` that stands between the symbol and the weight in every row.
fn shared_arrow(mut rows: Rows<'_>, weight_first: bool) -> Result<Option<String>, Error> {
    let (mut row, mut arrow) = (Row::default(), None);
    while rows.read(&mut row)? {
        if row.cells.len() < 3 {
            return Ok(None);
        }
        let Cell { raw, quoted } = &row.cells[beside_weight(&row, weight_first)];
        let first = arrow.get_or_insert_with(|| raw.to_string());
        if *quoted || raw.contains(char::is_alphanumeric) || first != raw {
            return Ok(None);
        }
    }
    Ok(arrow)
}

fn beside_weight(row: &Row<'_>, weight_first: bool) -> usize {
    if weight_first { 1 } else { row.cells.len() - 2 }
}

fn read_phrase(row: &Row<'_>, weight_first: bool, entries: &mut Entries) -> Result<(), Error> {
    let split = if weight_first { row.cells.split_first() } else { row.cells.split_last() };
    let Some((weight, words @ [_, ..])) = split else {
        let is_weight = Decimal::resembles(row.text(0));
        let problem = if is_weight { Problem::MissingSymbol } else { Problem::MissingWeight };
        return Err(problem.at(row.line));
    };
    let name = Vec::from_iter(words.iter().map(|word| &*word.raw)).join(" ");
    entries.push(row.line, Some(&name), weight.text())
}

/// Reads a row of symbols, unless it is given, and a row of weights. Both may start with a label.
fn read_sideways<'a>(
    symbols: Option<Row<'a>>,
    mut rows: Rows<'a>,
    options: &Options,
    entries: &mut Entries,
) -> Result<(), Error> {
    let mut next = || {
        let mut row = Row::default();
        rows.read(&mut row).map(|is_row| is_row.then_some(row))
    };
    let symbols = if symbols.is_some() { symbols } else { next()? };
    let (Some(symbols), Some(weights), None) = (symbols, next()?, next()?) else {
        return Err(Problem::NotSideways.into());
    };
    let corner = symbols.text(0);
    let is_labelled = !weights.cells[0].is_number()
        && (corner.is_empty()
            || Role::Symbol.tier(corner).or(Role::Weight.tier(weights.text(0))).is_some());
    for column in usize::from(is_labelled)..symbols.width().max(weights.width()) {
        let name = symbol(&symbols, column, options, entries)?;
        entries.push(weights.line, Some(name), weights.text(column))?;
    }
    rows.note().into_iter().for_each(|note| entries.note(note));
    Ok(())
}

/// Looks out for quotes that may belong to the symbols.
#[derive(Default)]
struct Quotes {
    /// The first line whose quotes seem to hold further rows.
    around_rows: Option<u32>,
    /// The first line outside CSV whose symbol has quotes that it does not need.
    needless: Option<u32>,
    has_bare_word: bool,
}

impl Quotes {
    fn watch(&mut self, row: &Row<'_>, columns: Columns, rows: &Rows<'_>) {
        let Some(cell) = columns.symbol.map(|at| &row.cells[at]) else { return };
        let separator = rows.dialect.separator;
        let parts = |c: char| c.is_ascii() && separator.matches(c as u8);
        if !cell.quoted {
            self.has_bare_word = self.has_bare_word || !cell.is_number();
        } else if let Some((line, _)) = cell.raw.split_once(['\n', '\r']) {
            if line.split(parts).skip(1).any(Decimal::resembles) {
                self.around_rows.get_or_insert(row.line);
            }
        } else if !separator.is_csv()
            && !cell.raw.is_empty()
            && !cell.raw.contains(|c: char| parts(c) || c.is_whitespace() || c == '"')
            && !cell.raw.starts_with('#')
            && !is_called_total(&cell.raw)
        {
            self.needless.get_or_insert(row.line);
        }
    }

    fn note(&self) -> Option<String> {
        let (line, what) = match (self.around_rows, self.needless) {
            (Some(line), _) => (line, "make one symbol of several lines"),
            (_, Some(line)) if self.has_bare_word => (line, "are taken off the symbol"),
            _ => return None,
        };
        Some(format!("the quotes on line {line} {what}; --no-quotes keeps them as text"))
    }
}
