//! The file that `--base` names.

use std::io;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use hc_codec::{DecodeOptions, Error, MAGIC, ReadAt};
use hc_tensor::Base;

use super::own_original::Needed;
use crate::files::{Input, Source};

#[derive(Debug)]
pub(super) struct BaseFile {
    pub(super) base: Base,
    input: Input,
}

impl BaseFile {
    /// `options` decode it, if it is compressed.
    pub(super) fn open(source: &Source, options: DecodeOptions) -> Result<Self> {
        source.check_not_stdout()?;
        // Asked first, as opening a named pipe waits for its writer.
        let is_special = |path: &std::path::Path| path.exists() && !path.is_file();
        let not_regular =
            || format!("the base {source} must be a regular file, as it is read in any order");
        ensure!(!source.path().is_some_and(is_special), not_regular());
        let input = source.open_unchecked().context("cannot open the base")?;
        input.size().with_context(not_regular)?;
        let file = Named(input.file.try_clone()?, source.clone(), name);
        let base = Base::open(file, options).map_err(|error| name_damage(source, error.into()))?;
        Ok(Self { base, input })
    }

    /// The original bytes, whose errors name this file and so do not pass for the input's.
    pub(super) fn bytes(&self) -> Arc<dyn ReadAt> {
        Arc::new(Named(self.base.bytes(), self.input.source.clone(), name_damage))
    }

    /// Names this file in an error of decoding.
    pub(super) fn blame(&self, error: io::Error) -> io::Error {
        name_damage(&self.input.source, error)
    }

    pub(super) fn as_needed(&self) -> Needed {
        let mut start = [0; MAGIC.len()];
        let is_plain = self.input.file.fill_at(0, &mut start).is_err() || start != MAGIC;
        Needed { role: "base", bytes: self.bytes(), id: self.input.id(), is_plain }
    }

    /// Differences from a base that has since been changed or replaced could never be decoded.
    pub(super) fn check_unchanged(&self) -> io::Result<()> {
        let changed = || format!("the base {} changed while it was read", self.input.source);
        if self.input.is_untouched() { Ok(()) } else { Err(io::Error::other(changed())) }
    }
}

/// Bytes, their file, and what puts its name in their errors.
struct Named<R>(R, Source, fn(&Source, io::Error) -> io::Error);

impl<R: ReadAt> ReadAt for Named<R> {
    fn size(&self) -> io::Result<u64> {
        self.0.size().map_err(|error| self.2(&self.1, error))
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.0.fill_at(offset, out).map_err(|error| self.2(&self.1, error))
    }
}

fn name(source: &Source, error: io::Error) -> io::Error {
    io::Error::other(format!("the base {source}: {error}"))
}

/// An error of I/O has been named where it arose.
fn name_damage(source: &Source, error: io::Error) -> io::Error {
    match Error::from(error) {
        Error::Io(error) => error,
        Error::MissingBase { .. } => {
            io::Error::other(format!("the base {source} needs a base itself; decompress it first"))
        }
        error => name(source, error.into()),
    }
}
