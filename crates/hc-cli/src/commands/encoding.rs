//! The encoder's options, which `hc`, `hc compress` and `hc bench` share.

use std::str::FromStr;

use anyhow::Result;
use clap::{Args, ValueEnum};
use hc_codec::{Description, Dtype, EncodeOptions, Symbols};

use super::codec::{Batch, kernel};
use crate::columns::plural;
use crate::status::usage;

/// NumPy's limit, and the format's.
const MAX_AXES: usize = 64;

/// How the encoder treats its input.
#[derive(Args, Debug)]
pub(super) struct Encoding {
    /// How the bytes are cut into symbols
    #[arg(long, value_name = "KIND", default_value = "auto")]
    symbols: Kind,
    /// The input is one bare array of this NumPy type, such as float32, bfloat16 or '>i2', or of records, such as float16,32int8
    #[arg(long, value_name = "NAME")]
    dtype: Option<Description>,
    /// The array's length along each axis, in C order; the first may be -1. Without --dtype it is of bytes
    #[arg(long, value_name = "N,N,…", allow_hyphen_values = true)]
    shape: Option<Shape>,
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
    /// As a safetensors, GGUF or .npy header says, in a zip or tar too, or whichever suits a sample; with --code, the narrowest that holds its symbols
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

#[derive(Clone, Debug)]
struct Shape(Vec<u64>);

impl FromStr for Shape {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let axis = |(index, length): (usize, &str)| match length.trim() {
            "-1" if index == 0 => Ok(Description::ANY_LENGTH),
            length => {
                length.parse().ok().filter(|&it| it < Description::ANY_LENGTH).ok_or_else(|| {
                    "expected lengths with commas between them, of which only the first may be -1"
                        .to_owned()
                })
            }
        };
        match text.split(',').enumerate().map(axis).collect::<Result<Vec<_>, _>>()? {
            axes if axes.len() > MAX_AXES => Err(format!("there may be at most {MAX_AXES} axes")),
            axes => Ok(Self(axes)),
        }
    }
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
        if let Some((_, flag)) = self.declared().filter(|_| batch.book().is_some()) {
            return Err(usage(format!(
                "{flag} cannot be used with --code; --symbols gives the width"
            )));
        }
        if !batch.bases().is_empty() && (self.symbols != Kind::Auto || batch.book().is_some()) {
            return Err(usage("--base cannot be used with --symbols or --code; try --dtype"));
        }
        Ok(())
    }

    /// Whether it is left to a file's header to say what its bytes are.
    pub(super) fn heeds_headers(&self) -> bool {
        self.symbols == Kind::Auto && self.declared().is_none()
    }

    /// What the input is said to be, and an option that says so.
    fn declared(&self) -> Option<(Description, &'static str)> {
        let (array, flag) = match &self.dtype {
            Some(dtype) => (dtype.clone(), "--dtype"),
            None => (Description::new(Dtype::U8), self.shape.as_ref().map(|_| "--shape")?),
        };
        Some((
            self.shape.iter().fold(array, |array, shape| array.with_shape(shape.0.clone())),
            flag,
        ))
    }

    /// A note for an input of `size` bytes that is not the array that `--shape` says.
    pub(super) fn misfit(&self, size: u64) -> Option<String> {
        let (array, _) = self.declared().filter(|(array, _)| !array.fits(size))?;
        Some(format!("{} of {array} do not have that --shape", plural(size, "byte")))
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
        match self.declared() {
            None => Ok(options),
            Some((array, _)) if self.symbols == Kind::Auto => Ok(options.describe(array)),
            Some((_, flag)) => {
                Err(usage(format!("{flag} cannot be used with --symbols: pass one of them")))
            }
        }
    }
}
