//! Measures hc beside its peers, one section at a time, and checks every result.

mod arrays;
mod building;
mod bytes;
mod checkpoints;
mod command;
mod core;
mod forest;
mod growth;
mod known;
mod pram;
mod repeats;
mod search;
mod skeleton;
mod streams;
mod succinct;
mod wide;
mod windows;
mod words;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;
use hc_benches::{Corpus, Report};
use hc_codec::Kernel;

/// A name, the title of its page, and what measures it.
type Section = (&'static str, &'static str, fn(&mut Report) -> Result<()>);

const SECTIONS: [Section; 16] = [
    ("repeats", "Everyday files, and other repeats", repeats::run),
    ("bytes", "Bytes", bytes::run),
    ("command", "The command, and the memory of streams", command::run),
    ("arrays", "Arrays", arrays::run),
    ("checkpoints", "Checkpoints", checkpoints::run),
    ("wide", "Tokens and other wide symbols", wide::run),
    ("windows", "Windows of tokens", windows::run),
    ("search", "Search", search::run),
    ("words", "Text by words", words::run),
    ("building", "Building codes", building::run),
    ("core", "hc-core", self::core::run),
    ("skeleton", "hc-skeleton", skeleton::run),
    ("forest", "hc-forest", forest::run),
    ("pram", "hc-pram", pram::run),
    ("succinct", "hc-succinct", succinct::run),
    ("growth", "Growth", growth::run),
];

/// Measures hc beside its peers. Prints a page of Markdown, and the targets on standard error.
#[derive(Parser)]
struct Arguments {
    /// What to measure; without it, the sections are listed
    #[arg(value_parser = SECTIONS.map(|section| section.0))]
    section: Option<String>,
    /// The corpus folder; without one, seeded synthetic data stands in
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// The folder that benches/corpus/others.py fills, if it is not the corpus's `others`
    #[arg(long, value_name = "DIR", requires = "corpus")]
    others: Option<PathBuf>,
    /// Time each contestant only briefly, and shorten the largest inputs
    #[arg(long)]
    quick: bool,
    /// Measure only the inputs whose name contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// Write the chart into this folder, and link to it as ../charts/SECTION.svg
    #[arg(long, value_name = "DIR")]
    charts: Option<PathBuf>,
    /// Measure nothing: print the README's table from the pages in this folder, and write its chart
    #[arg(long, value_name = "DIR", requires = "charts", conflicts_with = "section")]
    headline: Option<PathBuf>,
    /// What the page calls this machine
    #[arg(long, value_name = "TEXT", default_value = "this machine")]
    machine: String,
}

fn main() -> Result<()> {
    let Arguments { section, corpus, others, quick, only, charts, headline, machine } =
        Arguments::parse();
    if let (Some(pages), Some(charts)) = (headline, &charts) {
        let read =
            |section: &str| Ok(std::fs::read_to_string(pages.join(format!("{section}.md")))?);
        let (table, chart) = hc_benches::headline(read)?;
        println!("{table}");
        return Ok(std::fs::write(charts.join("headline.svg"), chart)?);
    }
    let Some((name, title, run)) = SECTIONS.iter().find(|s| Some(s.0) == section.as_deref()) else {
        SECTIONS.iter().for_each(|section| println!("{}", section.0));
        return Ok(());
    };
    let data = if corpus.is_none() { ", on synthetic data" } else { "" };
    let care = if quick { ", only briefly" } else { "" };
    let mut report = Report::new(Corpus::new(corpus).with_others(others), quick, only);
    run(&mut report)?;

    println!(
        "# {title}\n\nMeasured on {machine}, with the {} kernel{data}{care}.\n",
        Kernel::best()
    );
    if let (Some(folder), Some((title, svg))) = (charts, report.chart()) {
        let path = folder.join(format!("{name}.svg"));
        std::fs::write(&path, svg).with_context(|| format!("cannot write {}", path.display()))?;
        println!("![{title}](../charts/{name}.svg)\n");
    }
    print!("{report}");
    if let Some(targets) = report.targets() {
        eprintln!("## Targets of {name}\n\n{targets}");
    }
    Ok(())
}
