//! What a section of the comparison works with, and what it finds.

use std::fmt::{self, Display};

use anyhow::Result;

use crate::table::Table;
use crate::{Cells, Chart, Corpus, Target, Timer, figure, geometric_mean};

/// A section's inputs and its findings. It displays as Markdown, without the targets.
#[derive(Debug)]
pub struct Report {
    /// Where the inputs come from.
    pub corpus: Corpus,
    /// The timer with this run's budget.
    pub timer: Timer,
    /// Whether timings are brief, and the largest inputs smaller.
    pub is_quick: bool,
    only: Vec<String>,
    summary: Table,
    /// The title and the SVG.
    chart: Option<(String, String)>,
    /// Each table, after the text that introduces it.
    tables: Vec<(String, Table)>,
    targets: Table,
}

impl Report {
    /// An empty report on the inputs whose name contains one of `only`, or on all.
    pub fn new(corpus: Corpus, is_quick: bool, only: Vec<String>) -> Self {
        Self {
            corpus,
            timer: if is_quick { Timer::QUICK } else { Timer::THOROUGH },
            is_quick,
            only,
            summary: Table::new("Job | Measure | hc | Best peer"),
            chart: None,
            tables: Vec::new(),
            targets: Table::new("What | Target | Measured | Outcome"),
        }
    }

    /// Whether to measure the input called `name`.
    pub fn selects(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|part| name.contains(part))
    }

    /// Those of `names` that are to be measured.
    pub fn selected<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
        names.into_iter().filter(|name| self.selects(name)).collect()
    }

    /// Starts a table with headings such as `File | Speed`. It is left out if it gets no rows.
    pub fn table(&mut self, title: &str, note: &str, header: &str) {
        let title = if title.is_empty() { String::new() } else { format!("## {title}\n\n") };
        let gap = if note.is_empty() { "" } else { "\n\n" };
        self.tables.push((format!("{title}{note}{gap}"), Table::new(header)));
    }

    /// Adds a row to the table that was started last.
    ///
    /// # Panics
    ///
    /// If there is none, or the row does not have a cell for each column.
    pub fn row(&mut self, row: &[&dyn Cells]) {
        self.tables.last_mut().expect("a table was started").1.row(row);
    }

    /// Adds a row to the summary that docs/benchmarks.md repeats.
    /// Each duel is our figure, the best peer's, and that peer's name.
    pub fn summarize(&mut self, job: &str, measures: &str, duels: &[(f64, f64, &str)]) {
        let ours = Vec::from_iter(duels.iter().map(|duel| figure(duel.0)));
        let theirs = duels.iter().enumerate().map(|(index, &(_, value, peer))| {
            let recurs = duels.get(index + 1).is_some_and(|next| next.2 == peer);
            if recurs { figure(value) } else { format!("{} ({peer})", figure(value)) }
        });
        self.summary.row(&[
            &job,
            &measures,
            &ours.join(" / "),
            &Vec::from_iter(theirs).join(" / "),
        ]);
    }

    /// Sets a figure against its target. NaN stands for one that could not be measured.
    pub fn judge(&mut self, what: impl Display, target: Target, measured: f64) {
        self.targets.row(&[&what.to_string(), &target.verdict(measured)]);
    }

    /// Sets the geometric mean of `ratios` against a target.
    pub fn judge_mean(&mut self, what: impl Display, target: Target, ratios: Vec<f64>) {
        self.judge(format_args!("{what}, mean"), target, geometric_mean(ratios));
    }

    /// Sets the worst of `values` against a target.
    pub fn judge_worst(&mut self, what: impl Display, target: Target, values: Vec<f64>) {
        self.judge(format_args!("{what}, worst"), target, target.worst(values));
    }

    /// Draws the section's chart.
    ///
    /// # Errors
    ///
    /// If the drawing library reports one.
    pub fn draw(&mut self, chart: &Chart) -> Result<()> {
        self.chart = Some((chart.title.to_owned(), chart.to_svg()?));
        Ok(())
    }

    /// The title and the SVG of the chart, if the section has one.
    pub fn chart(&self) -> Option<&(String, String)> {
        self.chart.as_ref()
    }

    /// The table of targets, if the section has any.
    pub fn targets(&self) -> Option<impl Display> {
        Some(&self.targets).filter(|table| !table.is_empty())
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.summary.is_empty() {
            writeln!(f, "<!-- begin summary -->\n\n{}\n<!-- end summary -->\n", self.summary)?;
        }
        let mut tables = self.tables.iter().filter(|(_, table)| !table.is_empty());
        tables.try_for_each(|(text, table)| writeln!(f, "{text}{table}"))
    }
}
