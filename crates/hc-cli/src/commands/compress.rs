//! `hc compress`

use anyhow::Result;
use clap::Args;
use hc_codec::{DecodeOptions, ReadAt, SharedBase};
use hc_tensor::{Base, Summary};

use super::base::{self, Chain};
use super::codec::{Batch, kernel};
use super::encoding::Encoding;
use super::own_original::role_of;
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
  hc compress --base step-2.safetensors.hc --base step-1.safetensors step-3.safetensors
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
    let chain = batch.open_chain(&DecodeOptions::new().kernel(kernel()?))?;
    let base = chain.as_ref().map(|chain| Base::new(chain.base.clone()).map_err(base::explain));
    let needed = Vec::from_iter(book.into_iter().chain(chain.iter().flat_map(Chain::as_needed)));
    let (threads, verbosity) = (batch.start_threads(), batch.verbosity());
    let with_book =
        table.map(|table| Compressor::new(options.clone().shared_table(table), false, threads));
    let mut alone = Compressor::new(options, encoding.heeds_headers(), threads);
    let mut helped = with_book.or(base.transpose()?.map(|base| alone.against(base)));
    chain.iter().for_each(|chain| chain.note_unused(verbosity));
    let crew = encoding.heeds_headers().then(|| alone.crew(threads));
    target.write_each(batch, Product::Frame, crew, |input, progress, output| {
        if let Some(note) = input.size().and_then(|size| encoding.misfit(size)) {
            batch.verbosity().note(&input.source, note);
        }
        let reader = progress.reader(input);
        let tell = |summary: Summary| {
            let note = compressed_members(summary.compressed_members);
            note.into_iter().for_each(|note| verbosity.note(&input.source, note));
        };
        let Some(helped) = &mut helped else { return alone.copy(input, reader, output).map(tell) };
        let (role, reader) = role_of(input, reader, &needed)?;
        if let Some(role) = role {
            let note = format_args!("compressed without the {role}, as it is the {role} itself");
            verbosity.note(&input.source, note);
            tell(alone.copy(input, reader, output)?);
        } else {
            tell(helped.copy(input, reader, output)?);
        }
        let Some(chain) = &chain else { return Ok(()) };
        chain.check_unchanged()?;
        if !chain.base.take_has_helped() && role.is_none() {
            let is_cut = chain.base.size()? > SharedBase::MAX_SEARCHED;
            let why = if is_cut { "; only its first GiB is searched" } else { "" };
            let note = format_args!("the base saved nothing, and is not needed to decompress{why}");
            verbosity.note(&input.source, note);
        }
        Ok(())
    })
}
