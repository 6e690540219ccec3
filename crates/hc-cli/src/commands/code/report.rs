//! A code as a table with a summary, or as JSON.

use std::borrow::Cow;
use std::io::{self, Write};

use hc_forest::MaryCodeword;
use hc_weights::{Decimal, Weights};

use super::build::Built;
use crate::columns::{Align, Facts, Table};
use crate::commands::summary::Summary;
use crate::escape;

#[derive(Debug)]
pub(super) struct Report<'a> {
    weights: &'a Weights,
    built: &'a Built,
    summary: Summary,
    is_forest: bool,
    // These three are over the weights, and in digits of the code's arity.
    cost: Decimal,
    mean_length: f64,
    entropy: f64,
}

#[derive(Debug)]
struct Row<'a> {
    symbol: Cow<'a, str>,
    /// A typed book may have none.
    weight: Option<Decimal>,
    codeword: Option<MaryCodeword<'a>>,
}

impl Row<'_> {
    fn length(&self) -> u8 {
        self.codeword.map_or(0, |codeword| codeword.length())
    }

    fn digits(&self) -> String {
        self.codeword.map(|codeword| codeword.to_string()).unwrap_or_default()
    }
}

fn entropy_bits(weights: &[u64], total: u128) -> f64 {
    let shares = weights.iter().filter(|&&weight| weight > 0).map(|&w| w as f64 / total as f64);
    shares.map(|share| share * share.recip().log2()).sum()
}

impl<'a> Report<'a> {
    pub(super) fn new(weights: &'a Weights, built: &'a Built, show_trees: bool) -> Self {
        let (mut cost, mut total) = (0, 0);
        for (symbol, &weight) in weights.values().iter().enumerate() {
            let length = built.codeword(weights, symbol).map_or(0, |codeword| codeword.length());
            cost += u128::from(weight) * u128::from(length);
            total += u128::from(weight);
        }
        let code = built.code();
        Self {
            weights,
            built,
            summary: Summary::new(code),
            is_forest: show_trees || code.trees() > 1,
            cost: weights.unscale(cost),
            mean_length: cost as f64 / total as f64,
            entropy: entropy_bits(weights.values(), total) / f64::from(code.arity().get()).log2(),
        }
    }

    /// The entries that the book had, if one was extended, and then the other symbols in input order.
    fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        let (weights, built) = (self.weights, self.built);
        let base = match built {
            Built::New { .. } => None,
            Built::Extended { book, old } => Some((book, *old)),
        };
        let old =
            base.into_iter().flat_map(|(book, old)| book.entries().take(old)).map(|entry| Row {
                symbol: entry.symbol().into(),
                weight: entry.weight().map(Decimal::from),
                codeword: Some(entry.codeword()),
            });
        let is_old = move |name: &str| {
            base.is_some_and(|(book, old)| {
                book.get(name).is_some_and(|e| (e.index() as usize) < old)
            })
        };
        let new = (0..weights.values().len()).map(move |symbol| Row {
            symbol: weights.name(symbol),
            weight: Some(weights.weight(symbol)),
            codeword: built.codeword(weights, symbol),
        });
        old.chain(new.filter(move |row| !is_old(&row.symbol)))
    }

    /// The entropy bounds the mean length of one tree only. Rounding must not make the gap negative.
    fn redundancy(&self) -> Option<f64> {
        (self.built.code().trees() == 1).then_some((self.mean_length - self.entropy).max(0.0))
    }

    fn generations(&self) -> Vec<usize> {
        match self.built {
            Built::New { .. } => vec![self.summary.codewords() as usize],
            Built::Extended { book, .. } => book.generations().to_vec(),
        }
    }

    pub(super) fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut columns =
            vec![("symbol", Align::Left), ("weight", Align::Right), ("length", Align::Right)];
        columns.extend(self.is_forest.then_some(("tree", Align::Right)));
        columns.push(("codeword", Align::Left));
        let cells = |row: Row<'_>| {
            let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".into());
            let mut cells = vec![
                escape::symbol(&row.symbol).into_owned(),
                or_dash(row.weight.map(|weight| weight.to_string())),
                row.length().to_string(),
            ];
            if self.is_forest {
                cells.push(or_dash(row.codeword.map(|codeword| codeword.tree().to_string())));
            }
            cells.push(or_dash(row.codeword.map(|codeword| codeword.to_string())));
            cells
        };
        Table::new(&columns).write(self.rows().map(cells), out)?;
        writeln!(out)
    }

    pub(super) fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let unit = self.summary.unit();
        let per_symbol = |digits: f64| format!("{digits:.6} {unit}s per symbol");
        let mut facts = Facts::default();
        self.summary.add_alphabet(&mut facts);
        if let Built::Extended { book, old } = self.built {
            facts.add("added", indicatif::HumanCount((book.len() - old) as u64));
        }
        facts.add("cost", self.cost);
        facts.add("entropy", per_symbol(self.entropy));
        facts.add("mean length", per_symbol(self.mean_length));
        if let Some(redundancy) = self.redundancy() {
            facts.add("redundancy", per_symbol(redundancy));
        }
        self.summary.add_shape(&mut facts);
        facts.write(out)
    }

    /// A line for each symbol, written as it is made: there may be millions.
    pub(super) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut head = serde_json::to_value(&self.summary)?;
        head["entropy"] = self.entropy.into();
        head["mean_length"] = self.mean_length.into();
        head["redundancy"] = self.redundancy().into();
        head["generations"] = self.generations().into();
        if let Built::New { skeleton_proven: Some(is_proven), .. } = *self.built {
            head["skeleton_proven"] = is_proven.into();
        }
        writeln!(out, "{{")?;
        for (key, value) in head.as_object().into_iter().flatten() {
            writeln!(out, "  \"{key}\": {value},")?;
        }
        write!(out, "  \"cost\": {},\n  \"symbols\": [", self.cost)?;
        for (index, row) in self.rows().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(out, "{comma}\n    {{\"symbol\": {}", escape::json(&row.symbol))?;
            if let Some(weight) = row.weight {
                write!(out, ", \"weight\": {weight}")?;
            }
            write!(out, ", \"length\": {}, \"codeword\": \"{}\"", row.length(), row.digits())?;
            if let Some(codeword) = row.codeword.filter(|_| self.is_forest) {
                write!(out, ", \"tree\": {}", codeword.tree())?;
            }
            write!(out, "}}")?;
        }
        writeln!(out, "\n  ]\n}}")
    }
}
