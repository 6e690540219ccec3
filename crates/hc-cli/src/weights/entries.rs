//! The checks that every form of WEIGHTS shares, and their result.

use std::borrow::Cow;
use std::collections::HashMap;

use super::decimal::{Decimal, Invalid, Mark};
use super::error::Excerpt;
use super::{Error, Problem};

const MAX_SYMBOLS: usize = 100_000_000;

/// Distinct symbols in input order, with weights of which at least one is positive.
#[derive(Debug)]
pub(crate) struct Weights {
    names: Names,
    values: Vec<u64>,
    /// The weights of the file are `values` × 10^`place`.
    place: i32,
    /// The weights of the file, where `values` had to be rounded.
    unrounded: Option<Vec<Decimal>>,
    notes: Vec<String>,
}

impl Weights {
    /// The weights as integers: decimals are scaled by a common power of ten.
    pub(crate) fn values(&self) -> &[u64] {
        &self.values
    }

    /// Whether the file names its symbols. If not, they are "0", "1", …
    pub(crate) fn is_named(&self) -> bool {
        !self.names.ends.is_empty()
    }

    pub(crate) fn name(&self, symbol: usize) -> Cow<'_, str> {
        if self.is_named() { self.names.get(symbol).into() } else { symbol.to_string().into() }
    }

    /// Each symbol's name and value.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (Cow<'_, str>, u64)> {
        self.values.iter().enumerate().map(|(symbol, &value)| (self.name(symbol), value))
    }

    /// The weight as the file gives it.
    pub(crate) fn weight(&self, symbol: usize) -> Decimal {
        match &self.unrounded {
            Some(weights) => weights[symbol],
            None => self.unscale(self.values[symbol].into()),
        }
    }

    /// Takes a sum of [`values`](Self::values), such as a cost, back to the units of the file.
    pub(crate) fn unscale(&self, sum: u128) -> Decimal {
        Decimal::new(sum, self.place)
    }

    /// What the reader assumed or left out.
    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// Many short strings in one allocation.
#[derive(Debug, Default)]
struct Names {
    text: String,
    ends: Vec<u32>,
}

impl Names {
    fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len() as u32);
    }

    fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }
}

/// Weights being read. Either every entry has a name, or none has.
#[derive(Debug, Default)]
pub(super) struct Entries {
    names: Names,
    lines: Vec<u32>,
    weights: Vec<Decimal>,
    /// The decimal mark once it is known, and the line that showed it (none if an option did).
    mark: Option<(Mark, Option<u32>)>,
    /// Entries such as `1,234`: `weights` has their value with a decimal point, this with a comma.
    undecided: Vec<(usize, Decimal)>,
    /// The first of them that the separator does not settle either.
    doubt: Option<(u32, Excerpt)>,
    /// Semicolons separate the columns, as they do where the comma is the decimal mark.
    pub(super) semicolons: bool,
    /// Some name lost the spaces around it.
    pub(super) trimmed: bool,
    notes: Vec<String>,
}

impl Entries {
    pub(super) fn new(mark: Option<Mark>) -> Self {
        Self { mark: mark.map(|mark| (mark, None)), ..Self::default() }
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn push(
        &mut self,
        line: u32,
        name: Option<&str>,
        weight: &str,
    ) -> Result<(), Error> {
        if self.weights.len() == MAX_SYMBOLS {
            return Err(Problem::TooManySymbols(MAX_SYMBOLS).at(line));
        }
        let weight = self.number(line, weight.trim()).map_err(|problem| problem.at(line))?;
        self.weights.push(weight);
        if let Some(name) = name {
            self.names.push(name);
            self.lines.push(line);
        }
        Ok(())
    }

    fn number(&mut self, line: u32, text: &str) -> Result<Decimal, Problem> {
        let with_point = Decimal::parse(text, Mark::Point);
        let has_mark = text.contains(['.', ',']);
        let with_comma = if has_mark { Decimal::parse(text, Mark::Comma) } else { with_point };
        let (weight, mark) = match (with_point, with_comma) {
            (Ok(point), Ok(comma)) => {
                if point != comma {
                    self.undecided.push((self.weights.len(), comma));
                    if self.doubt.is_none() && text.contains(',') != self.semicolons {
                        self.doubt = Some((line, text.into()));
                    }
                }
                return Ok(point);
            }
            (Ok(weight), Err(_)) => (weight, Mark::Point),
            (Err(_), Ok(weight)) => (weight, Mark::Comma),
            (Err(Invalid::Syntax), Err(invalid)) | (Err(invalid), Err(_)) => {
                return Err(match invalid {
                    _ if text.is_empty() => Problem::MissingWeight,
                    Invalid::Syntax => Problem::NotANumber(text.into()),
                    Invalid::Negative => Problem::Negative(text.into()),
                    Invalid::Range => Problem::OutOfRange(text.into()),
                });
            }
        };
        match *self.mark.get_or_insert((mark, Some(line))) {
            (known, _) if known == mark => Ok(weight),
            (_, Some(first)) => Err(Problem::MixedMarks(text.into(), first)),
            (_, None) => Err(Problem::WrongMark(text.into())),
        }
    }

    /// Drops the last entry if it is the sum of the two or more above it.
    pub(super) fn drop_total(&mut self) -> Result<(), Error> {
        self.settle_mark()?;
        let (values, _) = to_integers(&self.weights);
        if let [above @ .., last] = values.as_slice()
            && above.len() >= 2
            && above.iter().map(|&value| u128::from(value)).sum::<u128>() == u128::from(*last)
            && let Some(line) = self.lines.pop()
        {
            self.weights.pop();
            self.names.ends.pop();
            self.note(format!("line {line} is left out as the total; quote its symbol to keep it"));
        }
        Ok(())
    }

    fn settle_mark(&mut self) -> Result<(), Error> {
        let is_comma = match (self.mark, self.doubt.take()) {
            (Some((mark, _)), _) => mark == Mark::Comma,
            (None, Some((line, text))) => return Err(Problem::AmbiguousMark(text).at(line)),
            (None, None) => self.semicolons,
        };
        for (index, with_comma) in self.undecided.drain(..).filter(|_| is_comma) {
            self.weights[index] = with_comma;
        }
        Ok(())
    }

    fn check_distinct(&self) -> Result<(), Error> {
        let mut seen = HashMap::with_capacity(self.lines.len());
        for (index, &line) in self.lines.iter().enumerate() {
            let name = self.names.get(index);
            if let Some(first) = seen.insert(name, line) {
                let problem =
                    if self.trimmed { Problem::RepeatedOnceTrimmed } else { Problem::Repeated };
                return Err(problem(name.into(), first).at(line));
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Weights, Error> {
        self.settle_mark()?;
        self.check_distinct()?;
        if self.weights.iter().all(|weight| weight.is_zero()) {
            let problem = if self.weights.is_empty() { Problem::Empty } else { Problem::AllZero };
            return Err(problem.into());
        }
        let (values, place) = to_integers(&self.weights);
        let rounded = self.weights.iter().any(|w| !w.is_zero() && w.last_place() < place);
        if rounded {
            self.note(format!("the weights are rounded to multiples of 1e{place}, to fit 64 bits"));
        }
        let unrounded = rounded.then_some(self.weights);
        Ok(Weights { names: self.names, values, place, unrounded, notes: self.notes })
    }
}

/// Counts the weights in units of 10^place, for the place that keeps the most digits.
fn to_integers(weights: &[Decimal]) -> (Vec<u64>, i32) {
    let positive = || weights.iter().filter(|weight| !weight.is_zero());
    let exact = positive().map(|weight| weight.last_place()).fold(0, i32::min);
    let first = positive().map(|weight| weight.first_place()).max().unwrap_or(0);
    // 64 bits hold every number of 19 digits and some of 20: this takes one or two rounds.
    let mut place = exact.max(first - 19);
    loop {
        match weights.iter().map(|weight| weight.in_units(place)).collect() {
            Some(values) => return (values, place),
            None => place += 1,
        }
    }
}
