//! `hc test`

use std::io;

use anyhow::Result;
use clap::Args;

use super::codec::Batch;
use crate::columns::plural;
use crate::files::print;
use crate::progress::Progress;
use crate::status::for_each;

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc test backup/*.hc
  hc test --code v2.book shard-*.hc")]
pub(crate) struct Command {
    #[command(flatten)]
    batch: Batch,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        let batch = &self.batch;
        let mut decompressor = batch.decompressor(batch.book()?.as_ref())?.writing_directly();
        for_each(&batch.files, |source| {
            let input = source.open_data()?;
            let reader = Progress::new(&input, !batch.quiet).reader();
            let length = decompressor.copy(&input, reader, &mut io::sink());
            let length = length.map_err(|error| batch.explain(source, error))?;
            if !batch.quiet {
                // The verdict is in the exit status, so a closed pipe must not cut the test short.
                let _ = print(|out| writeln!(out, "{source}: OK, {}", plural(length, "byte")));
            }
            Ok(())
        })
    }
}
