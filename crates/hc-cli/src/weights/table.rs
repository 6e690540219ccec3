//! Lists and tables: one number a line, CSV, TSV, or columns between spaces.

use super::columns::Columns;
use super::header::{self, Role, best_named};
use super::records::{Cell, Row, Rows, Separator};
use super::{Decimal, Entries, Error, Mark, Options, Problem};
use crate::text::Body;

/// The separator is judged on this many rows.
const SAMPLE: usize = 256;

/// Where two fit, the rarer in text is meant: `a;0,5` is not the symbol `a;0`.
const SEPARATORS: [Separator; 6] = [
    Separator::Tab,
    Separator::Semicolon,
    Separator::Comma,
    Separator::Pipe,
    Separator::Colon,
    Separator::Space,
];

pub(super) fn read(
    mut body: Body<'_>,
    options: &Options,
    entries: &mut Entries,
) -> Result<(), Error> {
    let declared = take_declared_separator(&mut body);
    let separator = options.separator.or(declared).unwrap_or_else(|| detect(body, options));
    entries.semicolons = separator == Separator::Semicolon;
    let mut rows = Rows::new(body, separator);
    let header = header::take(&mut rows, entries)?;
    if header.is_none()
        && options.weight_column.is_none()
        && let Some(row) = lone_row_of_numbers(rows)?
    {
        let mut cells = row.cells[..row.width()].iter();
        return cells.try_for_each(|cell| entries.push(row.line, None, cell.text()));
    }
    if separator == Separator::Space
        && options.weight_column.is_none()
        && let Some(weight_first) = phrase_side(rows)?
    {
        return read_phrases(rows, weight_first, entries);
    }
    let columns = Columns::choose(rows, header.as_ref(), options, entries)?;
    read_entries(rows, columns, options.keep_spaces, entries)
}

/// Excel's `sep=;` line.
fn take_declared_separator(body: &mut Body<'_>) -> Option<Separator> {
    let mut rest = *body;
    let &[byte] = rest.next_line()?.1.strip_prefix("sep=")?.as_bytes() else { return None };
    let separator = SEPARATORS.into_iter().find(|separator| separator.matches(byte))?;
    *body = rest;
    Some(separator)
}

fn detect(body: Body<'_>, options: &Options) -> Separator {
    // The header of `hc count`, whose symbols may be any of the other separators.
    if body.lines().next().is_some_and(|(_, line)| line == "symbol,weight") {
        return Separator::Comma;
    }
    let scores = SEPARATORS.map(|separator| score(body, separator));
    let best = scores.into_iter().max().unwrap_or(0);
    let as_list = score(body, Separator::None);
    let is_one_weight_name = |(_, line): (u32, &str)| {
        line.trim().chars().all(char::is_alphabetic)
            && !best_named([(0, line.trim())].into_iter(), Role::Weight).is_empty()
    };
    let list_is_meant =
        options.decimal == Some(Mark::Comma) || body.lines().next().is_some_and(is_one_weight_name);
    if as_list > best || (as_list == best && list_is_meant && options.weight_column.is_none()) {
        return Separator::None;
    }
    // A few bad weights must not tip the choice to a separator that would hide them.
    let fits = |&(_, score): &(Separator, usize)| 2 * score >= best;
    let by_score = SEPARATORS.into_iter().zip(scores).filter(|_| best > 0).find(fits);
    let is_present = |separator: &Separator| body.text.bytes().any(|byte| separator.matches(byte));
    (by_score.map(|(separator, _)| separator))
        .or_else(|| SEPARATORS.into_iter().find(is_present))
        .unwrap_or(Separator::None)
}

/// How many of the first rows `separator` splits into cells with a number among them.
fn score(body: Body<'_>, separator: Separator) -> usize {
    let mut rows = Rows::new(body, separator);
    let mut row = Row::default();
    let mut score = 0;
    for _ in 0..SAMPLE {
        if !rows.read(&mut row).unwrap_or(false) {
            break;
        }
        let is_split = row.cells.len() > 1 || separator == Separator::None;
        // `a: 5` has a colon for a separator; `12:30 5` and `note: a 5` do not.
        let is_tight = separator != Separator::Colon || row.cells.len() == 2;
        score += usize::from(is_split && is_tight && row.has_number());
    }
    score
}

/// `5 3 2 1` on one line is a list. Two numbers could be a symbol and its weight.
fn lone_row_of_numbers(mut rows: Rows<'_>) -> Result<Option<Row<'_>>, Error> {
    let mut row = Row::default();
    let is_alone = rows.read(&mut row)? && !rows.read(&mut Row::default())?;
    let numbers = row.cells.iter().filter(|cell| cell.is_number()).count();
    Ok((is_alone && row.width() > 2 && row.cells[0].is_number() && numbers > 1).then_some(row))
}

/// Between spaces, rows of differing widths are phrases with a weight at one end. Says if it is
/// the first.
fn phrase_side(mut rows: Rows<'_>) -> Result<Option<bool>, Error> {
    let mut row = Row::default();
    let (mut first, mut last, mut narrowest, mut widest) = (0, 0, usize::MAX, 0);
    let mut numbers_inside = true;
    while rows.read(&mut row)? {
        let [head, inside @ .., tail] = &row.cells[..] else { continue };
        first += usize::from(head.is_number());
        last += usize::from(tail.is_number());
        numbers_inside &= inside.iter().any(Cell::is_number);
        narrowest = narrowest.min(row.cells.len());
        widest = widest.max(row.cells.len());
    }
    let is_grid = widest <= 2 || (narrowest == widest && numbers_inside);
    Ok((!is_grid && first != last).then_some(first > last))
}

fn read_phrases(
    mut rows: Rows<'_>,
    weight_first: bool,
    entries: &mut Entries,
) -> Result<(), Error> {
    let mut row = Row::default();
    while rows.read(&mut row)? {
        let split = if weight_first { row.cells.split_first() } else { row.cells.split_last() };
        let Some((weight, words @ [_, ..])) = split else {
            let is_weight = Decimal::resembles(row.text(0));
            let problem = if is_weight { Problem::MissingSymbol } else { Problem::MissingWeight };
            return Err(problem.at(row.line));
        };
        let words: Vec<&str> = words.iter().map(|word| &*word.raw).collect();
        entries.push(row.line, Some(&words.join(" ")), weight.text())?;
    }
    Ok(())
}

fn read_entries(
    mut rows: Rows<'_>,
    columns: Columns,
    keep_spaces: bool,
    entries: &mut Entries,
) -> Result<(), Error> {
    let mut row = Row::default();
    let mut ends_in_total = false;
    while rows.read(&mut row)? {
        if row.width() > columns.width {
            return Err(Problem::ExtraCells(row.width(), columns.width).at(row.line));
        }
        let symbol = match columns.symbol.map(|column| row.cells.get(column)) {
            None => None,
            Some(Some(cell)) if cell.quoted || !cell.raw.is_empty() => Some(cell),
            Some(_) => return Err(Problem::MissingSymbol.at(row.line)),
        };
        let name = symbol.map(|cell| {
            let name = cell.raw.trim_matches([' ', '\t']);
            let as_it_is = cell.quoted || keep_spaces || name.is_empty();
            entries.trimmed |= !as_it_is && name.len() < cell.raw.len();
            ends_in_total = !cell.quoted && is_total(name);
            if as_it_is { &*cell.raw } else { name }
        });
        entries.push(row.line, name, row.text(columns.weight))?;
    }
    if ends_in_total { entries.drop_total() } else { Ok(()) }
}

fn is_total(name: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| name.eq_ignore_ascii_case(word))
}
