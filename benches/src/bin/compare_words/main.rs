//! Text coded by words, beside zstd and gzip; and how well the kind of symbols is chosen.

mod choice;
mod memory;
mod passages;
mod texts;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use hc_benches::{Options, targets_table};
use hc_codec::{EncodeOptions, Encoder, Symbols};

/// The text that the targets are about.
const TEXT: &str = "kjv.txt";

/// Measures hc-codec's words beside zstd and gzip, and prints Markdown.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Measure only these parts
    #[arg(long, value_enum, value_delimiter = ',')]
    part: Vec<Part>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Size and speed on whole texts
    Texts,
    /// Short passages at random places
    Passages,
    /// The automatic choice of symbols
    Choice,
    /// The memory of streams
    Memory,
}

/// The frame of `bytes`, with the default options but for `symbols`.
fn frame(symbols: Symbols, bytes: &[u8]) -> Result<Vec<u8>> {
    let mut frame = Vec::new();
    Encoder::new(EncodeOptions::new().symbols(symbols)).compress(bytes, &mut frame)?;
    Ok(frame)
}

fn main() -> Result<()> {
    let Arguments { options, part } = Arguments::parse();
    let parts = if part.is_empty() { Part::value_variants() } else { &part };
    let mut verdicts = Vec::new();
    for part in parts {
        let measure = match part {
            Part::Texts => texts::measure,
            Part::Passages => passages::measure,
            Part::Choice => choice::measure,
            Part::Memory => memory::measure,
        };
        verdicts.extend(measure(&options)?);
    }
    print!("### Targets for words\n\n{}", targets_table(verdicts));
    Ok(())
}
