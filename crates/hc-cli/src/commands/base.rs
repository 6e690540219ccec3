//! The files that `--base` names: a base, then that base's base, and so on.

use std::io;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use hc_codec::{DecodeOptions, Error, MAGIC, ReadAt, SharedBase};

use super::own_original::Needed;
use crate::files::{Input, Source};
use crate::progress::Verbosity;
use crate::status::usage;

#[derive(Debug)]
pub(super) struct Chain {
    pub(super) base: SharedBase,
    inputs: Vec<Input>,
}

impl Chain {
    /// `options` decode those of the `sources` that are compressed.
    pub(super) fn open(sources: &[Source], options: &DecodeOptions) -> Result<Self> {
        if sources.len() > SharedBase::MAX_LINKS {
            let most = SharedBase::MAX_LINKS;
            return Err(usage(format!("--base can be given {most} times at most")));
        }
        let (mut inputs, mut links) = (Vec::<Input>::new(), Vec::new());
        for source in sources {
            let input = open_regular(source)?;
            if inputs.iter().any(|earlier| earlier.id().is_some() && earlier.id() == input.id()) {
                return Err(usage(format!(
                    "--base {source} is given twice: no file is its own base"
                )));
            }
            links.push((source.to_string(), Named(input.file.try_clone()?, source.clone())));
            inputs.push(input);
        }
        Ok(Self { base: SharedBase::chain(links, options).map_err(explain)?, inputs })
    }

    /// A link too many may mean that their order is wrong.
    pub(super) fn note_unused(&self, verbosity: Verbosity) {
        if let [last, unused, ..] = &self.inputs[self.base.links().count() - 1..] {
            let last = &last.source;
            let note =
                format_args!("not used, as {last} needs no base; name the newest base first");
            verbosity.note(&unused.source, note);
        }
    }

    /// The links that a result would need, from the oldest.
    pub(super) fn as_needed(&self) -> Vec<Needed> {
        let links = self.base.links().zip(&self.inputs).map(|(link, input)| {
            let mut start = [0; MAGIC.len()];
            let is_plain = input.file.fill_at(0, &mut start).is_err() || start != MAGIC;
            Needed { role: "base", bytes: Arc::new(link.clone()), id: input.id(), is_plain }
        });
        Vec::from_iter(links).into_iter().rev().collect()
    }

    /// Differences from a base that has since been changed or replaced could never be decoded.
    pub(super) fn check_unchanged(&self) -> io::Result<()> {
        let Some(Input { source, .. }) = self.inputs.iter().find(|it| !it.is_untouched()) else {
            return Ok(());
        };
        Err(io::Error::other(format!("the base {source} changed while it was read")))
    }
}

/// Adds the way out to an error of a chain.
pub(super) fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::MissingLink { .. } => anyhow!("{error}; pass that with another --base FILE"),
        Error::WrongLink { .. } => anyhow!("{error}; each --base must be followed by its own"),
        error => error.into(),
    }
}

fn open_regular(source: &Source) -> Result<Input> {
    source.check_not_stdout()?;
    // Asked first, as opening a named pipe waits for its writer.
    let is_special = |path: &std::path::Path| path.exists() && !path.is_file();
    let not_regular =
        || format!("the base {source} must be a regular file, as it is read in any order");
    ensure!(!source.path().is_some_and(is_special), not_regular());
    let input = source.open_unchecked().context("cannot open the base")?;
    input.size().with_context(not_regular)?;
    Ok(input)
}

/// A file whose errors name it, and so do not pass for the input's.
struct Named(std::fs::File, Source);

impl Named {
    fn name(&self, error: io::Error) -> io::Error {
        io::Error::other(format!("the base {}: {error}", self.1))
    }
}

impl ReadAt for Named {
    fn size(&self) -> io::Result<u64> {
        self.0.size().map_err(|error| self.name(error))
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.0.fill_at(offset, out).map_err(|error| self.name(error))
    }
}
