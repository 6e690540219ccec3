//! The output of `sort | uniq -c`: a padded count, one space, and the rest of the line as it is.

use super::{Entries, Error, Problem};
use crate::text::Body;

/// GNU `uniq` pads counts to 7 columns and BSD to 4. That padding tells its output from a table
/// of two numeric columns, and lets symbols hold any separator or quote.
pub(crate) fn recognises(body: Body<'_>) -> bool {
    let is_padded_to = |width: usize| {
        body.lines().all(|(_, line)| {
            split(line).is_some_and(|(count, _)| count.len() == count.trim_start().len().max(width))
        })
    };
    let entries = || body.lines().filter_map(|(_, line)| split(line));
    (is_padded_to(7) || is_padded_to(4))
        && entries().any(|(count, _)| count.starts_with(' '))
        && entries().any(|(_, symbol)| !symbol.trim().is_empty())
}

pub(crate) fn read(body: Body<'_>, entries: &mut Entries) -> Result<(), Error> {
    // A space at the end of every line comes from an editor or a terminal, not from the symbols.
    let is_padded = body.lines().all(|(_, line)| line.ends_with(' '));
    for (number, line) in body.lines() {
        let (count, symbol) = split(line).ok_or_else(|| Problem::NotUniq.at(number))?;
        let symbol = symbol.strip_suffix(' ').filter(|_| is_padded).unwrap_or(symbol);
        entries.push(number, Some(symbol), count)?;
    }
    Ok(())
}

/// The count with its padding, and the symbol.
fn split(line: &str) -> Option<(&str, &str)> {
    let digits = line.trim_start_matches(' ');
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let symbol = if rest.is_empty() { rest } else { rest.strip_prefix(' ')? };
    (rest.len() < digits.len()).then(|| (&line[..line.len() - rest.len()], symbol))
}
