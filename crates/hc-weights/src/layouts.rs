//! The plausible places of the weights and the symbols among a table's cells.

use super::census::Census;
use super::header;
use super::names::{Naming, Role, is_ordinal, may_number_rows, namings};
use super::records::{Cell, Row, Rows, Separator};
use super::{Error, Options, Problem};

/// Each column that may hold the weights costs a pass over the file, so only this many are tried.
const MAX_COLUMNS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Layout {
    Columns(Columns),
    /// Words between spaces, with the weight at one end.
    Phrases {
        weight_first: bool,
    },
    /// A list on one line.
    Line,
    /// A row of symbols above a row of weights.
    Sideways,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Columns {
    /// None in a bare list of weights.
    pub(crate) symbol: Option<usize>,
    pub(crate) weight: usize,
    /// A row with more cells than this has a separator where none was meant.
    pub(crate) width: usize,
}

#[derive(Debug)]
pub(crate) struct Candidate {
    pub(crate) layout: Layout,
    pub(crate) naming: Naming,
    /// The option that asks for it.
    pub(crate) setting: Option<String>,
    pub(crate) objection: Option<&'static str>,
    pub(crate) notes: Vec<String>,
}

impl Candidate {
    fn new(layout: Layout, naming: Naming, setting: Option<String>) -> Self {
        Self { layout, naming, setting, objection: None, notes: Vec::new() }
    }
}

/// A table cut into cells.
pub(crate) struct Table<'a> {
    pub(crate) header: Option<Row<'a>>,
    /// The rows below the header.
    pub(crate) rows: Rows<'a>,
    /// What was assumed about the rows above them.
    pub(crate) notes: Vec<String>,
    first: Row<'a>,
    census: Census,
}

impl<'a> Table<'a> {
    pub(crate) fn new(mut rows: Rows<'a>) -> Result<Self, Error> {
        let header::Above { header, first, notes } = header::take(&mut rows)?;
        let mut table = Self { header, rows, notes, first, census: Census::take(rows)? };
        if table.has_row_names()
            && let Some(header) = &mut table.header
        {
            header.cells.insert(0, Cell { raw: "".into(), quoted: false });
            let line = header.line;
            table.notes.push(format!("line {line} is a cell short, so column 1 names the rows"));
        }
        table.census.widen(table.header.as_ref().map_or(0, Row::width));
        Ok(table)
    }

    /// R leaves the column of row names out of the header.
    fn has_row_names(&self) -> bool {
        let Self { header: Some(header), census, .. } = self else { return false };
        if header.width() + 1 != census.usual_width() || census.is_ragged() {
            return false;
        }
        let is_numeric = |at: usize| 2 * census.columns[at].numbers > census.rows;
        let named = Role::Weight.best_named(header.filled());
        let suits = match named[..] {
            [] => (1..census.columns.len()).any(is_numeric),
            _ => named.iter().any(|at| is_numeric(at + 1)),
        };
        let is_misplaced = named.first().is_some_and(|&at| !is_numeric(at))
            && !header::names(header, Role::Symbol)
            && self.rows.dialect.separator != Separator::Space;
        let first = census.columns[0];
        suits && (first.numbers == census.rows || first.quoted == census.rows || is_misplaced)
    }

    fn name(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.text(column))
    }

    fn named(&self, role: Role, fits: impl Fn(usize) -> bool) -> Vec<usize> {
        role.best_named(self.header.iter().flat_map(Row::filled).filter(|&(at, _)| fits(at)))
    }

    pub(crate) fn layouts(&self, options: &Options) -> Result<Vec<Candidate>, Error> {
        let is_lone_row = self.header.is_none() && self.census.rows == 1;
        let numbers = self.first.cells.iter().filter(|cell| cell.is_number()).count();
        // `5 3 2 1` on one line is a list. Two numbers could be a symbol and its weight.
        let is_list = self.first.width() > 2 && self.first.cells[0].is_number() && numbers > 1;
        if is_lone_row && is_list && !options.names_a_column() {
            return Ok(vec![Candidate::new(Layout::Line, Naming::Unknown, None)]);
        }
        let mut candidates = self.phrases(options);
        // `word pos count` may head three columns, and `word pair count` two.
        let heads_each_word = !self.census.is_ragged()
            && self.header.as_ref().is_some_and(|row| row.width() == self.census.columns.len());
        if candidates.is_empty() || (heads_each_word && options.weight_column.is_none()) {
            let columns = self.columns(options)?;
            let best = columns.iter().map(|column| column.naming).min().unwrap_or_default();
            candidates.iter_mut().for_each(|phrases| phrases.naming = best);
            candidates.extend(columns);
            if options.input_format.is_none() && !options.names_a_column() {
                candidates.splice(..0, self.sideways(best));
            }
        }
        if is_lone_row && !options.names_a_column() && self.holds_several_entries() {
            for candidate in &mut candidates {
                candidate.objection = Some("several entries need a line each, or JSON");
            }
        }
        Ok(candidates)
    }

    /// As `a: 5, b: 3` does: it has several numbers, and more than a symbol and a weight.
    fn holds_several_entries(&self) -> bool {
        let parts = || {
            self.first.cells.iter().flat_map(|cell| {
                cell.text().split(|c| !cell.quoted && !cell.is_number() && " ,;:=".contains(c))
            })
        };
        parts().count() > 2 && parts().filter(|part| part.contains(char::is_numeric)).count() > 1
    }

    /// Between spaces, rows that form no grid are phrases with a weight at one end.
    fn phrases(&self, options: &Options) -> Vec<Candidate> {
        let census = &self.census;
        if self.rows.dialect.separator != Separator::Space
            || census.columns.len() <= 2
            || options.symbol_column.is_some()
            || self.header.as_ref().is_some_and(|header| header.text(0).is_empty())
        {
            return Vec::new();
        }
        let (first, last) = (census.columns[0].numbers, census.last_numbers);
        let either_end =
            2 * first.min(last) > first.max(last) && (last < census.rows || first == last);
        let is_grid = !census.is_ragged() && (census.plain_inside == 0 || either_end);
        let ends: &[bool] = match options.weight_column.as_deref() {
            Some("first") => &[true],
            Some("last") => &[false],
            Some("1") if census.is_ragged() => &[true],
            Some(_) => &[],
            None if is_grid || first + last == 0 => &[],
            None if either_end => &[true, false],
            None => &[first > last],
        };
        let candidate = |&weight_first: &bool| {
            let end = if weight_first { "first" } else { "last" };
            let setting = Some(format!("--weight-column {end}"));
            let mut phrases =
                Candidate::new(Layout::Phrases { weight_first }, Naming::Unknown, setting);
            if weight_first && options.weight_column.is_none() {
                self.check_for_rank(0, &mut phrases);
            }
            phrases
        };
        ends.iter().map(candidate).collect()
    }

    /// Two rows may be symbols above their weights. Then a name such as `n` is no evidence.
    fn sideways(&self, best: Naming) -> Option<Candidate> {
        let rows = self.census.rows + usize::from(self.header.is_some());
        let width = self.census.usual_width();
        let is_full = self.census.columns.iter().take(width).skip(1).all(|c| c.numbers > 0);
        let is_labelled = self.census.columns[0].numbers == 0;
        let knows = |role: Role| {
            let is_symbol = |at| self.name(at).chars().count() == 1;
            !self.named(role, |at| !is_symbol(at)).is_empty()
        };
        let is_likely = match self.header {
            Some(_) if width == 2 => !is_labelled && !knows(Role::Weight) && !knows(Role::Symbol),
            Some(_) => width > 2 && !(knows(Role::Weight) && knows(Role::Symbol)),
            None => width > 2 + usize::from(is_labelled) && self.census.numeric(None).len() > 1,
        };
        let setting = Some("--input-format sideways".into());
        (rows == 2 && is_full && is_likely).then(|| Candidate::new(Layout::Sideways, best, setting))
    }

    fn columns(&self, options: &Options) -> Result<Vec<Candidate>, Problem> {
        let find = |chosen: &Option<String>, option| {
            chosen.as_deref().map(|name| self.look_up(name, option)).transpose()
        };
        let symbol = find(&options.symbol_column, "--symbol-column")?;
        match find(&options.weight_column, "--weight-column")? {
            Some(weight) if symbol == Some(weight) => Err(Problem::SameColumn),
            Some(weight) => Ok(vec![self.with_weights_in(weight, symbol, Naming::Unknown)]),
            None => {
                let candidate = |(weight, naming)| {
                    let mut candidate = self.with_weights_in(weight, symbol, naming);
                    self.check_for_rank(weight, &mut candidate);
                    candidate
                };
                Ok(self
                    .weight_columns(symbol)
                    .into_iter()
                    .take(MAX_COLUMNS)
                    .map(candidate)
                    .collect())
            }
        }
    }

    fn look_up(&self, name: &str, option: &'static str) -> Result<usize, Problem> {
        let width = self.census.columns.len();
        let is_wanted = |&at: &usize| self.name(at).to_lowercase() == name.trim().to_lowercase();
        let by_place = match name {
            "first" => Some(1),
            "last" => Some(self.census.usual_width()),
            _ => name.parse().ok(),
        };
        ((0..width).filter(|&at| !self.name(at).is_empty()).find(is_wanted))
            .or(by_place.filter(|number| (1..=width).contains(number)).map(|number| number - 1))
            .ok_or_else(|| Problem::NoSuchColumn(name.into(), option, width))
    }

    /// The columns that may hold the weights, the best named first.
    fn weight_columns(&self, symbol: Option<usize>) -> Vec<(usize, Naming)> {
        let census = &self.census.columns;
        let mut columns = self.census.numeric(symbol);
        // Symbols of which many are numerals, then their weights.
        if let [first, second] = columns[..]
            && census[first].texts > 0
            && census[second].texts == 0
        {
            columns.remove(0);
        }
        if self.header.is_none() {
            return columns.into_iter().map(|at| (at, Naming::Unknown)).collect();
        }
        // A column that is named for the weights stays in the running, however bad they are.
        let may_hold_numbers = |at: usize| census[at].numbers > 0 || census[at].texts == 0;
        columns.extend(self.named(Role::Weight, |at| Some(at) != symbol && may_hold_numbers(at)));
        columns.sort_unstable();
        columns.dedup();
        let symbols = self.named(Role::Symbol, |_| true);
        let is_spoken_for = |at| {
            self.numbers_rows(at) || (symbols == [at] && Role::Weight.tier(self.name(at)).is_none())
        };
        let name = |&at: &usize| if is_spoken_for(at) { "" } else { self.name(at) };
        let namings = namings(&Vec::from_iter(columns.iter().map(name)));
        let mut columns: Vec<_> = columns.into_iter().zip(namings).collect();
        columns.sort_by_key(|&(_, naming)| naming);
        columns
    }

    fn numbers_rows(&self, column: usize) -> bool {
        let is_labelled = self.header.is_some() && may_number_rows(self.name(column));
        column == 0 && self.census.counts_rows && is_labelled
    }

    /// Ranks would give the rarest symbol the shortest codeword.
    fn check_for_rank(&self, column: usize, candidate: &mut Candidate) {
        let name = self.name(column);
        if is_ordinal(name) || self.numbers_rows(column) {
            candidate.objection = Some("the only numbers are ranks or labels, not weights");
        } else if name.eq_ignore_ascii_case(Role::Symbol.name()) {
            candidate.objection = Some("the only numbers are the symbols");
        } else if column == 0
            && self.census.counts_rows
            && self.census.rows > 2
            && self.census.usual_width() > 1
            && Role::Weight.tier(name).is_none()
        {
            candidate.notes.push("column 1 is taken as the weights, but may be ranks".into());
        }
    }

    fn with_weights_in(&self, weight: usize, symbol: Option<usize>, naming: Naming) -> Candidate {
        let mut notes = Vec::new();
        let symbol = symbol.or_else(|| {
            let columns = self.symbol_columns(weight);
            if let [first, _, ..] = columns[..] {
                let number = first + 1;
                notes.push(format!("column {number} is taken as the symbols; see --symbol-column"));
            }
            columns.first().copied()
        });
        let is_dropped =
            |&at: &usize| at != weight && Some(at) != symbol && self.census.columns[at].numbers > 0;
        let dropped = (0..self.census.columns.len()).filter(is_dropped);
        let dropped = Vec::from_iter(dropped.map(|at| (at + 1).to_string()));
        let number = weight + 1;
        if !dropped.is_empty() {
            let plural = if dropped.len() > 1 { "s" } else { "" };
            let more = if dropped.len() > MAX_COLUMNS { ", …" } else { "" };
            let dropped = dropped[..dropped.len().min(MAX_COLUMNS)].join(", ");
            notes.push(format!(
                "column {number} has the weights; \
                 the numbers in column{plural} {dropped}{more} are left out"
            ));
        }
        let width = self.header.as_ref().map_or(self.census.usual_width(), Row::width);
        let width = width.max(number).max(symbol.map_or(0, |at| at + 1));
        let layout = Layout::Columns(Columns { symbol, weight, width });
        let setting =
            (width > 1 || self.header.is_some()).then(|| format!("--weight-column {number}"));
        Candidate { notes, ..Candidate::new(layout, naming, setting) }
    }

    /// The columns that suit the symbols best.
    fn symbol_columns(&self, weight: usize) -> Vec<usize> {
        let census = &self.census.columns;
        let is_used =
            |at: usize| !self.name(at).is_empty() || census[at].numbers + census[at].texts > 0;
        let others: Vec<_> = (0..census.len()).filter(|&at| at != weight && is_used(at)).collect();
        let named = self.named(Role::Symbol, |at| at != weight);
        let texts = others.iter().copied().filter(|&at| census[at].texts > 0).collect();
        // R and pandas put the numbers of the rows under an empty heading. R quotes them, and labels.
        let is_label = |&at: &usize| {
            let may_be = self.numbers_rows(0) || census[at].quoted == self.census.rows;
            may_be && !self.name(at).is_empty() && Role::Weight.tier(self.name(at)).is_none()
        };
        let labels = others.iter().copied().filter(|at| is_label(at) && !self.numbers_rows(*at));
        let choices = [named, texts, labels.collect(), others];
        choices.into_iter().find(|columns| !columns.is_empty()).unwrap_or_default()
    }
}
