//! `hc info`

mod codebook;
mod frames;

use std::io::Read;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::book;
use crate::columns::Facts;
use crate::files::{Source, print};

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc info data.bin.hc
  hc info v2.book --json")]
pub(crate) struct Command {
    /// A compressed file or a codebook; - or none is standard input
    #[arg(default_value = "-", hide_default_value = true)]
    file: Source,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// One description, for people and for scripts.
#[derive(Debug)]
struct Description {
    facts: Facts,
    json: serde_json::Value,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        let input = self.file.open_data()?;
        let start = input.read_start(book::START_BYTES)?;
        let Description { facts, json } = if book::recognises(&start) {
            codebook::describe(&book::read_after(start, &input)?)?
        } else {
            match hc_codec::inspect(start.as_slice().chain(&input.file)) {
                Err(hc_codec::Error::NotAFrame) => {
                    bail!("{}: neither an hc frame nor a codebook", self.file)
                }
                frames => frames::describe(&frames.context(self.file.clone())?),
            }
        };
        print(|out| if self.json { writeln!(out, "{json:#}") } else { facts.write(out) })
    }
}
