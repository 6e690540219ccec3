//! What can be wrong with WEIGHTS, and where.

use crate::text::Fault;

/// A problem and, where it has one, its line.
#[derive(Debug, thiserror::Error)]
#[error("{}{problem}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct Error {
    pub(crate) line: Option<u32>,
    problem: Problem,
}

impl Error {
    /// Whether another choice of columns might have avoided the problem.
    pub(crate) fn blames_columns(&self) -> bool {
        matches!(self.problem, Problem::Repeated(_, _, Sameness::WrongColumn))
    }

    /// Adds a reading of the file that does not have the problem.
    pub(crate) fn unless(self, reading: String) -> Self {
        Self { problem: Problem::Unless(Box::new(self.problem), reading), ..self }
    }
}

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
pub(crate) enum Problem {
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
    #[error(
        "a quoted cell does not end properly; write a quote inside quotes as \"\", \
         or pass --no-quotes"
    )]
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
    #[error("the symbol {0} is repeated; it is first on line {1}{2}")]
    Repeated(Excerpt, u32, Sameness),
    #[error("ambiguous: {0}")]
    Ambiguous(String),
    #[error("{0} may be {1}; to leave it out, pass --odd-rows drop; or else --odd-rows keep")]
    OddRow(Excerpt, &'static str),
    #[error("{0}; but {1}")]
    Unless(Box<Problem>, String),
    #[error("{0}; to give {1} all the same, pass {2}")]
    Unlikely(&'static str, String, String),
    #[error("{0} has another decimal mark than line {1}; write all the weights one way")]
    MixedMarks(Excerpt, u32),
    #[error("{0} does not have the decimal mark that --decimal gives")]
    WrongMark(Excerpt),
    #[error("there is no column {0}; give {1} a name from the header, or a number from 1 to {2}")]
    NoSuchColumn(Excerpt, &'static str, usize),
    #[error("a sideways table has two rows: the symbols, and their weights")]
    NotSideways,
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
    #[error("there are {0} symbols, but {1} weights")]
    JsonLists(usize, usize),
    #[error("no key of the entry is clearly the {0}; name one with --{0}-column")]
    JsonKey(&'static str),
}

impl Problem {
    pub(crate) fn at(self, line: u32) -> Error {
        Error { line: Some(line), problem: self }
    }
}

/// What may have made two symbols the same, the likeliest last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum Sameness {
    #[default]
    #[error("")]
    AsTyped,
    #[error(" (if the quotes around a symbol are part of it, pass --no-quotes)")]
    Unquoted,
    #[error(" (if the spaces around a symbol are part of it, pass --keep-spaces)")]
    Trimmed,
    #[error(" (if another column has the symbols, pass --symbol-column)")]
    WrongColumn,
}

/// The start of some of the user's text, quoted and with control characters escaped.
#[derive(Debug, thiserror::Error)]
#[error("{0:?}")]
pub(crate) struct Excerpt(String);

impl From<&str> for Excerpt {
    fn from(text: &str) -> Self {
        let end = text.char_indices().nth(60);
        Self(end.map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end])))
    }
}
