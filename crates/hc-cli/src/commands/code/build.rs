//! Hands the weights to the library that the options call for.

use std::borrow::Cow;

use anyhow::{Result, anyhow};
use clap::{Args, value_parser};
use hc_core::{Huffman, LengthBuilder, LengthLimited, Lengths};
use hc_forest::{Arity, BookError, Codebook, Constraints, MaryCode, MaryCodeword};
use hc_pram::Parallel;
use hc_skeleton::SkeletonCode;
use hc_weights::Weights;

use super::SkeletonLengths;
use crate::columns::plural;
use crate::commands::weights_file::name_limit;
use crate::files::Source;
use crate::status::{tell, usage};

const CONSTRAINTS: [&str; 4] = ["max_length", "trees", "reserve", "extend"];

#[derive(Args, Debug)]
#[command(next_help_heading = "The code (Huffman's unless given)")]
pub(super) struct Recipe {
    /// Allow no codeword longer than L digits
    #[arg(long, value_name = "L", value_parser = value_parser!(u8).range(1..))]
    max_length: Option<u8>,
    /// Use M different digits, from 2 to 65536
    #[arg(long, value_name = "M", value_parser = arity)]
    arity: Option<Arity>,
    /// Share the symbols among F prefix codes
    #[arg(long, value_name = "F", value_parser = trees)]
    pub(super) trees: Option<u32>,
    /// Leave a codeword of this length free, so that the book can be extended
    #[arg(long, value_name = "BITS")]
    reserve: Option<u8>,
    /// Add the new symbols of WEIGHTS to BOOK; those already in it keep their codewords
    #[arg(long, value_name = "BOOK")]
    pub(super) extend: Option<Source>,
    /// Of all optimal codes, take one whose skeleton is smallest
    #[arg(long, conflicts_with_all = CONSTRAINTS)]
    #[arg(conflicts_with_all = ["parallel", "error_exponent", "threads"])]
    skeleton: bool,
    /// Prove the skeleton smallest with a table of at most N states of 2 bytes, or fail
    #[arg(long, value_name = "N", requires = "skeleton")]
    max_states: Option<u64>,
    /// Build Huffman's code on several threads
    #[arg(long, conflicts_with_all = CONSTRAINTS)]
    parallel: bool,
    /// Allow a mean length up to n^-K bits above the best, for n symbols; implies --parallel
    #[arg(long, value_name = "K", conflicts_with_all = CONSTRAINTS)]
    error_exponent: Option<u32>,
    /// Use N threads, or every core for 0; implies --parallel
    #[arg(short = 'T', long, value_name = "N", conflicts_with_all = CONSTRAINTS)]
    threads: Option<usize>,
}

fn arity(text: &str) -> Result<Arity> {
    Ok(Arity::new(text.parse()?)?)
}

fn trees(text: &str) -> Result<u32> {
    Ok(MaryCode::empty_forest(Arity::BINARY, text.parse()?)?.trees())
}

#[derive(Debug)]
pub(super) enum Built {
    /// Its symbols are those of the weights. Only `--skeleton` gives `skeleton_proven`.
    New { code: MaryCode, skeleton_proven: Option<bool> },
    /// The first `old` entries were in the book already.
    Extended { book: Codebook, old: usize },
}

impl Recipe {
    /// Refuses what the parser cannot: `--arity 2` goes with everything, and no other arity does.
    pub(super) fn check(&self) -> Result<()> {
        let binary_only = [
            (self.skeleton, "--skeleton"),
            (self.parallel, "--parallel"),
            (self.error_exponent.is_some(), "--error-exponent"),
            (self.threads.is_some(), "-T"),
        ];
        match binary_only.iter().find(|(is_given, _)| *is_given) {
            Some((_, option)) if self.arity() != Arity::BINARY => {
                Err(usage(format!("{option} cannot be used with an --arity other than 2")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn build(&self, weights: &Weights, base: Option<Codebook>) -> Result<Built> {
        let values = weights.values();
        let code = if let Some(book) = base {
            return self.extend(book, weights);
        } else if self.skeleton {
            let found = SkeletonLengths::search(weights, self.max_states)?;
            let code = MaryCode::from_binary(&SkeletonCode::new(&found.lengths)?.to_code());
            return Ok(Built::New { code, skeleton_proven: Some(found.is_proven) });
        } else if self.parallel || self.error_exponent.is_some() || self.threads.is_some() {
            let exact = Parallel::new().threads(self.threads.unwrap_or(0));
            let builder = self.error_exponent.map_or(exact, |k| exact.error_exponent(k));
            canonical(&builder.lengths(values)?)?
        } else if self.arity() != Arity::BINARY || self.trees.is_some() || self.reserve.is_some() {
            let mut code = MaryCode::empty_forest(self.arity(), self.trees.unwrap_or(1))?;
            code.extend(values, self.constraints()).map_err(name_option)?;
            code
        } else if let Some(limit) = self.max_length {
            canonical(&LengthLimited::new(limit).lengths(values).map_err(name_limit)?)?
        } else {
            canonical(&Huffman.lengths(values)?)?
        };
        Ok(Built::New { code, skeleton_proven: None })
    }

    fn extend(&self, mut book: Codebook, weights: &Weights) -> Result<Built> {
        if self.arity.is_some_and(|arity| arity != book.arity()) {
            let arity = book.arity();
            return Err(usage(format!("--extend keeps the book's arity, {arity}; drop --arity")));
        } else if self.trees.is_some_and(|trees| trees != book.trees()) {
            let trees = plural(book.trees().into(), "tree");
            return Err(usage(format!("--extend keeps the book's {trees}; drop --trees")));
        }
        let old = book.len();
        let known = weights.entries().filter(|(name, _)| book.get(name).is_some()).count();
        book.extend(weights.entries(), self.constraints()).map_err(|error| match error {
            BookError::Code(error) => name_option(error),
            error => error.into(),
        })?;
        if known > 0 {
            let known = plural(known as u64, "symbol");
            tell(format_args!("note: {known} already in the book, with codewords unchanged"));
            if !weights.is_named() {
                tell("note: a bare list names its symbols 0, 1, …; add a column to name them");
            }
        }
        Ok(Built::Extended { book, old })
    }

    fn arity(&self) -> Arity {
        self.arity.unwrap_or(Arity::BINARY)
    }

    fn constraints(&self) -> Constraints {
        let limited =
            Constraints::new().max_length(self.max_length.unwrap_or(MaryCode::MAX_LENGTH));
        self.reserve.map_or(limited, |length| limited.reserve(length))
    }
}

/// Unlike `hc_core::Code`, this holds codewords of more than 64 bits.
fn canonical(lengths: &Lengths) -> Result<MaryCode> {
    let lengths: Vec<_> = lengths.as_slice().iter().map(|&l| (l > 0).then_some(l)).collect();
    Ok(MaryCode::from_lengths(Arity::BINARY, 1, &lengths)?)
}

fn name_option(error: hc_forest::Error) -> anyhow::Error {
    match error {
        hc_forest::Error::Complete => anyhow!("{error} (--reserve BITS)"),
        hc_forest::Error::CannotReserve { least, .. } => anyhow!("{error} (--reserve {least})"),
        hc_forest::Error::LimitTooSmall { .. } => anyhow!("{error}; raise --max-length"),
        error => error.into(),
    }
}

impl Built {
    pub(super) fn code(&self) -> &MaryCode {
        match self {
            Self::New { code, .. } => code,
            Self::Extended { book, .. } => book.code(),
        }
    }

    /// The codeword of a symbol of `weights`.
    pub(super) fn codeword(&self, weights: &Weights, symbol: usize) -> Option<MaryCodeword<'_>> {
        match self {
            Self::New { code, .. } => code.codeword(symbol as u32),
            Self::Extended { book, .. } => Some(book.get(&weights.name(symbol))?.codeword()),
        }
    }

    pub(super) fn to_book(&self, weights: &Weights) -> Result<Cow<'_, Codebook>> {
        let entries = weights.entries().map(|(name, weight)| (name, Some(weight)));
        Ok(match self {
            Self::New { code, .. } => Cow::Owned(Codebook::from_code(entries, code)?),
            Self::Extended { book, .. } => Cow::Borrowed(book),
        })
    }
}
