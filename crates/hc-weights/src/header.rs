//! What stands above a table's entries: titles and a header.
//!
//! The danger is a first entry with a bad weight, which looks like a header. So a row is left out
//! only on evidence, and with a note unless its names are known ones.

use super::names::Role;
use super::records::{Row, Rows, Separator, ends_as_series};
use super::{Error, Problem};

/// Titles, export details and headers take no more rows than this.
const MAX_ROWS: usize = 64;

/// What programs write for a number that they do not have.
const NO_VALUE: &[&str] =
    &["nan", "-nan", "inf", "+inf", "-inf", "infinity", "-infinity", "na", "n/a", "null", "none"];

pub(crate) struct Above<'a> {
    pub(crate) header: Option<Row<'a>>,
    /// The first entry.
    pub(crate) first: Row<'a>,
    pub(crate) notes: Vec<String>,
}

pub(crate) fn names(row: &Row<'_>, role: Role) -> bool {
    row.filled().any(|(_, name)| role.tier(name).is_some())
}

/// Moves `rows` on to the first entry.
pub(crate) fn take<'a>(rows: &mut Rows<'a>) -> Result<Above<'a>, Error> {
    let mut notes = Vec::new();
    let mut above = Vec::new();
    let mut first = Row::default();
    let mut ahead = *rows;
    loop {
        if above.len() == MAX_ROWS || !ahead.read(&mut first)? {
            return Err(no_entries(&above));
        }
        if first.has_number() {
            // Markdown's rule marks a header even if its names are numbers.
            if rows.dialect.separator == Separator::Pipe && above.is_empty() && is_underlined(ahead)
            {
                let header = first.clone();
                *rows = ahead;
                ahead.read(&mut first)?;
                notes.push(format!("line {} is taken as the header", header.line));
                return Ok(Above { header: Some(header), first, notes });
            }
            if above.iter().any(|row| could_head(row, &first)) || !precedes_header(ahead)? {
                break;
            }
        }
        above.push(first.clone());
        *rows = ahead;
    }

    let is_header = |row: &Row<'_>| could_head(row, &first);
    let known = above.iter().rposition(|row| is_header(row) && names(row, Role::Weight));
    let header = known.or_else(|| above.iter().rposition(is_header));
    let below = header.map_or(0, |at| at + 1);
    for (at, row) in above.iter().enumerate().skip(below) {
        let next_line = above.get(at + 1).unwrap_or(&first).line;
        let names_index = at == 0 && ends_as_series(rows.rest.text);
        if header.is_some() || !(names_index || is_title(row, next_line > row.line + 1)) {
            return Err(bad_entry(row, &first, header.is_none()));
        }
    }
    let is_noted = |&(at, row): &(usize, &Row<'_>)| {
        header.is_none() || (Some(at) != header && row.mentions_number())
    };
    for (_, row) in above.iter().enumerate().filter(is_noted) {
        notes.push(format!("line {} is left out as a title", row.line));
    }
    let header = header.map(|at| above.swap_remove(at));
    if let Some(header) = &header
        && (header.mentions_number() || (known.is_none() && !names(header, Role::Symbol)))
    {
        notes.push(format!("line {} is taken as the header", header.line));
    }
    Ok(Above { header, first, notes })
}

/// Whether a rule comes before the next row, and none after it, as there would be in a grid.
fn is_underlined(mut rows: Rows<'_>) -> bool {
    rows.is_at_rule() && rows.read(&mut Row::default()).unwrap_or(false) && !rows.is_at_rule()
}

/// A title such as `Letters, 2024` holds a number, but an unmistakable header follows it.
fn precedes_header(mut rows: Rows<'_>) -> Result<bool, Error> {
    let mut next = Row::default();
    Ok(rows.read(&mut next)?
        && !next.has_number()
        && next.filled().count() > 1
        && names(&next, Role::Symbol)
        && names(&next, Role::Weight))
}

/// Whether `row` has a name above a number of the `first` entry.
fn could_head(row: &Row<'_>, first: &Row<'_>) -> bool {
    let is_name = |text: &str| {
        let is_plain = text.contains(char::is_alphabetic)
            && !text.contains(|c: char| c.is_ascii_digit())
            && !text.starts_with('#')
            && !NO_VALUE.contains(&text.to_lowercase().as_str());
        is_plain || Role::Weight.tier(text).is_some()
    };
    let mut numbers = first.cells.iter().enumerate().filter(|(_, cell)| cell.is_number());
    let is_lone_title = row.width() == 1 && first.filled().count() > 1;
    !is_lone_title && !row.has_number() && numbers.any(|(column, _)| is_name(row.text(column)))
}

/// Whether a row with no header below it is a title, rather than a symbol without its weight.
fn is_title(row: &Row<'_>, blank_below: bool) -> bool {
    let mut filled = row.filled();
    let (Some((_, text)), None) = (filled.next(), filled.next()) else { return false };
    let is_phrase =
        text.contains(' ') && text.starts_with(char::is_uppercase) || text.ends_with(':');
    let is_word = text.chars().filter(|c| c.is_alphabetic()).count() > 3
        && !NO_VALUE.contains(&text.to_lowercase().as_str())
        && !text.starts_with('#');
    is_word && (blank_below || is_phrase || names(row, Role::Weight))
}

fn bad_entry(row: &Row<'_>, first: &Row<'_>, may_be_title: bool) -> Error {
    let column = first.cells.iter().rposition(|cell| cell.is_number()).unwrap_or(0);
    let problem = match (row.text(column), row.filled().next()) {
        ("", Some((_, text))) if may_be_title => Problem::TitleOrEntry(text.into(), row.line),
        ("", _) => Problem::MissingWeight,
        (text, _) => Problem::NotANumber(text.into()),
    };
    problem.at(row.line)
}

fn no_entries(rows: &[Row<'_>]) -> Error {
    let first = rows.iter().find(|row| !names(row, Role::Weight));
    match first.and_then(|row| Some((row.line, row.filled().next_back()?.1))) {
        Some((line, text)) => Problem::NoNumbers(text.into()).at(line),
        None => Problem::Empty.into(),
    }
}
