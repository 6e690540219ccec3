//! What a command writes.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::draft::Draft;
use super::{Input, as_file, is_same_file};
use crate::escape;
use crate::status::usage;

const STDOUT: &str = "standard output";

/// Prints text through a buffer.
pub(crate) fn print(text: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    text(&mut out).and_then(|()| out.flush()).map_err(|error| WriteError::new(STDOUT, error).into())
}

/// A failure on the writing side, which names its file whatever it passes through.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {name}: {error}{}", way_out(error))]
pub(crate) struct WriteError {
    name: String,
    error: io::Error,
}

impl WriteError {
    fn new(name: &str, error: io::Error) -> Self {
        Self { name: name.to_owned(), error }
    }

    /// Finds one among the causes of `error`.
    pub(crate) fn within(error: &anyhow::Error) -> Option<&Self> {
        error.chain().find_map(|cause| {
            let wrapped = || cause.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref();
            cause.downcast_ref().or_else(wrapped)
        })
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.error.kind() == io::ErrorKind::BrokenPipe
    }
}

fn way_out(error: &io::Error) -> &'static str {
    use io::ErrorKind::{PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    match error.kind() {
        PermissionDenied | ReadOnlyFilesystem => "; choose another place with -o",
        StorageFull | QuotaExceeded => "; make room, or choose another place",
        _ => "",
    }
}

/// What will be written, which decides whether a terminal may get it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Binary,
    /// Text or not: it is checked as it goes.
    Unknown,
}

/// Where output should go, and what it must not harm.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Destination<'a> {
    /// None is standard output.
    pub(crate) path: Option<&'a Path>,
    pub(crate) force: bool,
    /// These are never written over, even with `force`.
    pub(crate) inputs: &'a [&'a Input],
}

impl Destination<'_> {
    /// A new file gets the permissions and the time of `model`.
    pub(crate) fn open(self, content: Content, model: Option<&Input>) -> Result<Output> {
        let name = self.name();
        let (file, draft) = match self.path {
            Some(path) => self.open_path(path, model)?,
            None => (as_file(io::stdout()).context(STDOUT)?, None),
        };
        self.check_not_input(&file)?;
        let text_only = file.is_terminal() && !self.force;
        if text_only && content == Content::Binary {
            return Err(usage(format!("{name} is a terminal; redirect it, or pass -o FILE or -f")));
        }
        Ok(Output { name, file, draft, text_only, written: 0 })
    }

    fn open_path(self, path: &Path, model: Option<&Input>) -> Result<(File, Option<Draft>)> {
        let failed = |error| WriteError::new(&self.name(), error);
        // A device or a named pipe is written to, never replaced.
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return Ok((File::options().write(true).open(path).map_err(failed)?, None));
        }
        if let Ok(existing) = File::open(path) {
            self.check_not_input(&existing)?;
            // So is the file behind /dev/stdout.
            if let Ok(stdout) = as_file(io::stdout())
                && is_same_file(&existing, &stdout)
            {
                return Ok((stdout, None));
            }
        }
        let exists = match path.symlink_metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            found => found.map(|_| true).map_err(failed)?,
        };
        ensure!(self.force || !exists, "{} already exists; pass -f to replace it", self.name());
        // The draft replaces a link, not the file that it points to.
        let model = model.and_then(|input| input.metadata.clone());
        let (file, draft) = Draft::create(path.to_owned(), model, exists).map_err(failed)?;
        Ok((file, Some(draft)))
    }

    fn check_not_input(self, file: &File) -> Result<()> {
        let is_input = self.inputs.iter().any(|input| is_same_file(&input.file, file));
        ensure!(!is_input, "{} is also an input; choose another output", self.name());
        Ok(())
    }

    fn name(self) -> String {
        self.path.map_or(STDOUT.into(), escape::path)
    }
}

/// A file that appears only on [`finish`](Self::finish), or a stream.
#[derive(Debug)]
pub(crate) struct Output {
    name: String,
    file: File,
    draft: Option<Draft>,
    text_only: bool,
    written: u64,
}

impl Output {
    pub(crate) fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn written(&self) -> u64 {
        self.written
    }

    pub(crate) fn is_file(&self) -> bool {
        self.draft.is_some()
    }

    pub(crate) fn finish(self) -> Result<()> {
        let published = self.draft.map_or(Ok(()), |draft| draft.publish(self.file));
        Ok(published.map_err(|error| WriteError::new(&self.name, error))?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        let result = if self.text_only && bytes.iter().any(is_binary) {
            Err(io::Error::other("it is a terminal and the data is binary; pass -o FILE or -f"))
        } else {
            self.file.write(bytes)
        };
        let count = result
            .map_err(|error| io::Error::new(error.kind(), WriteError::new(&self.name, error)))?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
