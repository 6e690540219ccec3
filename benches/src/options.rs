//! The arguments that every comparison takes.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;

use crate::{Chart, Corpus, Timer};

/// Measures one crate beside its peers, and prints Markdown.
#[derive(Debug, Clone, Parser)]
pub struct Options {
    /// The corpus folder; without one, seeded synthetic data stands in
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Time each contestant only briefly
    #[arg(long)]
    quick: bool,
    /// Measure only the inputs whose name contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// Write the charts into this folder, and link to them as charts/NAME.svg
    #[arg(long, value_name = "DIR")]
    charts: Option<PathBuf>,
}

impl Options {
    /// The corpus that `--corpus` names, or the synthetic one.
    pub fn corpus(&self) -> Corpus {
        Corpus::new(self.corpus.clone())
    }

    /// A timer with the budget that `--quick` asks for.
    pub fn timer(&self) -> Timer {
        if self.quick { Timer::QUICK } else { Timer::THOROUGH }
    }

    /// Whether `--quick` was given.
    pub fn is_quick(&self) -> bool {
        self.quick
    }

    /// Whether `--only` lets the input called `name` through.
    pub fn selects(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|part| name.contains(part))
    }

    /// With `--charts`, writes `name.svg` and prints the Markdown that shows it.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn show_chart(&self, name: &str, chart: &impl Chart) -> Result<()> {
        let Some(folder) = &self.charts else { return Ok(()) };
        let path = folder.join(format!("{name}.svg"));
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(&path, chart.to_svg()))
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("![{}](charts/{name}.svg)\n", chart.title());
        Ok(())
    }
}
