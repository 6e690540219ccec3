//! `hc test`

use std::io;

use anyhow::Result;
use clap::Args;

use super::codec::Batch;
use crate::columns::plural;
use crate::files::print;
use crate::progress::{Progress, Verbosity};
use crate::status::{for_each, log};

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc test backup/*.hc
  hc test --code v2.book shard-*.hc")]
pub(crate) struct Command {
    #[command(flatten)]
    batch: Batch,
}

/// Who hears that a file is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// Standard output, unless `-q` is given.
    Printed,
    /// Standard error, if `-v` is given, as with `gzip -t`.
    OnRequest,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        run(&self.batch, Verdict::Printed, false)
    }
}

pub(super) fn run(batch: &Batch, verdict: Verdict, follows_links: bool) -> Result<()> {
    let mut decompressor = batch.decompressor()?;
    let (sources, verbosity) = (batch.compressed_sources(follows_links)?, batch.verbosity());
    let is_printed = verdict == Verdict::Printed && verbosity != Verbosity::Quiet;
    if is_printed {
        sources.iter().flatten().try_for_each(|source| source.check_not_stdout())?;
    }
    for_each(sources, |source| {
        let input = source?.open_unchecked()?;
        let reader = Progress::new(&input, verbosity, true).reader(&input.file);
        let length = decompressor.copy(&input, reader, &mut io::sink());
        let length = length.map_err(|error| batch.explain(&input.source, error))?;
        input.check_unchanged(verbosity, false)?;
        let line = format!("{}: OK, {}", input.source, plural(length, "byte"));
        if is_printed {
            // The verdict is in the exit status, so a closed pipe must not cut the test short.
            let _ = print(|out| writeln!(out, "{line}"));
        } else if verbosity == Verbosity::Verbose {
            log(line);
        }
        Ok(())
    })
}
