//! `hc decompress`

use std::io::{BufReader, Read};

use anyhow::Result;
use clap::Args;
use hc_codec::MAGIC;

use super::codec::Batch;
use super::part::Part;
use super::stream::pump;
use super::target::{Product, Target};

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc decompress data.bin.hc                 write data.bin
  hc decompress -c logs.tar.hc | tar x
  hc decompress book.txt.hc --range 1000..1200
  hc decompress model.safetensors.hc --tensor lm_head.weight -o head.bin
  hc decompress --base step-1.safetensors step-2.safetensors.hc
  hc decompress --code v2.book shard-*.hc")]
pub(crate) struct Command {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    part: Part,
    #[command(flatten)]
    batch: Batch,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        run(&self.batch, &self.target, &self.part)
    }
}

pub(super) fn run(batch: &Batch, target: &Target, part: &Part) -> Result<()> {
    let product = if part.is_whole() { Product::Original } else { Product::Part };
    target.check(batch, product)?;
    let mut decompressor = batch.decompressor()?;
    target.write_each(batch, product, Some(decompressor.crew()), |input, progress, output| {
        if product == Product::Part {
            return part.copy(input, decompressor.options(), output);
        }
        let (mut reader, mut start) = (progress.reader(&input.file), Vec::new());
        let may_be_plain = target.force && output.is_stdout();
        if may_be_plain {
            reader.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
        }
        let all = start.as_slice().chain(reader);
        // Even a part of the magic number is more likely a cut frame than a plain file.
        if may_be_plain && (start.is_empty() || !MAGIC.starts_with(&start)) {
            return Ok(pump(BufReader::with_capacity(1 << 17, all), output).map(drop)?);
        }
        decompressor.copy(input, all, output).map(drop)
    })
}
