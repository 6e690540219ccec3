//! `hc count`

use std::fmt::Display;
use std::io::Read;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use hc_core::{Histogram, Symbol};

use crate::columns::plural;
use crate::files::{Source, print};
use crate::status::tell;

/// Bytes read at a time: a multiple of every symbol's width.
const CHUNK: u64 = 1 << 20;

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc count notes.txt | hc code
  hc count --symbols u16 shard-*.u16 > tokens.csv")]
pub(crate) struct Command {
    /// The files, whose counts add up; - or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<Source>,
    /// What to count
    #[arg(long, value_name = "KIND", default_value = "u8")]
    symbols: Kind,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Kind {
    /// Bytes
    U8,
    /// Little-endian 16-bit numbers
    U16,
    /// Little-endian 32-bit numbers
    U32,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self.symbols {
            Kind::U8 => count_numbers(&self.files, u8::from_le_bytes),
            Kind::U16 => count_numbers(&self.files, u16::from_le_bytes),
            Kind::U32 => count_numbers(&self.files, u32::from_le_bytes),
        }
    }
}

fn count_numbers<S: Symbol + Display, const WIDTH: usize>(
    files: &[Source],
    from_bytes: impl Fn([u8; WIDTH]) -> S,
) -> Result<()> {
    let mut histogram = Histogram::<S>::new();
    let (mut bytes, mut symbols) = (Vec::new(), Vec::new());
    for source in files {
        let input = source.open_data()?;
        while (&input.file).take(CHUNK).read_to_end(&mut bytes).context(source.clone())? > 0 {
            let (whole, tail) = bytes.as_chunks();
            symbols.clear();
            symbols.extend(whole.iter().map(|&symbol| from_bytes(symbol)));
            histogram.add(&symbols);
            bytes.drain(..bytes.len() - tail.len());
        }
        if !bytes.is_empty() {
            let tail = plural(bytes.len() as u64, "byte");
            tell(format_args!("{source}: note: {tail} after the last whole symbol, not counted"));
            bytes.clear();
        }
    }
    print(|out| {
        writeln!(out, "symbol,weight")?;
        histogram.iter().try_for_each(|(symbol, count)| writeln!(out, "{symbol},{count}"))
    })
}
