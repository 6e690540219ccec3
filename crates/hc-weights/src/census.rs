//! What the entries of a whole table hold, column by column.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Error;
use super::records::{Row, Rows};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Column {
    pub(crate) numbers: usize,
    pub(crate) texts: usize,
    pub(crate) quoted: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Census {
    pub(crate) rows: usize,
    pub(crate) columns: Vec<Column>,
    /// How many rows have each width.
    widths: BTreeMap<usize, usize>,
    /// How many rows of several cells have a number in the last.
    pub(crate) last_numbers: usize,
    /// How many rows have no number between their first cell and their last.
    pub(crate) plain_inside: usize,
    /// The first column runs 1, 2, 3, … or 0, 1, 2, …
    pub(crate) counts_rows: bool,
}

impl Census {
    /// Looks at every row: a sorted list of words may start with thousands of numerals.
    pub(crate) fn take(mut rows: Rows<'_>) -> Result<Self, Error> {
        let mut census = Self { counts_rows: true, ..Self::default() };
        let (mut row, mut first_number) = (Row::default(), 0);
        while rows.read(&mut row)? {
            if census.counts_rows {
                first_number += usize::from(census.rows == 0 && row.text(0) == "1");
                census.counts_rows = row.text(0).parse() == Ok(first_number + census.rows);
            }
            census.add(&row);
        }
        Ok(census)
    }

    fn add(&mut self, row: &Row<'_>) {
        self.rows += 1;
        self.widen(row.cells.len());
        let width = row.cells.iter().rposition(|cell| !cell.is_blank()).map_or(0, |at| at + 1);
        *self.widths.entry(width).or_default() += 1;
        let mut has_number_inside = false;
        for (at, (cell, column)) in row.cells.iter().zip(&mut self.columns).enumerate() {
            column.quoted += usize::from(cell.quoted);
            if cell.is_number() {
                column.numbers += 1;
                let is_last = at + 1 == row.cells.len();
                self.last_numbers += usize::from(at > 0 && is_last);
                has_number_inside |= at > 0 && !is_last;
            } else if !cell.is_blank() {
                column.texts += 1;
            }
        }
        self.plain_inside += usize::from(!has_number_inside);
    }

    pub(crate) fn widen(&mut self, width: usize) {
        if width > self.columns.len() {
            self.columns.resize(width, Column::default());
        }
    }

    pub(crate) fn usual_width(&self) -> usize {
        let usual = self.widths.iter().max_by_key(|&(&width, &rows)| (rows, Reverse(width)));
        usual.map_or(0, |(&width, _)| width)
    }

    pub(crate) fn is_ragged(&self) -> bool {
        self.widths.len() > 1
    }

    /// The columns that hold at least half as many numbers as any other.
    pub(crate) fn numeric(&self, except: Option<usize>) -> Vec<usize> {
        let columns = || (0..self.columns.len()).filter(|&at| Some(at) != except);
        let most = columns().map(|at| self.columns[at].numbers).max().unwrap_or(0);
        columns().filter(|&at| 2 * self.columns[at].numbers >= most).collect()
    }
}
