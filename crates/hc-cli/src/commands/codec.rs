//! What the commands that run the block codec share.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::{Args, ValueEnum};
use hc_codec::{DecodeOptions, EncodeOptions, Error, Kernel, SharedTable, Symbols};

use super::book;
use super::stream::Decompressor;
use crate::escape;
use crate::files::{Content, Destination, Input, Output, Source};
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

/// How the encoder treats its input.
#[derive(Args, Debug)]
pub(super) struct Encoding {
    /// How the bytes are cut into symbols
    #[arg(long, value_name = "KIND", default_value = "auto")]
    symbols: Kind,
    /// Count every symbol and use exactly optimal codes, rather than sample and round for speed
    #[arg(long)]
    exact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// Whichever suits a sample of the input; with --code, the narrowest that holds its symbols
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
        if self.symbols == Kind::Words && batch.code.is_some() {
            return Err(usage(
                "--code cannot be used with --symbols words: each file keeps its own vocabulary",
            ));
        }
        Ok(())
    }

    pub(super) fn options(&self) -> Result<EncodeOptions> {
        let symbols = match self.symbols {
            Kind::Auto => Symbols::Auto,
            Kind::U8 => Symbols::U8,
            Kind::U16 => Symbols::U16,
            Kind::U32 => Symbols::U32,
            Kind::Words => Symbols::Words,
        };
        Ok(EncodeOptions::new().symbols(symbols).exact(self.exact).kernel(kernel()?))
    }
}

/// The files to read, and what to run on.
#[derive(Args, Debug)]
pub(super) struct Batch {
    /// The files, which are kept; - or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    pub(super) files: Vec<Source>,
    /// Use N threads, or every core for 0 [default: up to 4]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// The codebook that stands in for tables in the frames
    #[arg(long, value_name = "BOOK")]
    code: Option<Source>,
    /// Print nothing but errors
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Where the files really are.
    #[arg(skip)]
    places: OnceCell<HashSet<PathBuf>>,
}

/// A codebook, still open so that no output can replace it.
#[derive(Debug)]
pub(super) struct Book {
    pub(super) input: Input,
    pub(super) table: SharedTable,
}

impl Batch {
    /// Starts the threads, once, and returns their number.
    pub(super) fn start_threads(&self) -> Result<usize> {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = match self.threads.unwrap_or(DEFAULT_THREADS) {
            0 => cores,
            threads => threads.min(cores),
        };
        if threads > 1 {
            // This thread has just read the data, so it works too, rather than sleep.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
            pool.build_global().context("cannot start the threads; try -T 1")?;
        }
        Ok(threads)
    }

    /// Whether `path` leads to one of the files.
    fn includes(&self, path: &Path) -> bool {
        let paths = self.files.iter().filter_map(Source::path);
        let places = || paths.filter_map(|path| path.canonicalize().ok()).collect();
        path.canonicalize().is_ok_and(|place| self.places.get_or_init(places).contains(&place))
    }

    pub(super) fn book(&self) -> Result<Option<Book>> {
        let Some(source) = &self.code else { return Ok(None) };
        if *source == Source::Stdin && self.files.contains(source) {
            return Err(usage("FILE and --code cannot both be standard input"));
        }
        let input = source.open().context("cannot open the codebook")?;
        Ok(Some(Book { table: book::shared_table(&input)?, input }))
    }

    pub(super) fn decompressor(&self, book: Option<&Book>) -> Result<Decompressor> {
        let mut options = DecodeOptions::new().kernel(kernel()?);
        if let Some(book) = book {
            options = options.shared_table(book.table.clone());
        }
        Ok(Decompressor::new(options, self.start_threads()?))
    }

    /// Names the file and the way out, which the library does not know.
    pub(super) fn explain(&self, source: &Source, error: Error) -> anyhow::Error {
        let book = self.code.as_ref().map(Source::to_string).unwrap_or_default();
        let error = match error {
            Error::Io(error) => error.into(),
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
            error => error.into(),
        };
        error.context(source.clone())
    }
}

/// Where the results go.
#[derive(Args, Debug)]
pub(super) struct Target {
    /// Write to OUT, where - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Replace a file that exists, or write binary data to a terminal
    #[arg(short, long)]
    force: bool,
}

impl Target {
    pub(super) fn check(&self, batch: &Batch) -> Result<()> {
        if batch.files.len() > 1 && self.output.as_deref().is_some_and(|path| path != "-") {
            return Err(usage("-o takes one FILE; to join several, pass -c and redirect"));
        }
        Ok(())
    }

    /// The file that `source` goes to, or none for standard output.
    pub(super) fn path(
        &self,
        batch: &Batch,
        source: &Source,
        by_default: impl FnOnce(&Path) -> Result<Option<PathBuf>>,
    ) -> Result<Option<PathBuf>> {
        match (&self.output, source.path()) {
            (Some(path), _) => Ok(Some(path.clone()).filter(|path| path != "-")),
            (None, Some(path)) if !self.stdout => match by_default(path).context(source.clone())? {
                Some(path) if batch.includes(&path) => {
                    bail!(
                        "{source}: its output {} is also an input; leave one of them out",
                        escape::path(&path)
                    )
                }
                path => Ok(path),
            },
            (None, _) => Ok(None),
        }
    }

    pub(super) fn open(
        &self,
        path: Option<&Path>,
        content: Content,
        input: &Input,
        book: Option<&Book>,
    ) -> Result<Output> {
        let inputs: Vec<_> = book.map(|book| &book.input).into_iter().chain([input]).collect();
        let model = input.source.path().map(|_| input);
        Destination { path, force: self.force, inputs: &inputs }.open(content, model)
    }
}
