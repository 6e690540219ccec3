//! Rows that parse as entries, but may be a title or a total.
//!
//! Arithmetic finds them. It cannot convict them, as a symbol may well have half of all the weight.
//! So the user is asked, unless the row's label is like the others'.

use clap::ValueEnum;

use super::{Error, Problem, Weights, uniq};
use crate::text::Body;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum OddRows {
    Keep,
    Drop,
}

pub(crate) fn settle(
    read: &mut Weights,
    body: Body<'_>,
    wish: Option<OddRows>,
) -> Result<(), Error> {
    // What `hc count` and `hc code` write holds nothing but entries.
    let is_own = body.text.starts_with("symbol,weight\n\"") || body.text.contains("\"codeword\":");
    if is_own || !read.is_named() || wish == Some(OddRows::Keep) {
        return Ok(());
    }
    let leave_out = |read: &mut Weights, at: usize, what, is_sure: bool| {
        let (line, name) = (read.lines[at], (*read.name(at)).into());
        read.note(format!("line {line} is left out as {what}; --odd-rows keep keeps it"));
        read.remove(at);
        if is_sure || wish.is_some() { Ok(()) } else { Err(Problem::OddRow(name, what).at(line)) }
    };
    if starts_with_title(read, body) {
        leave_out(read, 0, "a title", false)?;
    }
    let values = read.values();
    let at = (0..values.len()).max_by_key(|&at| values[at]).unwrap_or(0);
    let (name, line, most) = (read.name(at), read.lines[at], u128::from(values[at]));
    let is_quoted = |at| body.text.contains(&format!("\"{}\"", read.name(at)));
    let rest = values.iter().map(|&value| u128::from(value)).sum::<u128>() - most;
    let is = |sum, figure: u64| read.unscale(sum) == figure.into();
    // Rounded shares miss their total a little.
    let adds_up =
        rest == most || (is(most, 1) || is(most, 100)) && 50 * rest.abs_diff(most) <= most;
    // Chance has it so in a textbook's probabilities, and in small counts.
    let may_be_chance = (is(2 * most, 1) || most <= 3)
        || values.iter().all(|value| value.is_power_of_two())
        || (at + 1 < values.len() && (is(2 * most, 100) || most <= 5));
    match (adds_up, is_called_total(&name)) {
        (false, false) => {}
        _ if values.len() < 3 || (is_quoted(at) && !is_quoted(usize::from(at == 0))) => {}
        (false, true) => read.note(format!("line {line} is not the total, so it is an entry")),
        (true, true) => leave_out(read, at, "the total", true)?,
        _ if is_alike(read, at) => {}
        _ if !stands_out(read, at) && (may_be_chance || uniq::recognises(body)) => {
            read.note(format!("line {line} equals the total of the rest, but is kept"));
        }
        _ => leave_out(read, at, "the total", false)?,
    }
    Ok(())
}

/// Such a name spares the question, where the arithmetic agrees.
pub(crate) fn is_called_total(name: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| name.eq_ignore_ascii_case(word))
}

/// Whether the first entry ends in a year, has no header above it, and is unlike the rest.
fn starts_with_title(read: &Weights, body: Body<'_>) -> bool {
    let (year, values) = (read.weight(0).to_string(), read.values());
    let (line, text) = body.lines().find(|(line, _)| line + 1 >= read.lines[0]).unwrap_or_default();
    let heaviest_other = values[1..].iter().copied().max().unwrap_or(0);
    year.parse().is_ok_and(|year: u16| (1900..2100).contains(&year))
        && (line == read.lines[0] && !text.starts_with('"'))
        && text.trim_end_matches([' ', ',', ';', '\t']).ends_with(&year)
        && (heaviest_other > 0 && !is_alike(read, 0))
        && (stands_out(read, 0) || heaviest_other < values[0] / 10)
}

/// Whether the label at `at` is one character of ASCII, has no letter, or is as long as every other.
fn is_alike(read: &Weights, at: usize) -> bool {
    let (name, mut all) = (read.name(at), read.entries().map(|(other, _)| other.len()));
    name.len() == 1 || !name.contains(char::is_alphabetic) || all.all(|length| length == name.len())
}

/// Whether the label at `at` is a word, and no other has its shape.
fn stands_out(read: &Weights, at: usize) -> bool {
    let shape = |name: &str| {
        let is_word = name.chars().nth(1).is_some() && name.contains(char::is_alphabetic);
        [is_word, name.starts_with(char::is_uppercase), name.contains(' '), name.contains('.')]
    };
    let own = shape(&read.name(at));
    own[0] && read.entries().filter(|(name, _)| shape(name) == own).count() == 1
}
