//! Takes each input of a batch to its output, so that no file is lost on the way.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::codec::Batch;
use super::shortcut::{Crew, Shortcut};
use super::suffix::Suffix;
use crate::escape;
use crate::files::{Content, Destination, FileId, Input, Output, Source};
use crate::progress::{Progress, Verbosity};
use crate::status::{for_each, usage};

/// Where the results go, and what becomes of the inputs.
#[derive(Args, Debug)]
pub(super) struct Target {
    /// Write to OUT, where - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    stdout: bool,
    /// Replace a file that exists, write binary data to a terminal, follow links to files under -r, and pass a plain file through -dc
    #[arg(short, long)]
    pub(super) force: bool,
    /// Keep each FILE, which is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each FILE, once its output is whole and on the disk
    #[arg(long)]
    rm: bool,
}

/// What is made of each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Product {
    Frame,
    Original,
    /// Of the original. It must not pass for the whole, so it gets no name by default.
    Part,
}

/// Files that must be spared, each with the reason.
type Protected = HashMap<FileId, &'static str>;

const JUST_WRITTEN: &str = "has just been written";

impl Target {
    pub(super) fn check(&self, batch: &Batch, product: Product) -> Result<()> {
        if self.named_output().is_some() && !batch.is_one_file() {
            return Err(usage("-o takes one FILE; to join several, pass -c and redirect"));
        }
        if self.rm && product == Product::Part {
            return Err(usage(
                "--rm cannot be used with --range or --tensor: the rest would be lost",
            ));
        }
        Ok(())
    }

    /// Has `write` make the product of each file of `batch`. All are checked before the first byte.
    /// A `crew` may make those of small files.
    pub(super) fn write_each(
        &self,
        batch: &Batch,
        product: Product,
        crew: Option<Crew>,
        mut write: impl FnMut(&Input, &Progress<'_>, &mut Output) -> Result<(), hc_codec::Error>,
    ) -> Result<()> {
        let sources = match product {
            Product::Frame => batch.plain_sources(self.force)?,
            _ => batch.compressed_sources(self.force)?,
        };
        let inputs = || sources.iter().flatten();
        if inputs().any(|source| self.goes_to_stdout(source, product)) {
            inputs().try_for_each(Source::check_not_stdout)?;
        }
        let ids = inputs().chain(batch.book()).chain(batch.bases()).filter_map(Source::id);
        let mut protected: Protected = ids.map(|id| (id, "is also an input")).collect();
        let needed = if self.rm { needed_files(batch, inputs()) } else { Protected::new() };
        let content = if product == Product::Frame { Content::Binary } else { Content::Unknown };
        let mut shortcut = crew.and_then(|crew| self.shortcut(crew, batch, product, &sources));

        for_each(sources, |source| {
            let protect = |id| _ = protected.insert(id, JUST_WRITTEN);
            if let Some(taken) = shortcut.as_mut().and_then(|shortcut| shortcut.next(protect)) {
                batch.verbosity().done(&source?, &taken.output, [taken.read, taken.written]);
                return Ok(());
            }
            let input = source?.open_unchecked()?;
            let path = self.path(&input, product, &batch.suffix, &protected);
            let path = path.context(input.source.clone())?;
            let destination = Destination { path: path.as_deref(), force: self.force, inputs: &[] };
            let mut output = destination.open(content, input.source.path().map(|_| &input))?;
            let to_remove = self.to_remove(&input, &output, &needed, batch.verbosity());
            if to_remove.is_some() {
                output.make_durable();
            }
            let has_bar = product != Product::Part && !output.is_terminal();
            let progress = Progress::new(&input, batch.verbosity(), has_bar);
            let written = write(&input, &progress, &mut output);
            written.map_err(|error| batch.explain(&input.source, error))?;
            input.check_unchanged(batch.verbosity(), to_remove.is_some())?;
            progress.finish(output)?;
            // Both `a.hc` and `a.HC` lead to `a`.
            let id = path.as_deref().and_then(FileId::at);
            protected.extend(id.map(|id| (id, JUST_WRITTEN)));
            to_remove.map_or(Ok(()), |path| input.remove(path))
        })
    }

    /// For several files that need no other, and whose outputs go beside them.
    fn shortcut(
        &self,
        crew: Crew,
        batch: &Batch,
        product: Product,
        sources: &[Result<Source>],
    ) -> Option<Shortcut> {
        let route = |source: &Result<Source>| {
            let source = source.as_ref().ok().filter(|it| !self.goes_to_stdout(it, product))?;
            let path = source.path()?;
            Some((path.to_owned(), default_name(path, product, &batch.suffix)?))
        };
        let is_plain = !self.rm && batch.book().is_none() && batch.bases().is_empty();
        (is_plain && sources.len() > 1).then(|| Shortcut::new(crew, sources.iter().map(route)))
    }

    fn named_output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    fn goes_to_stdout(&self, source: &Source, product: Product) -> bool {
        match self.output {
            Some(_) => self.named_output().is_none(),
            None => self.stdout || *source == Source::Stdin || product == Product::Part,
        }
    }

    /// The file that `input` goes to, or none for standard output.
    fn path(
        &self,
        input: &Input,
        product: Product,
        suffix: &Suffix,
        protected: &Protected,
    ) -> Result<Option<PathBuf>> {
        let (path, way_out) = match (self.named_output(), input.source.path()) {
            (Some(path), _) => (path.to_owned(), "choose another"),
            (None, Some(path)) if !self.goes_to_stdout(&input.source, product) => {
                let is_nameable = product != Product::Frame || input.size().is_some();
                ensure!(is_nameable, "not a regular file; pass -o OUT or -c");
                let name = default_name(path, product, suffix).with_context(|| {
                    format!("the name does not end in {}; pass -o OUT, -c or -S", suffix.as_str())
                });
                (name?, "leave one of them out")
            }
            (None, _) => return Ok(None),
        };
        // An output replaces a link, and leaves alone the earlier output that it leads to.
        if let Some(&reason) = FileId::at(&path).and_then(|id| protected.get(&id))
            && !(reason == JUST_WRITTEN && path.is_symlink())
        {
            bail!("its output {} {reason}; {way_out}", escape::path(&path));
        }
        Ok(Some(path))
    }

    /// The path that `--rm` removes. An input that has to stay gets a note.
    fn to_remove<'a>(
        &self,
        input: &'a Input,
        output: &Output,
        needed: &Protected,
        verbosity: Verbosity,
    ) -> Option<&'a Path> {
        if !self.rm || input.source == Source::Stdin {
            return None;
        }
        let reason = match input.own_path() {
            None => "it is not a regular file",
            Some(_) if !output.is_file() => "--rm needs the output to be a file that hc makes",
            Some(path) => match input.id().and_then(|id| needed.get(&id)) {
                Some(reason) => reason,
                None => return Some(path),
            },
        };
        verbosity.note(&input.source, format_args!("kept, as {reason}"));
        None
    }
}

/// The files that `--rm` must keep.
fn needed_files<'a>(batch: &'a Batch, inputs: impl Iterator<Item = &'a Source>) -> Protected {
    let links = inputs.filter(|source| source.path().is_some_and(Path::is_symlink));
    (links.map(|link| (link, "a link among the inputs leads to it")))
        .chain(batch.book().map(|book| (book, "it is the codebook")))
        .chain(batch.bases().iter().map(|base| (base, "it is the base")))
        .filter_map(|(source, reason)| Some((source.id()?, reason)))
        .collect()
}

fn default_name(path: &Path, product: Product, suffix: &Suffix) -> Option<PathBuf> {
    if product == Product::Frame { Some(suffix.add_to(path)) } else { suffix.strip_from(path) }
}
