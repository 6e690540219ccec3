//! The checks that every form of WEIGHTS shares, and their result.

use std::borrow::Cow;
use std::collections::HashMap;

use super::decimal::{Decimal, Mark};
use super::error::Sameness;
use super::marks::Marks;
use super::options::setting;
use super::verdict::{Claim, Reading};
use super::{Error, Problem};

const MAX_SYMBOLS: usize = 100_000_000;

/// Distinct symbols in input order, with weights of which at least one is positive.
#[derive(Debug)]
pub struct Weights {
    names: Names,
    pub(crate) lines: Vec<u32>,
    values: Vec<u64>,
    /// The weights of the file are `values` × 10^`place`.
    place: i32,
    /// The weights of the file, where `values` had to be rounded.
    unrounded: Option<Vec<Decimal>>,
    notes: Vec<String>,
}

impl Weights {
    /// The weights as integers: decimals are scaled by a common power of ten.
    pub fn values(&self) -> &[u64] {
        &self.values
    }

    /// Whether the file names its symbols. If not, they are "0", "1", …
    pub fn is_named(&self) -> bool {
        !self.names.ends.is_empty()
    }

    /// It panics if there is no such symbol, as does [`weight`](Self::weight).
    pub fn name(&self, symbol: usize) -> Cow<'_, str> {
        if self.is_named() { self.names.get(symbol).into() } else { symbol.to_string().into() }
    }

    /// Each symbol's name and value.
    pub fn entries(&self) -> impl Iterator<Item = (Cow<'_, str>, u64)> {
        self.values.iter().enumerate().map(|(symbol, &value)| (self.name(symbol), value))
    }

    /// The weight as the file gives it.
    pub fn weight(&self, symbol: usize) -> Decimal {
        let unrounded = self.unrounded.as_ref().map(|weights| weights[symbol]);
        unrounded.unwrap_or_else(|| self.unscale(self.values[symbol].into()))
    }

    /// Takes a sum of [`values`](Self::values), such as a cost, back to the units of the file.
    pub fn unscale(&self, sum: u128) -> Decimal {
        Decimal::new(sum, self.place)
    }

    /// What the reader assumed or left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(crate) fn remove(&mut self, symbol: usize) {
        let old = std::mem::take(&mut self.names);
        (0..old.ends.len()).filter(|&at| at != symbol).for_each(|at| self.names.push(old.get(at)));
        self.lines.remove(symbol);
        self.values.remove(symbol);
        self.unrounded.iter_mut().for_each(|weights| _ = weights.remove(symbol));
    }

    /// The first entry that is not the same in both.
    pub(crate) fn first_difference(&self, other: &Self) -> Option<usize> {
        let (own, others) = (self.values.len(), other.values.len());
        let differs =
            |&at: &usize| self.weight(at) != other.weight(at) || self.name(at) != other.name(at);
        (0..own.min(others)).find(differs).or((own != others).then_some(own.min(others)))
    }
}

/// Many short strings in one allocation.
#[derive(Clone, Debug, Default)]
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
#[derive(Clone, Debug, Default)]
pub(crate) struct Entries {
    names: Names,
    lines: Vec<u32>,
    weights: Vec<Decimal>,
    marks: Marks,
    /// Entries such as `1,234`: `weights` has their value with a decimal point, this with a comma.
    undecided: Vec<(usize, Decimal)>,
    /// Why names that differ in the file may be equal here.
    pub(crate) sameness: Sameness,
    notes: Vec<String>,
}

impl Entries {
    pub(crate) fn new(mark: Option<Mark>, habit: Option<Mark>) -> Self {
        Self { marks: Marks::new(mark, habit), ..Self::default() }
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(crate) fn push(
        &mut self,
        line: u32,
        name: Option<&str>,
        weight: &str,
    ) -> Result<(), Error> {
        if self.weights.len() == MAX_SYMBOLS {
            return Err(Problem::TooManySymbols(MAX_SYMBOLS).at(line));
        }
        let (weight, with_comma) =
            self.marks.read(line, weight.trim()).map_err(|problem| problem.at(line))?;
        self.undecided.extend(with_comma.map(|with_comma| (self.weights.len(), with_comma)));
        self.weights.push(weight);
        self.lines.push(line);
        name.into_iter().for_each(|name| self.names.push(name));
        Ok(())
    }

    /// A reading for each decimal mark that is plausible.
    pub(crate) fn readings(self, claim: Claim) -> Vec<Reading> {
        let marks = self.marks.plausible();
        if marks.is_empty() {
            return vec![Reading { claim, outcome: self.finish(Mark::Point) }];
        }
        let copies = std::iter::repeat_n((self, claim), marks.len());
        let reading = |((entries, mut claim), (mark, is_unusual)): ((Self, Claim), _)| {
            claim.settings.push(setting("decimal", mark));
            claim.doubts.is_unusual |= is_unusual;
            Reading { claim, outcome: entries.finish(mark) }
        };
        copies.zip(marks).map(reading).collect()
    }

    fn check_distinct(&self) -> Result<(), Error> {
        let mut seen = HashMap::with_capacity(self.names.ends.len());
        for (index, &line) in self.lines.iter().enumerate().take(self.names.ends.len()) {
            let name = self.names.get(index);
            if let Some(first) = seen.insert(name, line) {
                return Err(Problem::Repeated(name.into(), first, self.sameness).at(line));
            }
        }
        Ok(())
    }

    fn finish(mut self, mark: Mark) -> Result<Weights, Error> {
        for (index, with_comma) in self.undecided.drain(..).filter(|_| mark == Mark::Comma) {
            self.weights[index] = with_comma;
        }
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
        let Self { names, lines, notes, .. } = self;
        Ok(Weights { names, lines, values, place, unrounded, notes })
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
