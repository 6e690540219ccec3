//! Gathers the parts' tables, so that the targets can be printed first.

use std::fmt::Display;

use anyhow::Result;
use hc_benches::{
    BarChart, Options, Table, Target, Verdict, figure, geometric_mean, targets_table,
};

use crate::heat::{Coder, Direction, Heat};

#[derive(Default)]
pub(crate) struct Report {
    headline: Vec<[String; 7]>,
    verdicts: Vec<Verdict>,
    details: Vec<Detail>,
}

enum Detail {
    Text(String),
    Chart(String, BarChart),
}

/// How the inputs' ratios become one figure.
#[derive(Clone, Copy)]
pub(crate) enum Summary {
    Mean,
    Worst,
}

impl Report {
    pub(crate) fn text(&mut self, text: impl Display) {
        self.details.push(Detail::Text(text.to_string()));
    }

    pub(crate) fn verdict(&mut self, verdict: Verdict) {
        self.verdicts.push(verdict);
    }

    /// Sets the ratios of the inputs that were measured against a target.
    pub(crate) fn judge(
        &mut self,
        what: &str,
        ratios: &[Option<f64>],
        how: Summary,
        target: Target,
    ) {
        let ratios: Vec<f64> = ratios.iter().flatten().copied().collect();
        let Some(&first) = ratios.first() else { return };
        let (label, measured) = match (how, target) {
            _ if ratios.len() == 1 => ("", first),
            (Summary::Mean, _) => (" (geometric mean)", geometric_mean(ratios)),
            (_, Target::AtLeast(_)) => (" (worst file)", ratios.into_iter().fold(first, f64::min)),
            (_, Target::AtMost(_)) => (" (worst file)", ratios.into_iter().fold(first, f64::max)),
        };
        self.verdict(target.judge(format!("{what}{label}"), measured, "×"));
    }

    /// Adds a row for each input to the summary that the README repeats.
    pub(crate) fn headline(&mut self, heats: &[Heat], ours: Coder, peers: &[Coder]) {
        let row = |heat: &Heat| {
            let against = |direction| {
                let speeds =
                    peers.iter().filter_map(|&peer| Some((heat.speed(peer, direction)?, peer)));
                let (fastest, peer) = speeds.max_by(|a, b| a.0.total_cmp(&b.0))?;
                let speed = heat.speed(ours, direction)?;
                Some([figure(speed), format!("{} × {peer}", figure(speed / fastest))])
            };
            let [decode, decode_ratio] = against(Direction::Decode)?;
            let [encode, encode_ratio] = against(Direction::Encode)?;
            let bits = format!("{:.3}", heat.bits_per_symbol(ours)?);
            Some([
                heat.input.to_owned(),
                ours.to_string(),
                bits,
                decode,
                decode_ratio,
                encode,
                encode_ratio,
            ])
        };
        self.headline.extend(heats.iter().filter_map(row));
    }

    pub(crate) fn chart(
        &mut self,
        name: &str,
        title: &str,
        heats: &[Heat],
        coders: &[Coder],
        way: Direction,
    ) {
        let mut chart = BarChart::new(title, "million symbols a second");
        let mut is_empty = true;
        for heat in heats {
            for &coder in coders {
                if let Some(speed) = heat.speed(coder, way) {
                    chart.bar(heat.input, &coder.to_string(), speed);
                    is_empty = false;
                }
            }
        }
        if !is_empty {
            self.details.push(Detail::Chart(format!("codec-{name}-{way}"), chart));
        }
    }

    pub(crate) fn grid(&mut self, grid: Grid<'_>) {
        if !grid.table.is_empty() {
            self.text(grid.table.to_string().trim_end());
        }
    }

    pub(crate) fn print(self, options: &Options) -> Result<()> {
        if !self.headline.is_empty() {
            let header = ["File", "Coder", "Bits a symbol", "Decode", "Against the fastest peer"];
            let mut table = Table::new(header.into_iter().chain(["Encode", header[4]]));
            for row in self.headline {
                table.row(row);
            }
            let data = if options.corpus().is_synthetic() { ", on synthetic data" } else { "" };
            println!("<!-- begin headline -->\n\n{table}");
            println!("Speeds are millions of symbols a second on one thread{data}.\n");
            println!("<!-- end headline -->\n");
        }
        println!("### Targets\n\n{}", targets_table(self.verdicts));
        for detail in self.details {
            match detail {
                Detail::Text(text) => println!("{text}\n"),
                Detail::Chart(name, chart) => options.show_chart(&name, &chart)?,
            }
        }
        Ok(())
    }
}

/// A table with a column for each input, and one for their geometric mean.
pub(crate) struct Grid<'a> {
    heats: &'a [Heat],
    table: Table,
    show: fn(f64) -> String,
}

impl<'a> Grid<'a> {
    /// Every coder's speed.
    pub(crate) fn of_speeds(heats: &'a [Heat], direction: Direction) -> Self {
        let mut grid = Self::new(heats, &format!("Million symbols a second, {direction}"), figure);
        let mut coders = Vec::new();
        for coder in heats.iter().flat_map(Heat::coders) {
            if !coders.contains(&coder) {
                coders.push(coder);
                grid.row(coder, |heat| heat.speed(coder, direction));
            }
        }
        grid
    }

    pub(crate) fn of_sizes(heats: &'a [Heat], coders: &[Coder]) -> Self {
        let mut grid = Self::new(heats, "Bits a symbol", |bits| format!("{bits:.3}"));
        for &coder in coders {
            grid.row(coder, |heat| heat.bits_per_symbol(coder));
        }
        grid
    }

    fn new(heats: &'a [Heat], corner: &str, show: fn(f64) -> String) -> Self {
        let inputs = heats.iter().map(|heat| heat.input);
        let mean = (heats.len() > 1).then_some("Mean");
        Self { heats, table: Table::new([corner].into_iter().chain(inputs).chain(mean)), show }
    }

    /// Adds a row unless nothing in it was measured, and returns its values.
    pub(crate) fn row(
        &mut self,
        name: impl Display,
        value: impl Fn(&Heat) -> Option<f64>,
    ) -> Vec<Option<f64>> {
        let values: Vec<Option<f64>> = self.heats.iter().map(value).collect();
        if values.iter().any(Option::is_some) {
            let mean = values.iter().copied().collect::<Option<Vec<_>>>().map(geometric_mean);
            let mean = (values.len() > 1).then_some(mean);
            let cells = values.iter().chain(&mean).map(|value| value.map_or("–".into(), self.show));
            self.table.row([name.to_string()].into_iter().chain(cells));
        }
        values
    }
}
