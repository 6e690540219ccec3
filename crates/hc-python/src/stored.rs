//! A file as it is stored, and the ways to look into it.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use hc_codec::{Cursor, DecodeOptions, MAGIC, Match, ReadAt, Search, SharedBase};
use hc_tensor::Format;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;

use crate::contents::STEP;
use crate::error::{Error, Result};
use crate::file_object::FileObject;
use crate::interrupt::{Interruptible, Signals};
use crate::memory::room;

/// Enough of a file's end to hold the checksum of all its last frame's directories.
const END: usize = 32;
const PIECE: u64 = 256 << 10;

/// A file as it was when it was opened, its bytes, or a Python file. It has no position and no lock, so a
/// fork may share it. What is appended later is not seen, and to read a file that is written over is an error.
#[pyclass(frozen, from_py_object, module = "hc_codec._native")]
#[derive(Clone)]
pub(crate) struct Stored {
    source: Arc<Source>,
    size: u64,
    is_plain: bool,
}

enum Source {
    Memory(PyBackedBytes),
    Object(FileObject),
    File { file: File, path: PathBuf, end: [u8; END], modified: Option<SystemTime> },
}

#[pymethods]
impl Stored {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let open = || {
            let file = File::open(&path)?;
            let metadata = file.metadata()?;
            let (end, modified) = (end_of(&file, metadata.len())?, metadata.modified().ok());
            Self::new(Source::File { file, path: path.clone(), end, modified }, metadata.len())
        };
        py.detach(open).map_err(|error| match error.raw_os_error() {
            Some(number) if cfg!(unix) => {
                PyOSError::new_err((number, error.kind().to_string(), path.into_os_string()))
            }
            _ => error.into(),
        })
    }

    #[staticmethod]
    fn of_bytes(bytes: PyBackedBytes) -> io::Result<Self> {
        let size = bytes.len() as u64;
        Self::new(Source::Memory(bytes), size)
    }

    #[staticmethod]
    fn of_object(reader: Py<PyAny>, size: u64) -> Result<Self> {
        Ok(Self::new(Source::Object(FileObject(reader)), size)?)
    }

    /// `None` if it is compressed.
    pub(crate) fn plain_size(&self) -> Option<u64> {
        self.is_plain.then_some(self.size)
    }

    /// Whether the two are one base, plain or compressed.
    fn has_original_of(&self, py: Python<'_>, other: &Self) -> Result<bool> {
        py.detach(|| {
            let original =
                |it: &Self| SharedBase::chain([(String::new(), it.clone())], &DecodeOptions::new());
            let (ours, theirs) = (original(self)?, original(other)?);
            Ok(ours.size()? == theirs.size()? && holds(&ours, 0, &theirs)?)
        })
    }

    /// How often each phrase occurs among the elements of `size` bytes from byte `start` on.
    ///
    /// `end` is the number of the elements, if more bytes follow them.
    fn count(
        &self,
        py: Python<'_>,
        phrases: Vec<PyBackedBytes>,
        size: usize,
        start: u64,
        end: Option<u64>,
    ) -> Result<Vec<u64>> {
        py.detach(|| {
            let search = Search::new(&phrases)?.elements(size, start)?;
            if end.is_none() {
                return Ok(search.count_from(self.frames())?);
            }
            let mut counts = vec![0; phrases.len()];
            search.find_from(self.frames(), |found| {
                counts[found.phrase] += u64::from(ends_by(&found, size, end));
                Ok(())
            })?;
            Ok(counts)
        })
    }

    /// The starts of what `count` counts, as native 64-bit numbers.
    fn find<'py>(
        &self,
        py: Python<'py>,
        phrase: &[u8],
        size: usize,
        start: u64,
        end: Option<u64>,
    ) -> Result<Bound<'py, PyByteArray>> {
        let (search, mut starts) = (Search::new([phrase])?.elements(size, start)?, Vec::new());
        py.detach(|| {
            search.find_from(self.frames(), |found| {
                if ends_by(&found, size, end) {
                    starts.try_reserve(size_of::<u64>())?;
                    starts.extend(found.start.to_ne_bytes());
                }
                Ok(())
            })
        })?;
        Ok(PyByteArray::new_with(py, starts.len(), |out| {
            out.copy_from_slice(&starts);
            Ok(())
        })?)
    }
}

impl Stored {
    fn new(source: Source, size: u64) -> io::Result<Self> {
        let mut stored = Self { source: source.into(), size, is_plain: true };
        let mut start = [0; MAGIC.len()];
        let length = Cursor::new(&stored).read(&mut start)?;
        stored.is_plain = start[..length] != MAGIC;
        Ok(stored)
    }

    pub(crate) fn as_object(&self) -> Option<&FileObject> {
        if let Source::Object(object) = &*self.source { Some(object) } else { None }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Source::File { path, .. } = &*self.source { Some(path) } else { None }
    }

    /// For a base, once a frame is complete: differences from one that has changed cannot be decoded.
    pub(crate) fn check_untouched(&self) -> io::Result<()> {
        let Source::File { file, path, modified, .. } = &*self.source else { return Ok(()) };
        let now = file.metadata()?;
        if (now.len(), now.modified().ok()) == (self.size, *modified) {
            Ok(())
        } else {
            Err(changed(path))
        }
    }

    fn frames(&self) -> impl Read + Send {
        let ahead = if self.as_object().is_some() { STEP } else { 0 };
        Interruptible::new(BufReader::with_capacity(ahead, Cursor::new(self)))
    }
}

impl ReadAt for Stored {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let (file, path, end) = match &*self.source {
            Source::Memory(bytes) => return bytes.fill_at(offset, out),
            Source::Object(object) => return object.fill_at(offset, out),
            Source::File { file, path, end, .. } => (file, path, end),
        };
        let outcome = file.fill_at(offset, out);
        // Afterwards, so that it vouches for what was read.
        match end_of(file, self.size) {
            Ok(now) if now == *end => outcome,
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error),
            _ => Err(changed(path)),
        }
    }

    fn in_memory(&self) -> Option<&[u8]> {
        if let Source::Memory(bytes) = &*self.source { Some(bytes) } else { None }
    }
}

fn end_of(file: &File, size: u64) -> io::Result<[u8; END]> {
    let (mut end, length) = ([0; END], size.min(END as u64));
    file.fill_at(size - length, &mut end[..length as usize]).map(|()| end)
}

fn changed(path: &Path) -> io::Error {
    let message = format!("{} has changed since it was opened", path.display());
    io::Error::other(PyErr::from(Error::new(message)))
}

/// The format that the first bytes of `source` claim.
pub(crate) fn claimed_format(source: &dyn ReadAt) -> io::Result<Option<Format>> {
    let mut front = [0; 512];
    let length = Cursor::new(source).read(&mut front)?;
    Ok(Format::of(&front[..length]))
}

/// Gives `visit` each piece of `source` and its offset, for as long as that returns true.
pub(crate) fn for_each_piece(
    source: &dyn ReadAt,
    mut visit: impl FnMut(u64, &[u8]) -> io::Result<bool>,
) -> io::Result<bool> {
    let (size, mut buffer, mut signals) = (source.size()?, Vec::new(), Signals::new());
    for offset in (0..size).step_by(PIECE as usize) {
        let piece = room(&mut buffer, PIECE.min(size - offset) as usize);
        signals.check().and_then(|()| source.fill_at(offset, piece))?;
        if !visit(offset, piece)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `whole` has the bytes of `part` from `start` on.
pub(crate) fn holds(whole: &dyn ReadAt, start: u64, part: &dyn ReadAt) -> io::Result<bool> {
    let mut buffer = Vec::new();
    let is_equal = |offset, piece: &[u8]| {
        let own = room(&mut buffer, piece.len());
        whole.fill_at(start + offset, own).map(|()| own == piece)
    };
    Ok(start + part.size()? <= whole.size()? && for_each_piece(part, is_equal)?)
}

fn ends_by(found: &Match<'_>, size: usize, end: Option<u64>) -> bool {
    end.is_none_or(|end| found.start + (found.passage.len() / size) as u64 <= end)
}
