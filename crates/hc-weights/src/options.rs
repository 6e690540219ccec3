//! The options that settle what the content of a file leaves open.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

use super::decimal::Mark;
use super::odd_rows::OddRows;
use super::records::{HashLines, Separator, SpacedDigits};
use crate::text;

/// Settles what the content of a file leaves open.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading WEIGHTS (detected unless given)")]
pub struct Options {
    /// The column of weights: a name, a number from 1, `first` or `last`
    #[arg(long, value_name = "COLUMN")]
    pub(crate) weight_column: Option<String>,
    /// The column of symbols: a name, a number from 1, `first` or `last`
    #[arg(long, value_name = "COLUMN")]
    pub(crate) symbol_column: Option<String>,
    /// The form of the file
    #[arg(long, value_name = "FORM")]
    pub(crate) input_format: Option<Form>,
    /// What separates a table's columns
    #[arg(long)]
    pub(crate) separator: Option<Separator>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    pub(crate) decimal: Option<Mark>,
    /// Whether `12 345` is one number, where spaces separate the columns
    #[arg(long, value_name = "HOW")]
    pub(crate) spaced_digits: Option<SpacedDigits>,
    /// What a line is that starts with `# ` and holds a number
    #[arg(long, value_name = "KIND")]
    pub(crate) hash_lines: Option<HashLines>,
    /// What becomes of a row that may be a total, or a title that ends in a year
    #[arg(long, value_name = "WHAT")]
    pub(crate) odd_rows: Option<OddRows>,
    /// The text encoding, such as utf-8, utf-16le, windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = text::encoding_named)]
    pub(crate) encoding: Option<&'static Encoding>,
    /// Ignore the first N lines
    #[arg(long, value_name = "N", default_value_t, hide_default_value = true)]
    pub(crate) skip_lines: usize,
    /// Keep the spaces around a symbol that is not in quotes
    #[arg(long)]
    pub(crate) keep_spaces: bool,
    /// Read the quotes in a table as part of the symbols
    #[arg(long)]
    pub(crate) no_quotes: bool,
}

impl Options {
    pub(crate) fn names_a_column(&self) -> bool {
        self.weight_column.is_some() || self.symbol_column.is_some()
    }

    /// Of a symbol and a weight, with nothing else beside them.
    pub(crate) fn puts_weight_first(&self) -> bool {
        matches!(self.weight_column.as_deref(), Some("1" | "first"))
            || matches!(self.symbol_column.as_deref(), Some("2" | "last"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Form {
    Table,
    Json,
    Uniq,
    Sideways,
}

/// An option as it is typed.
pub(crate) fn setting(option: &str, value: impl ValueEnum) -> String {
    format!("--{option} {}", value.to_possible_value().unwrap_or_default().get_name())
}
