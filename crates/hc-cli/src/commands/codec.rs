//! What the commands that run the block codec share.

use std::num::NonZero;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use clap::Args;
use hc_codec::{DecodeOptions, Error, Kernel, SharedTable};

use super::base::{self, Chain};
use super::book;
use super::own_original::Needed;
use super::stream::Decompressor;
use super::suffix::Suffix;
use crate::files::{FileId, Source, files_in};
use crate::progress::Verbosity;
use crate::status::usage;

/// Memory grows with the threads, and a disk or a pipe rarely keeps more of them busy.
const DEFAULT_THREADS: usize = 4;

/// The kernel that `HC_KERNEL` pins, or else the fastest.
pub(super) fn kernel() -> Result<Kernel> {
    match std::env::var_os("HC_KERNEL").filter(|name| !name.is_empty()) {
        None => Ok(Kernel::best()),
        Some(name) => {
            name.to_string_lossy().parse().map_err(|error| usage(format!("HC_KERNEL: {error}")))
        }
    }
}

/// The files to read, and what to run on.
#[derive(Args, Debug)]
pub(super) struct Batch {
    /// The files; - or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    pub(super) files: Vec<Source>,
    /// Go through folders, taking the files that end in .hc or, to compress, the others
    #[arg(short, long)]
    recursive: bool,
    /// The ending of compressed files' names; .hc is still known
    #[arg(
        short = 'S',
        long,
        value_name = "SUF",
        default_value = ".hc",
        allow_hyphen_values = true
    )]
    pub(super) suffix: Suffix,
    /// Use N threads, or every core for 0 [default: up to 4]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// The codebook that stands in for tables in the frames
    #[arg(long, value_name = "BOOK")]
    code: Option<Source>,
    /// The earlier file, plain or compressed, whose differences the frames hold; if that was
    /// compressed against a base itself, repeat this for that one, and so on
    #[arg(long, value_name = "FILE")]
    base: Vec<Source>,
    /// Print nothing but errors
    #[arg(short, long, overrides_with = "verbose")]
    quiet: bool,
    /// Print a line for each file on standard error, even if that is no terminal
    #[arg(short, long)]
    verbose: bool,
}

impl Batch {
    /// Starts the threads, once, and returns their number.
    pub(super) fn start_threads(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = match self.threads.unwrap_or(DEFAULT_THREADS) {
            0 => cores,
            threads => threads.min(cores),
        };
        // This thread works too. Short of memory or of threads, it works alone.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        if threads > 1 && pool.build_global().is_ok() { threads } else { 1 }
    }

    pub(super) fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }

    pub(super) fn book(&self) -> Option<&Source> {
        self.code.as_ref()
    }

    pub(super) fn bases(&self) -> &[Source] {
        &self.base
    }

    pub(super) fn is_one_file(&self) -> bool {
        matches!(&self.files[..], [file] if self.folder(file).is_none())
    }

    /// The folder that `source` names, if it is to be gone through.
    pub(super) fn folder<'a>(&self, source: &'a Source) -> Option<&'a Path> {
        source.path().filter(|path| self.recursive && path.is_dir())
    }

    /// Every file to decode, listed before any is written.
    pub(super) fn compressed_sources(&self, follows_links: bool) -> Result<Vec<Result<Source>>> {
        self.sources(true, follows_links)
    }

    /// Every file to compress, likewise.
    pub(super) fn plain_sources(&self, follows_links: bool) -> Result<Vec<Result<Source>>> {
        self.sources(false, follows_links)
    }

    /// The files that are named, and in the folders those that have the suffix or those that lack
    /// it, but for the codebook.
    fn sources(&self, has_suffix: bool, follows_links: bool) -> Result<Vec<Result<Source>>> {
        let book = self.book().and_then(Source::id);
        let is_wanted = |path: &Path| {
            self.suffix.ends(path) == has_suffix && (book.is_none() || FileId::at(path) != book)
        };
        let mut sources = Vec::new();
        for source in &self.files {
            source.check_not_terminal()?;
            match self.folder(source) {
                Some(folder) => {
                    sources.extend(files_in(folder, is_wanted, follows_links, self.verbosity()))
                }
                None if source.path().is_some_and(Path::is_dir) => {
                    sources.push(Err(anyhow!("{source}: this is a folder; pass -r for its files")));
                }
                None => sources.push(Ok(source.clone())),
            }
        }
        Ok(sources)
    }

    pub(super) fn shared_table(&self) -> Result<Option<(SharedTable, Needed)>> {
        let Some(source) = &self.code else { return Ok(None) };
        if *source == Source::Stdin && self.files.contains(source) {
            return Err(usage("FILE and --code cannot both be standard input"));
        }
        book::shared_table(&source.open().context("cannot open the codebook")?).map(Some)
    }

    /// `options` decode the bases that are compressed.
    pub(super) fn open_chain(&self, options: &DecodeOptions) -> Result<Option<Chain>> {
        if self.base.contains(&Source::Stdin) && self.files.contains(&Source::Stdin) {
            return Err(usage("FILE and --base cannot both be standard input"));
        }
        (!self.base.is_empty()).then(|| Chain::open(&self.base, options)).transpose()
    }

    pub(super) fn decompressor(&self) -> Result<Decompressor> {
        let mut options = DecodeOptions::new().kernel(kernel()?);
        if let Some((table, _)) = self.shared_table()? {
            options = options.shared_table(table);
        }
        if let Some(chain) = self.open_chain(&options)? {
            options = options.shared_base(&chain.base);
        }
        Ok(Decompressor::new(options, self.start_threads()))
    }

    /// Names the file and the way out, which the library does not know.
    pub(super) fn explain(&self, source: &Source, error: Error) -> anyhow::Error {
        let book = self.code.as_ref().map(Source::to_string).unwrap_or_default();
        let base = self.base.first().map(Source::to_string).unwrap_or_default();
        let error = match error {
            Error::Io(error) => error.into(),
            Error::MissingBase { .. } => anyhow!("{error}; pass it with --base FILE"),
            Error::WrongBase { .. } => anyhow!("{base}: {error}"),
            Error::MissingSharedTable { .. } => anyhow!("{error}; pass it with --code BOOK"),
            Error::UnrelatedSharedTable => {
                anyhow!("{book}: {error}; pass that one, or an extension of it")
            }
            Error::OutdatedSharedTable { .. } => anyhow!("{book}: {error}; pass the extended one"),
            Error::UnknownSymbol { .. } => anyhow!(
                "{error} {book}; check --symbols, or add the new symbols with \
                 `hc count` and `hc code --extend {book}`"
            ),
            Error::SymbolTooWide { .. } => anyhow!("{book}: {error}; check --symbols"),
            error => base::explain(error),
        };
        error.context(source.clone())
    }
}
