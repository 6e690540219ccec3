//! `hc compress`

use anyhow::Result;
use clap::Args;
use hc_codec::DecodeOptions;
use hc_tensor::Summary;

use super::base::BaseFile;
use super::codec::{Batch, kernel};
use super::encoding::Encoding;
use super::stream::{Compressor, compressed_members};
use super::target::{Product, Target};

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc compress data.bin                      write data.bin.hc
  hc compress -19 server.log                smaller, and slower to write
  hc compress --symbols u16 tokens.bin -o tokens.hc
  hc compress --dtype float32 samples.bin
  hc compress --dtype '>i2' --shape -1,2 stereo.pcm
  hc compress --base step-1.safetensors step-2.safetensors
  tar c logs | hc compress > logs.tar.hc
  hc compress --symbols u16 --code v1.book shard-*.u16

HC_KERNEL=avx512|avx2|sse|neon|portable pins the kernel. Every kernel writes the same bytes.")]
pub(crate) struct Command {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    batch: Batch,
}

/// What only compressing takes.
#[derive(Args, Debug)]
pub(super) struct Options {
    #[command(flatten)]
    encoding: Encoding,
    /// Leave out the checksums of the data, so that damage may go unnoticed
    #[arg(long)]
    no_check: bool,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        run(&self.batch, &self.target, &self.options)
    }
}

pub(super) fn run(batch: &Batch, target: &Target, options: &Options) -> Result<()> {
    let Options { encoding, no_check } = options;
    target.check(batch, Product::Frame)?;
    encoding.check(batch)?;
    let options = encoding.options()?.checksums(!no_check);
    let (table, book) = batch.shared_table()?.unzip();
    let base = batch.open_base(&DecodeOptions::new().kernel(kernel()?))?;
    let needed = book.or(base.as_ref().map(BaseFile::as_needed));
    let threads = batch.start_threads();
    let mut with_book =
        table.map(|table| Compressor::new(options.clone().shared_table(table), false, threads));
    let mut compressor = Compressor::new(options, encoding.heeds_headers(), threads);
    target.write_each(batch, Product::Frame, |input, progress, output| {
        if let Some(note) = input.size().and_then(|size| encoding.misfit(size)) {
            batch.verbosity().note(&input.source, note);
        }
        let reader = progress.reader(input);
        let tell = |summary: Summary| {
            let note = compressed_members(summary.compressed_members);
            note.into_iter().for_each(|note| batch.verbosity().note(&input.source, note));
        };
        let Some(needed) = &needed else {
            return compressor.copy(input, None, reader, output).map(tell);
        };
        let (is_itself, reader) = needed.is_same_as(input, reader)?;
        if is_itself {
            let role = needed.role;
            let note = format_args!("compressed without the {role}, as it is the {role} itself");
            batch.verbosity().note(&input.source, note);
            tell(compressor.copy(input, None, reader, output)?);
        } else {
            let compressor = with_book.as_mut().unwrap_or(&mut compressor);
            tell(compressor.copy(input, base.as_ref(), reader, output)?);
        }
        Ok(base.iter().try_for_each(BaseFile::check_unchanged)?)
    })
}
