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
mod text;
mod uniq;

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

pub(crate) use self::decimal::Decimal;
use self::decimal::Mark;
use self::entries::Entries;
pub(crate) use self::entries::Weights;
use self::error::{Error, Problem};
use self::records::Separator;

/// The largest WEIGHTS file. Offsets into it fit in 32 bits, even once decoded to UTF-8.
pub(crate) const MAX_BYTES: u64 = 1 << 30;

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

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Form {
    Table,
    Json,
    Uniq,
}

/// Reads the weights in `bytes`, in time and memory linear in their size.
pub(crate) fn parse(bytes: &[u8], options: &Options) -> Result<Weights, Error> {
    let mut entries = Entries::new(options.decimal);
    let decoded = text::decode(bytes, options.encoding, &mut entries)?;
    let body = text::Body::new(&decoded, options.skip_lines);
    match options.input_format.unwrap_or_else(|| detect(body, options)) {
        Form::Json => json::read(body, options, &mut entries)?,
        Form::Uniq => uniq::read(body, &mut entries)?,
        Form::Table => table::read(body, options, &mut entries)?,
    }
    entries.finish()
}

fn detect(body: text::Body<'_>, options: &Options) -> Form {
    if options.separator.is_some() {
        Form::Table
    } else if json::recognises(body.text) {
        Form::Json
    } else if options.weight_column.is_none() && uniq::recognises(body) {
        Form::Uniq
    } else {
        Form::Table
    }
}

#[cfg(test)]
mod tests;
