//! Which column holds the weights, and which the symbols.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::header::{Role, best_named};
use super::records::{Row, Rows, Separator};
use super::{Entries, Error, Options, Problem};

#[derive(Clone, Copy, Debug)]
pub(super) struct Columns {
    /// None in a bare list of weights.
    pub(super) symbol: Option<usize>,
    pub(super) weight: usize,
    /// A row with more cells than this has a separator where none was meant.
    pub(super) width: usize,
}

/// What the entries hold, column by column.
#[derive(Debug, Default)]
struct Census {
    numbers: Vec<usize>,
    texts: Vec<usize>,
    usual_width: usize,
}

impl Census {
    /// Looks at every row: a sorted list of words may start with thousands of numerals.
    fn take(mut rows: Rows<'_>) -> Result<Self, Error> {
        let mut census = Self::default();
        let mut widths = BTreeMap::<usize, usize>::new();
        let mut row = Row::default();
        while rows.read(&mut row)? {
            census.widen(row.cells.len());
            *widths.entry(row.width()).or_default() += 1;
            for (column, cell) in row.cells.iter().enumerate() {
                if cell.is_number() {
                    census.numbers[column] += 1;
                } else if !cell.text().is_empty() || (cell.quoted && !cell.raw.is_empty()) {
                    census.texts[column] += 1;
                }
            }
        }
        let usual = widths.into_iter().max_by_key(|&(width, rows)| (rows, Reverse(width)));
        census.usual_width = usual.map_or(0, |(width, _)| width);
        Ok(census)
    }

    fn widen(&mut self, width: usize) {
        let width = width.max(self.numbers.len());
        self.numbers.resize(width, 0);
        self.texts.resize(width, 0);
    }

    /// The columns that hold at least half as many numbers as any other.
    fn numeric(&self, except: Option<usize>) -> Vec<usize> {
        let columns = || (0..self.numbers.len()).filter(|&column| Some(column) != except);
        let most = columns().map(|column| self.numbers[column]).max().unwrap_or(0);
        columns().filter(|&column| 2 * self.numbers[column] >= most).collect()
    }
}

impl Columns {
    pub(super) fn choose(
        rows: Rows<'_>,
        header: Option<&Row<'_>>,
        options: &Options,
        entries: &mut Entries,
    ) -> Result<Self, Error> {
        let mut census = Census::take(rows)?;
        census.widen(header.map_or(0, Row::width));
        let find = |chosen: &Option<String>, option| {
            let width = census.numbers.len();
            chosen.as_deref().map(|name| look_up(name, header, width, option)).transpose()
        };
        let symbol = find(&options.symbol_column, "--symbol-column")?;
        let weight = match find(&options.weight_column, "--weight-column")? {
            Some(column) => column,
            None => weight_column(&census, header, symbol, rows.separator)?,
        };
        if symbol == Some(weight) {
            return Err(Problem::SameColumn.into());
        }
        let width = header.map_or(census.usual_width, Row::width).max(weight + 1);
        let symbol = symbol.or_else(|| symbol_column(&census, header, weight, entries));
        Ok(Self { symbol, weight, width: width.max(symbol.map_or(0, |column| column + 1)) })
    }
}

fn look_up(
    name: &str,
    header: Option<&Row<'_>>,
    width: usize,
    option: &'static str,
) -> Result<usize, Problem> {
    let is_wanted = |text: &str| text.to_lowercase() == name.trim().to_lowercase();
    let by_name = header.and_then(|row| row.filled().find(|(_, text)| is_wanted(text)));
    let by_number = name.parse().ok().filter(|number| (1..=width).contains(number));
    (by_name.map(|(column, _)| column))
        .or(by_number.map(|number: usize| number - 1))
        .ok_or_else(|| Problem::NoSuchColumn(name.into(), option, width))
}

fn named(header: Option<&Row<'_>>, role: Role, fits: impl Fn(usize) -> bool) -> Vec<usize> {
    best_named(header.into_iter().flat_map(Row::filled).filter(|&(column, _)| fits(column)), role)
}

fn weight_column(
    census: &Census,
    header: Option<&Row<'_>>,
    symbol: Option<usize>,
    separator: Separator,
) -> Result<usize, Problem> {
    let holds_numbers = |column: usize| census.numbers[column] > 0 || census.texts[column] == 0;
    let mut columns = named(header, Role::Weight, |at| Some(at) != symbol && holds_numbers(at));
    if columns.is_empty() {
        columns = census.numeric(symbol);
    }
    if columns.len() > 1
        && let [symbol] = named(header, Role::Symbol, |_| true)[..]
    {
        columns.retain(|&column| column != symbol);
    }
    if let ([column], Some(header)) = (&columns[..], header)
        && header.text(*column).eq_ignore_ascii_case(Role::Symbol.name())
    {
        return Err(Problem::OnlySymbols(header.text(*column).into(), column + 1));
    }
    match columns[..] {
        [] => Err(Problem::Empty),
        [column] => Ok(column),
        // Symbols of which many are numerals, then their weights.
        [first, second] if census.texts[first] > 0 && census.texts[second] == 0 => Ok(second),
        [0, 1] if separator == Separator::Comma && census.usual_width <= 2 => {
            Err(Problem::ColumnsOrDecimals)
        }
        [first, second, ..] => Err(Problem::AmbiguousColumns(first + 1, second + 1)),
    }
}

fn symbol_column(
    census: &Census,
    header: Option<&Row<'_>>,
    weight: usize,
    entries: &mut Entries,
) -> Option<usize> {
    let is_used = |column: usize| {
        let is_named = header.is_some_and(|row| !row.text(column).is_empty());
        is_named || census.numbers[column] + census.texts[column] > 0
    };
    let others: Vec<_> =
        (0..census.texts.len()).filter(|&at| at != weight && is_used(at)).collect();
    let mut columns = named(header, Role::Symbol, |column| column != weight);
    if columns.is_empty() {
        columns = others.iter().copied().filter(|&column| census.texts[column] > 0).collect();
    }
    if columns.is_empty() {
        columns = others;
    }
    let &first = columns.first()?;
    if columns.len() > 1 {
        let number = first + 1;
        entries.note(format!("column {number} is taken as the symbols; see --symbol-column"));
    }
    Some(first)
}
