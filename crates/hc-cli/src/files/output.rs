//! What a command writes.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::draft::{Draft, Model};
use super::holes::Sparse;
use super::{FileId, Input, as_file, descriptor};
use crate::escape;
use crate::status::usage;

const STDOUT: &str = "standard output";

/// Prints text through a buffer.
pub(crate) fn print(text: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let printed = text(&mut out).and_then(|()| out.flush());
    // Closing a copy reports what a network file system has held back.
    let closed = printed.and_then(|()| as_file(io::stdout())).and_then(descriptor::close);
    Ok(closed.map_err(WriteError::of_stdout)?)
}

/// A failure on the writing side, which names its file whatever it passes through.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {name}: {error}{}", way_out(error))]
pub(crate) struct WriteError {
    name: String,
    error: io::Error,
    is_stdout: bool,
}

impl WriteError {
    fn new(name: &str, error: io::Error) -> Self {
        Self { name: name.to_owned(), error, is_stdout: false }
    }

    fn of_stdout(error: io::Error) -> Self {
        Self { is_stdout: true, ..Self::new(STDOUT, error) }
    }

    /// Finds one among the causes of `error`.
    pub(crate) fn within(error: &anyhow::Error) -> Option<&Self> {
        error.chain().find_map(|cause| {
            let wrapped = || cause.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref();
            cause.downcast_ref().or_else(wrapped)
        })
    }

    /// Only the reader of standard output may leave early, as `head` does.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.is_stdout && self.error.kind() == io::ErrorKind::BrokenPipe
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
    /// A new file gets the owner, the permissions and the time of `model`. Without one, it gets the
    /// owner and the permissions of the file that it replaces.
    pub(crate) fn open(self, content: Content, model: Option<&Input>) -> Result<Output> {
        let name = self.name();
        let id = self.path.map_or_else(FileId::of_stdout, FileId::at);
        let is_input = id.is_some() && self.inputs.iter().any(|input| input.id() == id);
        ensure!(!is_input, "{name} is also an input; choose another output");
        let (file, draft) = match self.path {
            // Under whatever name, the file behind standard output is written to, not replaced.
            Some(path) if id.is_none() || id != FileId::of_stdout() => {
                self.open_path(path, model)?
            }
            _ => (as_file(io::stdout()).context(STDOUT)?, None),
        };
        let text_only = file.is_terminal() && !self.force;
        if text_only && content == Content::Binary {
            return Err(usage(format!("{name} is a terminal; redirect it, or pass -o FILE or -f")));
        }
        super::widen_pipe(&file);
        let sink = if draft.is_some() { Sparse::new(file) } else { Sparse::if_possible(file) };
        let is_stdout = self.path.is_none_or(descriptor::names_stdout);
        Ok(Output { name, is_stdout, sink, draft, text_only, written: 0 })
    }

    fn open_path(self, path: &Path, model: Option<&Input>) -> Result<(File, Option<Draft>)> {
        let failed = |error| WriteError::new(&self.name(), error);
        if let Some(file) = descriptor::named_by(path) {
            let file = file.map_err(failed)?;
            if let Some(position) = position_before_end(&file) {
                self.check_may_replace()?;
                file.set_len(position).map_err(failed)?;
            }
            return Ok((file, None));
        }
        // A device or a named pipe is written to, never replaced.
        if let Some(device) = open_if_special(path) {
            return Ok((device.map_err(failed)?, None));
        }
        // The draft replaces a link, not the file that it points to.
        let old = match path.symlink_metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found.map_err(failed)?),
        };
        let exists = old.is_some();
        if exists {
            self.check_may_replace()?;
        }
        let model = model.and_then(|input| input.metadata.clone()).map(Model::Input);
        let model = model.or(old.filter(fs::Metadata::is_file).map(Model::Replaced));
        let (file, draft) = Draft::create(path.to_owned(), model, exists).map_err(failed)?;
        Ok((file, Some(draft)))
    }

    fn check_may_replace(self) -> Result<()> {
        ensure!(self.force, "{} already exists; pass -f to replace it", self.name());
        Ok(())
    }

    fn name(self) -> String {
        self.path.map_or(STDOUT.into(), escape::path)
    }
}

/// Opens what exists at `path` and is no regular file.
fn open_if_special(path: &Path) -> Option<io::Result<File>> {
    let open = || File::options().write(true).open(path);
    // There `NUL` has no metadata, and a pipe's calls it a file. Only a handle tells.
    if cfg!(windows) && !path.is_dir() {
        return open().ok().filter(|file| super::regular_metadata(file).is_none()).map(Ok);
    }
    fs::metadata(path).is_ok_and(|found| !found.is_file()).then(open)
}

/// Where the next write to `file` would go, if that is over bytes that it holds.
fn position_before_end(mut file: &File) -> Option<u64> {
    let length = super::regular_metadata(file)?.len();
    file.stream_position().ok().filter(|&at| at < length && descriptor::writes_in_place(file))
}

/// A file that appears only on [`finish`](Self::finish), or a stream.
#[derive(Debug)]
pub(crate) struct Output {
    name: String,
    is_stdout: bool,
    sink: Sparse,
    draft: Option<Draft>,
    text_only: bool,
    written: u64,
}

impl Output {
    /// A file like `model`, whose [`finish`](Self::finish) fails if `path` exists.
    pub(crate) fn new_file(path: &Path, model: &Input) -> io::Result<Self> {
        let model = model.metadata.clone().map(Model::Input);
        let (file, draft) = Draft::create(path.to_owned(), model, false)?;
        let (name, sink, draft) = (escape::path(path), Sparse::new(file), Some(draft));
        Ok(Self { name, is_stdout: false, sink, draft, text_only: false, written: 0 })
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.sink.file.is_terminal()
    }

    pub(crate) fn is_stdout(&self) -> bool {
        self.is_stdout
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

    /// Has [`finish`](Self::finish) wait until a file and its name are on the disk.
    pub(crate) fn make_durable(&mut self) {
        self.draft.iter_mut().for_each(Draft::make_durable);
    }

    pub(crate) fn finish(self) -> Result<()> {
        let finished = match self.draft {
            Some(draft) => draft.publish(self.sink.file),
            None => descriptor::close(self.sink.file),
        };
        Ok(finished.map_err(|error| WriteError::new(&self.name, error))?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        let result = if self.text_only && bytes.iter().any(is_binary) {
            Err(io::Error::other("it is a terminal and the data is binary; pass -o FILE or -f"))
        } else {
            self.sink.write(bytes)
        };
        let named =
            |error| WriteError { name: self.name.clone(), error, is_stdout: self.is_stdout };
        let count = result.map_err(|error| io::Error::new(error.kind(), named(error)))?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
