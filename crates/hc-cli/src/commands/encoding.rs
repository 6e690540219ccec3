//! The encoder's options, which `hc`, `hc compress` and `hc bench` share.

use anyhow::Result;
use clap::{Args, ValueEnum};
use hc_codec::{Description, EncodeOptions, Symbols};

use super::codec::{Batch, kernel};
use crate::status::usage;

/// How the encoder treats its input.
#[derive(Args, Debug)]
pub(super) struct Encoding {
    /// How the bytes are cut into symbols
    #[arg(long, value_name = "KIND", default_value = "auto")]
    symbols: Kind,
    /// The input is one bare array of this NumPy type, such as float32, bfloat16 or '>i2'
    #[arg(long, value_name = "NAME")]
    dtype: Option<Description>,
    /// Count every symbol and use exactly optimal codes, rather than sample and round for speed
    #[arg(long)]
    exact: bool,
    /// Code in blocks of 16 KiB, without repeats: larger, but quicker to read at random
    #[arg(long)]
    small_blocks: bool,
    /// Look for repeats wherever they pay, even in an array or with --symbols
    #[arg(long, overrides_with = "no_repeats", conflicts_with = "small_blocks")]
    repeats: bool,
    /// Look for no repeats, so that ranges and searches stay quick
    #[arg(long)]
    no_repeats: bool,
    /// How hard to look for repeats, also written -1 to -19; 9 and above include --exact [default: 3]
    #[arg(long, value_name = "N", overrides_with_all = ["fast", "best"])]
    level: Option<u8>,
    /// Level 1
    #[arg(long, overrides_with = "best")]
    fast: bool,
    /// Level 9, as in gzip
    #[arg(long)]
    best: bool,
    /// The digits of a level, which reaches the parser as `--level` too.
    #[arg(short = '0', short_aliases = ['1', '2', '3', '4', '5', '6', '7', '8', '9'], hide = true)]
    digits: bool,
    /// zstd's key to its levels -20 to -22, which need none here
    #[arg(long)]
    ultra: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// As a safetensors or .npy header says, or whichever suits a sample; with --code, the narrowest that holds its symbols
    Auto,
    /// Bytes
    U8,
    /// Little-endian 16-bit numbers
    U16,
    /// Little-endian 32-bit numbers
    U32,
    /// Words, and the separators between them
    Words,
}

impl Encoding {
    pub(super) fn check(&self, batch: &Batch) -> Result<()> {
        if self.symbols == Kind::Words && batch.book().is_some() {
            return Err(usage(
                "--code cannot be used with --symbols words: each file keeps its own vocabulary",
            ));
        }
        if self.repeats && batch.book().is_some() {
            return Err(usage("--repeats cannot be used with --code: a book has no code for them"));
        }
        if self.dtype.is_some() && batch.book().is_some() {
            return Err(usage("--dtype cannot be used with --code; --symbols gives the width"));
        }
        if batch.base().is_some() && (self.symbols != Kind::Auto || batch.book().is_some()) {
            return Err(usage("--base cannot be used with --symbols or --code; try --dtype"));
        }
        Ok(())
    }

    /// Whether it is left to a file's header to say what its bytes are.
    pub(super) fn heeds_headers(&self) -> bool {
        self.symbols == Kind::Auto && self.dtype.is_none()
    }

    pub(super) fn options(&self) -> Result<EncodeOptions> {
        let symbols = match self.symbols {
            Kind::Auto => Symbols::Auto,
            Kind::U8 => Symbols::U8,
            Kind::U16 => Symbols::U16,
            Kind::U32 => Symbols::U32,
            Kind::Words => Symbols::Words,
        };
        let level = self.level.or(self.fast.then_some(1)).or(self.best.then_some(9));
        let repeats = (self.repeats || self.no_repeats).then_some(self.repeats);
        let options = EncodeOptions::new().symbols(symbols).exact(self.exact);
        let options = level.into_iter().fold(options, EncodeOptions::level);
        let options = repeats.into_iter().fold(options, EncodeOptions::repeats);
        let options = options.small_blocks(self.small_blocks).kernel(kernel()?);
        match &self.dtype {
            None => Ok(options),
            Some(dtype) if self.symbols == Kind::Auto => Ok(options.describe(dtype.clone())),
            Some(_) => Err(usage("--dtype cannot be used with --symbols: pass one of them")),
        }
    }
}
