//! What a command reads.

use std::ffi::OsString;
use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::HumanBytes;

use crate::escape;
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

    pub(crate) fn open(&self) -> Result<Input> {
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
        Ok(Input { source: self.clone(), metadata: super::regular_metadata(&file), file })
    }

    /// Opens data that nobody types, rather than wait on a terminal in silence.
    pub(crate) fn open_data(&self) -> Result<Input> {
        if *self == Self::Stdin && io::stdin().is_terminal() {
            return Err(usage("standard input is a terminal; name a file, or pipe the data in"));
        }
        self.open()
    }
}

#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) source: Source,
    pub(crate) file: File,
    /// Only a regular file has it.
    pub(super) metadata: Option<Metadata>,
}

impl Input {
    /// The size of a regular file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    /// Reads the rest onto the end of `bytes`, which may grow to `limit`.
    pub(crate) fn read_rest(&self, mut bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>> {
        let size = self.size().unwrap_or(0);
        if size <= limit {
            bytes.reserve_exact((size as usize).saturating_sub(bytes.len()));
            let room = (limit + 1).saturating_sub(bytes.len() as u64);
            (&self.file).take(room).read_to_end(&mut bytes).context(self.source.clone())?;
        }
        ensure!(
            size.max(bytes.len() as u64) <= limit,
            "{}: larger than {}, which is the limit for this command",
            self.source,
            HumanBytes(limit)
        );
        Ok(bytes)
    }

    /// Reads the first `length` bytes, or all if there are fewer.
    pub(crate) fn read_start(&self, length: u64) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        (&self.file).take(length).read_to_end(&mut start).context(self.source.clone())?;
        Ok(start)
    }
}
