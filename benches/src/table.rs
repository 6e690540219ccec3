//! Markdown tables, and figures set beside their targets.

use std::fmt::{self, Display};

/// A Markdown table, padded so that it also reads well in a terminal.
///
/// Columns of figures are aligned right. It ends with a newline.
#[derive(Debug, Clone)]
pub struct Table {
    /// The header comes first.
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with these column headings.
    pub fn new(header: impl IntoIterator<Item = impl Display>) -> Self {
        Self { rows: vec![cells(header)] }
    }

    /// Adds a row.
    ///
    /// # Panics
    ///
    /// If it does not have one cell for each column.
    pub fn row(&mut self, row: impl IntoIterator<Item = impl Display>) -> &mut Self {
        let row = cells(row);
        assert_eq!(row.len(), self.rows[0].len(), "{row:?} does not fit {:?}", self.rows[0]);
        self.rows.push(row);
        self
    }

    /// Whether there is only the header.
    pub fn is_empty(&self) -> bool {
        self.rows.len() == 1
    }

    fn width(&self, column: usize) -> usize {
        self.rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max)
    }

    fn holds_figures(&self, column: usize) -> bool {
        let is_figure = |cell: &str| cell.chars().next().is_none_or(|c| !c.is_alphabetic());
        column > 0 && self.rows[1..].iter().all(|row| is_figure(&row[column]))
    }
}

fn cells(row: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    row.into_iter().map(|cell| cell.to_string().replace('|', "\\|").replace('\n', " ")).collect()
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> =
            (0..self.rows[0].len()).map(|i| (self.width(i), self.holds_figures(i))).collect();
        let rule =
            |&(width, right): &(usize, bool)| format!("{:->width$}", if right { ":" } else { "-" });
        let rule: Vec<String> = columns.iter().map(rule).collect();
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (cell, &(width, right)) in row.iter().zip(&columns) {
                if right { write!(f, "| {cell:>width$} ") } else { write!(f, "| {cell:width$} ") }?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

/// A bound that a figure should keep. Missing it is reported, and is no error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// The figure should be this or more.
    AtLeast(f64),
    /// The figure should be this or less.
    AtMost(f64),
}

impl Target {
    /// Whether `measured` keeps the bound, before any rounding.
    pub fn is_met(self, measured: f64) -> bool {
        match self {
            Self::AtLeast(bound) => measured >= bound,
            Self::AtMost(bound) => measured <= bound,
        }
    }

    /// One cell, such as `1.42 × (≥ 1.3: met)`.
    pub fn beside(self, measured: f64, unit: &str) -> String {
        format!("{} ({self}: {})", self.show(measured, unit), self.outcome(measured))
    }

    /// A row for [`targets_table`].
    pub fn judge(self, what: impl Display, measured: f64, unit: &str) -> Verdict {
        let target = format!("{self} {unit}").trim_end().to_owned();
        let outcome = self.outcome(measured).to_owned();
        Verdict([what.to_string(), target, self.show(measured, unit), outcome])
    }

    fn outcome(self, measured: f64) -> &'static str {
        if self.is_met(measured) { "met" } else { "**missed**" }
    }

    /// Shows as many decimals as the bound has, and more if rounding would hide a miss.
    fn show(self, measured: f64, unit: &str) -> String {
        let (Self::AtLeast(bound) | Self::AtMost(bound)) = self;
        let of_bound = bound.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
        let least = decimals(measured).max(of_bound.min(4));
        let is_faithful = |&decimals: &usize| {
            let scale = 10f64.powi(decimals as i32);
            self.is_met((measured * scale).round() / scale) == self.is_met(measured)
        };
        let shown = fixed(measured, (least..least + 4).find(is_faithful).unwrap_or(least));
        format!("{shown} {unit}").trim_end().to_owned()
    }
}

impl Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, bound) = match self {
            Self::AtLeast(bound) => ('≥', bound),
            Self::AtMost(bound) => ('≤', bound),
        };
        write!(f, "{sign} {}", (bound * 1e4).round() / 1e4)
    }
}

/// A figure that [`Target::judge`] has set against its target.
#[derive(Debug, Clone)]
pub struct Verdict([String; 4]);

/// The table of what was measured, its target, the figure, and whether the target is met.
pub fn targets_table(verdicts: impl IntoIterator<Item = Verdict>) -> Table {
    let mut table = Table::new(["What", "Target", "Measured", "Outcome"]);
    for Verdict(cells) in verdicts {
        table.row(cells);
    }
    table
}

/// `value` to at least three significant digits: `0.0123`, `1.42`, `5,591`.
pub fn figure(value: f64) -> String {
    fixed(value, decimals(value))
}

/// `count` with its thousands set apart: `591,944`.
pub fn grouped(count: impl Display) -> String {
    let mut text = count.to_string();
    let first_digit = usize::from(text.starts_with('-'));
    let digits = text[first_digit..].bytes().take_while(u8::is_ascii_digit).count();
    for place in (1..digits).rev().filter(|place| (digits - place).is_multiple_of(3)) {
        text.insert(first_digit + place, ',');
    }
    text
}

fn decimals(value: f64) -> usize {
    if value.is_normal() { (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize } else { 0 }
}

fn fixed(value: f64, decimals: usize) -> String {
    grouped(format_args!("{value:.decimals$}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        let shown = [0.012_34, 1.416, 12.34, 5591.2, -1234.0, 0.0].map(figure);
        assert_eq!(shown, ["0.0123", "1.42", "12.3", "5,591", "-1,234", "0"]);
        assert_eq!(grouped(591_944_000u64), "591,944,000");
    }

    #[test]
    fn rounding_never_hides_a_miss() {
        assert_eq!(Target::AtLeast(1.3).beside(1.416, "×"), "1.42 × (≥ 1.3: met)");
        assert_eq!(Target::AtLeast(1.3).beside(1.2996, "×"), "1.2996 × (≥ 1.3: **missed**)");
        assert_eq!(Target::AtMost(1.005).beside(1.0021, ""), "1.002 (≤ 1.005: met)");
        assert!(!Target::AtMost(1.0).is_met(f64::NAN));
    }

    #[test]
    fn figures_align_right_and_text_stays_in_its_cell() {
        let mut table = Table::new(["File", "Speed"]);
        table.row(["a|b", "12"]);
        assert_eq!(table.to_string(), "| File | Speed |\n| ---- | ----: |\n| a\\|b |    12 |\n");
    }
}
