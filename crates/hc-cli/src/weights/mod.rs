//! Reads WEIGHTS: a list, a table, the output of `uniq -c`, or JSON.
//!
//! The reader works out the form from the content. What it leaves out or assumes on thin evidence
//! it reports in a note; where two readings are equally likely it names the option that decides.

mod columns;
mod decimal;
mod entries;
mod error;
mod header;
mod json;
mod records;
mod table;
mod uniq;

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

pub(crate) use self::decimal::Decimal;
use self::decimal::Mark;
use self::entries::Entries;
pub(crate) use self::entries::Weights;
use self::error::{Error, Problem};
use self::records::Separator;
use crate::text::{self, Body};

/// The largest WEIGHTS file. Offsets into it fit in 32 bits, even once decoded to UTF-8.
pub(crate) const MAX_BYTES: u64 = 1 << 30;

/// The longest line of a list or a table. JSON may be all on one.
const MAX_LINE_BYTES: usize = 16 << 20;

/// Enough of a file for [`check_start`] to find a first line that is too long, even in UTF-16.
pub(crate) const START_BYTES: u64 = 2 * MAX_LINE_BYTES as u64 + 4;

/// Settles what the content of a file leaves open.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading WEIGHTS (detected unless given)")]
pub(crate) struct Options {
    /// The column of weights, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    weight_column: Option<String>,
    /// The column of symbols, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    symbol_column: Option<String>,
    /// The form of the file
    #[arg(long, value_name = "FORM")]
    input_format: Option<Form>,
    /// What separates a table's columns
    #[arg(long)]
    separator: Option<Separator>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    /// The text encoding, such as utf-8, utf-16le, windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = text::encoding_named)]
    encoding: Option<&'static Encoding>,
    /// Ignore the first N lines
    #[arg(long, value_name = "N", default_value_t, hide_default_value = true)]
    skip_lines: usize,
    /// Keep the spaces around a symbol that is not in quotes
    #[arg(long)]
    keep_spaces: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Form {
    Table,
    Json,
    Uniq,
}

/// Refuses data given in place of weights from its start alone: the rest may be endless.
pub(crate) fn check_start(start: &[u8], options: &Options) -> Result<(), Error> {
    let text = text::decode_start(start, options.encoding)?;
    let body = Body::new(&text, options.skip_lines);
    if is_json(body, options) { Ok(()) } else { check_lines(body) }
}

/// Reads the weights in `bytes`, in time and memory linear in their size.
pub(crate) fn parse(bytes: &[u8], options: &Options) -> Result<Weights, Error> {
    let mut entries = Entries::new(options.decimal);
    let decoded = text::decode(bytes, options.encoding)?;
    if decoded.is_guess {
        entries.note("not UTF-8, so read as Windows-1252; --encoding names another encoding");
    }
    let body = Body::new(&decoded.text, options.skip_lines);
    if is_json(body, options) {
        json::read(body.after_comments(), options, &mut entries)?;
    } else {
        check_lines(body)?;
        if is_uniq(body, options) {
            uniq::read(body, &mut entries)?;
        } else {
            table::read(body, options, &mut entries)?;
        }
    }
    entries.finish()
}

fn check_lines(body: Body<'_>) -> Result<(), Error> {
    match body.lines().find(|(_, text)| text.len() > MAX_LINE_BYTES) {
        Some((line, _)) => Err(Problem::LongLine(MAX_LINE_BYTES >> 20).at(line)),
        None => Ok(()),
    }
}

fn is_json(body: Body<'_>, options: &Options) -> bool {
    match options.input_format {
        Some(form) => form == Form::Json,
        None => options.separator.is_none() && json::recognises(body.after_comments().text),
    }
}

fn is_uniq(body: Body<'_>, options: &Options) -> bool {
    let is_table = options.separator.is_some() || options.weight_column.is_some();
    match options.input_format {
        Some(form) => form == Form::Uniq,
        None => !is_table && uniq::recognises(body),
    }
}

#[cfg(test)]
mod tests;
