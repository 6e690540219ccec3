//! `hc decompress`

use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::Args;
use hc_codec::{DecodeOptions, Error, Reader, SeekableReader};

use super::codec::{Batch, Book, Target};
use super::stream::{Decompressor, pump};
use crate::files::{Content, Input, Output, Source};
use crate::progress::Progress;
use crate::status::for_each;

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc decompress data.bin.hc                 write data.bin
  hc decompress -c logs.tar.hc | tar x
  hc decompress book.txt.hc --range 1000..1200
  hc decompress --code v2.book shard-*.hc")]
pub(crate) struct Command {
    #[command(flatten)]
    target: Target,
    /// Only these bytes of the original, END excluded, to standard output unless -o is given
    #[arg(long, value_name = "START..END")]
    range: Option<Range>,
    #[command(flatten)]
    batch: Batch,
}

/// `START..END`, where either may be left out.
#[derive(Clone, Copy, Debug)]
struct Range {
    start: u64,
    end: Option<u64>,
}

impl FromStr for Range {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const FORM: &str = "expected bytes as in 1000..1200, 1000.. or ..1200";
        let bound = |text: &str| (!text.is_empty()).then(|| text.parse()).transpose().context(FORM);
        let (start, end) = text.split_once("..").context(FORM)?;
        let range = Self { start: bound(start)?.unwrap_or(0), end: bound(end)? };
        ensure!(range.end.is_none_or(|end| end >= range.start), "END is before START");
        Ok(range)
    }
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        self.target.check(&self.batch)?;
        let book = self.batch.book()?;
        let mut decompressor = self.batch.decompressor(book.as_ref())?;
        for_each(&self.batch.files, |source| {
            self.decompress(source, &mut decompressor, book.as_ref())
        })
    }

    fn decompress(
        &self,
        source: &Source,
        decompressor: &mut Decompressor,
        book: Option<&Book>,
    ) -> Result<()> {
        let input = source.open_data()?;
        // A part of the original must not pass for the whole, under its name.
        let by_default =
            |path: &Path| self.range.is_none().then(|| original_name(path)).transpose();
        let path = self.target.path(&self.batch, source, by_default)?;
        let mut output = self.target.open(path.as_deref(), Content::Unknown, &input, book)?;
        let explain = |error| self.batch.explain(source, error);
        if let Some(range) = self.range {
            range.copy(&input, decompressor.options(), &mut output).map_err(explain)?;
            return output.finish();
        }
        let progress = Progress::new(&input, !self.batch.quiet && !output.is_terminal());
        decompressor.copy(&input, progress.reader(), &mut output).map_err(explain)?;
        progress.finish(output)
    }
}

fn original_name(path: &Path) -> Result<PathBuf> {
    ensure!(
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hc")),
        "the name does not end in .hc; pass -o OUT or -c"
    );
    Ok(path.with_extension(""))
}

impl Range {
    fn copy(self, input: &Input, options: DecodeOptions, output: &mut Output) -> Result<(), Error> {
        let Self { start, end } = self;
        let mut file = &input.file;
        if input.size().is_some() && file.stream_position()? == 0 {
            let mut reader = SeekableReader::new(file, options)?;
            let end = end.unwrap_or(reader.length().max(start));
            pump(reader.range(start..end)?, output)?;
            return Ok(());
        }
        // A pipe cannot seek, so what comes before the range is decoded and dropped.
        let mut reader = Reader::new(file, options);
        let mut length = pump(reader.by_ref().take(start), &mut io::sink())?;
        length += pump(reader.take(end.map_or(u64::MAX, |end| end - start)), output)?;
        let end = end.unwrap_or(start);
        if length < end { Err(Error::RangeOutOfBounds { start, end, length }) } else { Ok(()) }
    }
}
