//! What can be wrong with WEIGHTS, and where.

use std::fmt;

use crate::text::Fault;

/// A problem and, where it has one, its line.
#[derive(Debug)]
pub(crate) struct Error {
    line: Option<u32>,
    problem: Problem,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        self.problem.fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self { line: None, problem }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Binary => Problem::Binary.into(),
            Fault::Workbook => Problem::Workbook.into(),
            Fault::Malformed { encoding, line } => Problem::Encoding(encoding).at(line),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("this is not a text file; `hc count` makes weights from data")]
    Binary,
    #[error("this is a workbook or an archive; save the table as CSV")]
    Workbook,
    #[error("the text is not valid {0}; name its encoding with --encoding")]
    Encoding(&'static str),
    #[error("no weights found")]
    Empty,
    #[error("{0} is not a number, and no weights follow; `hc count` makes weights from data")]
    NoNumbers(Excerpt),
    #[error("every weight is 0, so there is nothing to code")]
    AllZero,
    #[error("more than {0} symbols, which is the limit")]
    TooManySymbols(usize),
    #[error("longer than {0} MiB, which is the limit; put one weight on each line")]
    LongLine(usize),
    #[error("more than {0} cells in one row, which is the limit; put one weight on each line")]
    TooManyCells(usize),
    #[error("a quoted cell does not end properly; write a quote inside quotes as \"\"")]
    Quote,
    #[error("the weight is missing")]
    MissingWeight,
    #[error("the symbol is missing; write the empty symbol as \"\"")]
    MissingSymbol,
    #[error("the weight {0} is not a number")]
    NotANumber(Excerpt),
    #[error("the weight {0} is negative")]
    Negative(Excerpt),
    #[error("the weight {0} is out of range; exponents run from -300 to 300")]
    OutOfRange(Excerpt),
    #[error("{0} has no weight; if the line is a title or a header, pass --skip-lines {1}")]
    TitleOrEntry(Excerpt, u32),
    #[error("the symbol {0} is repeated; it is first on line {1}")]
    Repeated(Excerpt, u32),
    #[error(
        "the symbol {0} is repeated; it is first on line {1} \
         (if the spaces around a symbol are part of it, pass --keep-spaces)"
    )]
    RepeatedOnceTrimmed(Excerpt, u32),
    #[error(
        "{0} is ambiguous: its mark may start the decimals or group the thousands; \
         pass --decimal point or --decimal comma"
    )]
    AmbiguousMark(Excerpt),
    #[error("{0} has another decimal mark than line {1}; write all the weights one way")]
    MixedMarks(Excerpt, u32),
    #[error("{0} does not have the decimal mark that --decimal gives")]
    WrongMark(Excerpt),
    #[error(
        "ambiguous: columns {0} and {1} could both be the weights; \
         pass --weight-column {0} or --weight-column {1}"
    )]
    AmbiguousColumns(usize, usize),
    #[error(
        "ambiguous: columns 1 and 2 could both be the weights; pass --weight-column 1 or \
         --weight-column 2, or --decimal comma if each line is one number"
    )]
    ColumnsOrDecimals,
    #[error("there is no column {0}; give {1} a name from the header, or a number from 1 to {2}")]
    NoSuchColumn(Excerpt, &'static str, usize),
    #[error("the only numbers are under {0}; if they are the weights, pass --weight-column {1}")]
    OnlySymbols(Excerpt, usize),
    #[error("--symbol-column and --weight-column name the same column")]
    SameColumn,
    #[error(
        "{0} cells, where the table has {1}; put quotes around a cell that holds the separator"
    )]
    ExtraCells(usize, usize),
    #[error("expected a count, a space and a symbol, as `uniq -c` prints them")]
    NotUniq,
    #[error("not valid JSON: {0} (if this is a table, pass --input-format table)")]
    Json(String),
    #[error("expected a number, a [symbol, weight] pair or an object, the same in every entry")]
    JsonEntry,
    #[error("the entry has no {0}; name its key with --{0}-column")]
    JsonKey(&'static str),
}

impl Problem {
    pub(super) fn at(self, line: u32) -> Error {
        Error { line: Some(line), problem: self }
    }
}

/// The start of some of the user's text, quoted and with control characters escaped.
#[derive(Debug)]
pub(super) struct Excerpt(String);

impl From<&str> for Excerpt {
    fn from(text: &str) -> Self {
        Self(match text.char_indices().nth(60) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.to_owned(),
        })
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}
