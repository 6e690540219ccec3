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
#[error("cannot write {name}: {error}")]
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

/// What will be written, which decides whether a terminal may get it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Binary,
    /// Text or not: it is checked as it goes.
    Unknown,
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
    /// Opens `path`, or standard output for none. None of `inputs` can be written over, and
    /// a new file gets the permissions and the time of `model`.
    pub(crate) fn create(
        path: Option<&Path>,
        content: Content,
        force: bool,
        inputs: &[&Input],
        model: Option<&Input>,
    ) -> Result<Self> {
        let name = path.map_or(STDOUT.into(), escape::path);
        let check = |file: &File| {
            let is_input = inputs.iter().any(|input| is_same_file(&input.file, file));
            ensure!(!is_input, "{name} is also an input; choose another output");
            Ok(())
        };
        let failed = |error| WriteError::new(&name, error);
        let stdout = as_file(io::stdout());
        let (file, draft) = match path.map(|path| (path, fs::metadata(path))) {
            None => (stdout.context(STDOUT)?, None),
            // A device or a named pipe is written to, never replaced.
            Some((path, Ok(found))) if !found.is_file() => {
                (File::options().write(true).open(path).map_err(failed)?, None)
            }
            Some((path, found)) => {
                let existing = File::open(path).ok();
                existing.as_ref().map(check).transpose()?;
                match (existing, stdout) {
                    (Some(file), Ok(stdout)) if is_same_file(&file, &stdout) => (stdout, None),
                    _ => {
                        let exists = match path.symlink_metadata() {
                            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
                            other => other.map(|_| true).map_err(failed)?,
                        };
                        ensure!(force || !exists, "{name} already exists; pass -f to replace it");
                        // A link keeps pointing at the file that replaces its target.
                        let target = found.and_then(|_| path.canonicalize());
                        let target = target.unwrap_or_else(|_| path.to_owned());
                        let model = model.and_then(|input| input.metadata.clone());
                        let (file, draft) = Draft::create(target, model, exists).map_err(failed)?;
                        (file, Some(draft))
                    }
                }
            }
        };
        check(&file)?;
        let text_only = file.is_terminal() && !force;
        if text_only && content == Content::Binary {
            return Err(usage(format!("{name} is a terminal; redirect it, or pass -o FILE or -f")));
        }
        Ok(Self { name, file, draft, text_only, written: 0 })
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
