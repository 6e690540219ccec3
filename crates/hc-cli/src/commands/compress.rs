//! `hc compress`

use anyhow::{Result, ensure};
use clap::Args;

use super::codec::{Batch, Book, Encoding, Target};
use super::stream::Compressor;
use crate::files::{Content, Source};
use crate::progress::Progress;
use crate::status::for_each;

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc compress data.bin                      write data.bin.hc
  hc compress --symbols u16 tokens.bin -o tokens.hc
  tar c logs | hc compress > logs.tar.hc
  hc compress --symbols u16 --code v1.book shard-*.u16

HC_KERNEL=avx512|avx2|neon|portable pins the kernel. Every kernel writes the same bytes.")]
pub(crate) struct Command {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    encoding: Encoding,
    /// Leave out the checksums of the data, so that damage may go unnoticed
    #[arg(long)]
    no_check: bool,
    #[command(flatten)]
    batch: Batch,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        self.target.check(&self.batch)?;
        self.encoding.check(&self.batch)?;
        let mut options = self.encoding.options()?.checksums(!self.no_check);
        let book = self.batch.book()?;
        if let Some(book) = &book {
            options = options.shared_table(book.table.clone());
        }
        let mut compressor = Compressor::new(options, self.batch.start_threads()?);
        for_each(&self.batch.files, |source| self.compress(source, &mut compressor, book.as_ref()))
    }

    fn compress(
        &self,
        source: &Source,
        compressor: &mut Compressor,
        book: Option<&Book>,
    ) -> Result<()> {
        let input = source.open_data()?;
        let path = self.target.path(&self.batch, source, |path| {
            ensure!(input.size().is_some(), "not a regular file; pass -o OUT or -c");
            let mut name = path.as_os_str().to_owned();
            name.push(".hc");
            Ok(Some(name.into()))
        })?;
        let mut output = self.target.open(path.as_deref(), Content::Binary, &input, book)?;
        let progress = Progress::new(&input, !self.batch.quiet && !output.is_terminal());
        let copied = compressor.copy(&input, progress.reader(), &mut output);
        copied.map_err(|error| self.batch.explain(source, error))?;
        progress.finish(output)
    }
}
