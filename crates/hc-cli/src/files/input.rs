//! What a command reads.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use indicatif::HumanBytes;

use super::FileId;
use super::change::{self, Change, Digest, Stamp};
use crate::escape;
use crate::progress::Verbosity;
use crate::status::usage;

/// A file named on the command line, where `-` is standard input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Source {
    #[default]
    Stdin,
    Path(PathBuf),
}

impl From<OsString> for Source {
    fn from(argument: OsString) -> Self {
        if argument == "-" { Self::Stdin } else { Self::Path(argument.into()) }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdin => f.write_str("standard input"),
            Self::Path(path) => f.write_str(&escape::path(path)),
        }
    }
}

impl Source {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Stdin => None,
            Self::Path(path) => Some(path),
        }
    }

    pub(crate) fn id(&self) -> Option<FileId> {
        self.path().map_or_else(|| FileId::of(&super::as_file(io::stdin()).ok()?), FileId::at)
    }

    /// Opens the input of a command that prints its result.
    pub(crate) fn open(&self) -> Result<Input> {
        let input = self.open_unchecked()?;
        // `hc count * > counts.csv` may list its own output, which is empty and so does no harm.
        if input.size() != Some(0) {
            self.check_not_stdout()?;
        }
        Ok(input)
    }

    /// As [`open`](Self::open), for data that nobody types.
    pub(crate) fn open_data(&self) -> Result<Input> {
        self.check_not_terminal()?;
        self.open()
    }

    /// For a command that has checked all its inputs beforehand.
    pub(crate) fn open_unchecked(&self) -> Result<Input> {
        // Asked first, as Windows will not open one.
        ensure!(
            !self.path().is_some_and(Path::is_dir),
            "{self}: this is a folder; name the files in it"
        );
        let file = match self {
            Self::Stdin => super::as_file(io::stdin()),
            Self::Path(path) => File::open(path),
        };
        let file = file.with_context(|| self.to_string())?;
        super::widen_pipe(&file);
        let metadata = super::regular_metadata(&file);
        Ok(Input { source: self.clone(), file, metadata, digest: Mutex::default() })
    }

    pub(crate) fn check_not_stdout(&self) -> Result<()> {
        ensure!(
            FileId::of_stdout().is_none_or(|stdout| Some(stdout) != self.id()),
            "{self}: standard output is also an input; choose another output"
        );
        Ok(())
    }

    /// Refuses, rather than wait on a terminal in silence.
    pub(crate) fn check_not_terminal(&self) -> Result<()> {
        if *self == Self::Stdin && io::stdin().is_terminal() {
            return Err(usage("standard input is a terminal; name a file, or pipe the data in"));
        }
        Ok(())
    }
}

/// What is read through it can be [checked](Self::check_unchanged) byte for byte. Frames, which have
/// checksums of their own, are read from the bare `file`.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) source: Source,
    pub(crate) file: File,
    /// Only a regular file has it.
    pub(super) metadata: Option<Metadata>,
    digest: Mutex<Option<Digest>>,
}

impl Read for &Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = (&self.file).read(out)?;
        if self.metadata.is_some() {
            self.digest().get_or_insert_default().add(&out[..count]);
        }
        Ok(count)
    }
}

impl Input {
    pub(crate) fn id(&self) -> Option<FileId> {
        FileId::of(&self.file)
    }

    /// The size of a regular file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    /// Whether it is a regular file that is read from its start, and has got to `position`.
    pub(crate) fn is_file_at(&self, position: u64) -> bool {
        self.metadata.is_some() && (&self.file).stream_position().is_ok_and(|at| at == position)
    }

    /// The path, if it names a regular file itself, and not through a link.
    pub(crate) fn own_path(&self) -> Option<&Path> {
        self.source.path().filter(|path| self.metadata.is_some() && !path.is_symlink())
    }

    /// Fails unless what has been read is what the file held. One that only grew gets a note. If
    /// `is_wary`, it is read again even where its size and times give no cause.
    pub(crate) fn check_unchanged(&self, verbosity: Verbosity, is_wary: bool) -> Result<()> {
        let Some(then) = &self.metadata else { return Ok(()) };
        let change = change::since(then, &self.file, self.digest().as_ref(), is_wary);
        match change.context(self.source.clone())? {
            Change::None => {}
            Change::Grew => {
                verbosity.note(&self.source, "grew while it was read, so its end may be left out");
            }
            Change::Altered => {
                bail!("{}: changed while it was read; try again once it is at rest", self.source)
            }
        }
        Ok(())
    }

    /// Whether its name still leads to the file that was opened, and nothing has touched that.
    pub(crate) fn is_untouched(&self) -> bool {
        let now = self.file.metadata().ok();
        self.source.id() == self.id()
            && now.as_ref().map(Stamp::of) == self.metadata.as_ref().map(Stamp::of)
    }

    /// Removes the file at `path`, unless it is no longer the one that was opened, as it was then.
    pub(crate) fn remove(&self, path: &Path) -> Result<()> {
        ensure!(self.is_untouched(), "{}: changed while it was read, so it is kept", self.source);
        fs::remove_file(path).with_context(|| format!("cannot remove {}", self.source))
    }

    fn digest(&self) -> MutexGuard<'_, Option<Digest>> {
        self.digest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the rest onto the end of `bytes`, which may grow to `limit`.
    pub(crate) fn read_rest(&self, mut bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>> {
        let size = self.size().unwrap_or(0);
        if size <= limit {
            bytes.reserve_exact((size as usize).saturating_sub(bytes.len()));
            let room = (limit + 1).saturating_sub(bytes.len() as u64);
            self.take(room).read_to_end(&mut bytes).context(self.source.clone())?;
        }
        ensure!(
            size.max(bytes.len() as u64) <= limit,
            "{}: larger than {}, which is the limit for this command",
            self.source,
            HumanBytes(limit)
        );
        self.check_unchanged(Verbosity::Normal, false)?;
        Ok(bytes)
    }

    /// Reads the first `length` bytes, or all if there are fewer.
    pub(crate) fn read_start(&self, length: u64) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.take(length).read_to_end(&mut start).context(self.source.clone())?;
        Ok(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_grew_or_was_replaced_is_not_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, other) = (folder.path().join("log"), folder.path().join("other"));
        let grow = || fs::write(&path, "one, two");
        let replace = || fs::write(&other, "two").and_then(|()| fs::rename(&other, &path));
        for change in [&grow as &dyn Fn() -> io::Result<()>, &replace] {
            fs::write(&path, "one").unwrap();
            let input = Source::Path(path.clone()).open().unwrap();
            change().unwrap();
            assert!(input.remove(&path).unwrap_err().to_string().contains("changed"));
            assert!(path.exists());
        }
    }
}
