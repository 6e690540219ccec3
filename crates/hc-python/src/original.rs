//! Reading any part of what a file stands for.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hasher};
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use hc_codec::{Cursor, ReadAt};
use hc_tensor::{Format, Layout, Tensor, read_header};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arguments::{Whole, decode_options};
use crate::chain::Chain;
use crate::contents::{Contents, Frames};
use crate::error::{Error, Result};
use crate::fork::{PerProcess, usable_threads};
use crate::gather::{Axis, Pattern};
use crate::memory::{Fresh, Input};
use crate::stored::{Stored, claimed_format, for_each_piece};

/// A tensor's name, type, shape and offset, and whether it is in Fortran's order.
type Entry = (String, String, Vec<u64>, u64, bool);
/// A format, the arrays of its headers, and what those leave out, if anything.
type Arrays = (&'static str, Vec<Entry>, Option<String>);
/// A dtype and whether it is big-endian; a shape, if any, and whether that is in Fortran's order.
type Description = (String, bool, Option<Vec<u64>>, bool);
type Metadata = Option<BTreeMap<String, String>>;

/// The original bytes of a file. Any number of threads may read at once.
#[pyclass(frozen, module = "hc_codec._native")]
pub(crate) struct Original {
    stored: Stored,
    base: Option<Chain>,
    threads: usize,
    /// `None` for a plain file. It is locked only with the GIL held, and so never during a fork.
    frames: Option<Mutex<PerProcess<Arc<Frames>>>>,
}

#[pymethods]
impl Original {
    #[new]
    fn new(
        py: Python<'_>,
        stored: Stored,
        base: Option<Chain>,
        threads: Whole<usize>,
        may_be_plain: bool,
    ) -> Result<Self> {
        let mut original = Self { stored, base, threads: threads.0, frames: None };
        if !may_be_plain || original.stored.plain_size().is_none() {
            original.frames = Some(PerProcess::new(original.open(py)?).into());
        }
        Ok(original)
    }

    fn size(&self, py: Python<'_>) -> Result<u64> {
        Ok(self.bytes(py)?.size()?)
    }

    /// What the frames record.
    fn description(&self, py: Python<'_>) -> Result<Option<Description>> {
        Ok(self.frames(py)?.as_deref().and_then(Frames::description).map(|it| {
            (it.name().into(), it.is_big_endian(), it.shape().map(Vec::from), it.is_fortran_order())
        }))
    }

    /// A hash of the content. Only frames without checksums are read for it.
    fn fingerprint(&self, py: Python<'_>) -> Result<u64> {
        if let Some(known) = self.frames(py)?.as_deref().and_then(Frames::fingerprint) {
            return Ok(known);
        }
        let mut hasher = DefaultHasher::new();
        let hash = |_, piece: &[u8]| {
            hasher.write(piece);
            Ok(true)
        };
        py.detach(|| for_each_piece(&self.stored, hash))?;
        Ok(hasher.finish())
    }

    /// `None` if there is no header, or the bytes only start as that of safetensors does.
    fn arrays(&self, py: Python<'_>) -> Result<Option<Arrays>> {
        let bytes = self.bytes(py)?;
        py.detach(|| {
            let Some(format @ (Format::Npy | Format::LlmC | Format::Safetensors)) =
                claimed_format(&bytes)?
            else {
                return Ok(None);
            };
            let layout = match Layout::scan(&bytes) {
                Err(hc_tensor::Error::Header { .. }) if format == Format::Safetensors => {
                    return Ok(None);
                }
                layout => layout?,
            };
            let name = match format {
                Format::Npy => "npy",
                Format::LlmC => "llm.c",
                _ => "safetensors",
            };
            let left_out = layout.check(bytes.size()?).err().map(|error| error.to_string());
            Ok(Some((name, layout.tensors().iter().map(entry).collect(), left_out)))
        })
    }

    /// That of the .npy file from `start` to `end`, if there is one. Its offset counts from `start`.
    fn array_at(&self, py: Python<'_>, start: u64, end: u64) -> Result<Option<Entry>> {
        let bytes = self.bytes(py)?;
        py.detach(|| {
            let mut file = Cursor::new(&bytes);
            file.seek(SeekFrom::Start(start))?;
            let front = read_header(file.take(end.saturating_sub(start)))?;
            if Format::of(&front) != Some(Format::Npy) {
                return Ok(None);
            }
            Ok(Layout::parse(&front)?.tensors().first().map(entry))
        })
    }

    /// The tensors of a safetensors file, in the order of their bytes. As safetensors does, it refuses
    /// a file with any flaw: a model must not load with some of its weights gone.
    fn tensors(&self, py: Python<'_>) -> Result<(Vec<Entry>, Metadata)> {
        let bytes = self.bytes(py)?;
        py.detach(|| {
            let layout = Layout::scan(&bytes)?;
            if layout.format() != Format::Safetensors {
                return Err(Error::new(
                    "a .npy, llm.c or GGUF file or an archive, not safetensors: try open_array or load",
                ));
            }
            layout.check(bytes.size()?)?;
            Ok((layout.tensors().iter().map(entry).collect(), layout.metadata(&bytes)?))
        })
    }

    fn read_into(&self, py: Python<'_>, offset: u64, mut out: Fresh<'_>) -> Result<()> {
        let (bytes, out) = (self.bytes(py)?, out.bytes());
        Ok(py.detach(|| bytes.read(offset, out))?)
    }

    /// Divides `out` evenly among the pieces of a `Pattern`, whose `starts` are native 64-bit numbers,
    /// and fills each.
    fn gather(
        &self,
        py: Python<'_>,
        outer: Vec<Axis>,
        starts: Input<'_>,
        inner: Vec<Axis>,
        mut out: Fresh<'_>,
    ) -> Result<()> {
        let (bytes, out) = (self.bytes(py)?, out.bytes());
        let numbers =
            |bytes: &[u8]| bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
        let pattern =
            Pattern { outer, starts: numbers(starts.bytes().steady(&mut Vec::new())), inner };
        if out.is_empty() {
            return Ok(());
        } else if !out.len().is_multiple_of(pattern.pieces()) {
            return Err(PyValueError::new_err("out does not divide among the pieces").into());
        }
        Ok(py.detach(|| pattern.gather(&bytes, out))?)
    }
}

impl Original {
    fn open(&self, py: Python<'_>) -> Result<Arc<Frames>> {
        py.detach(|| {
            let options = decode_options(self.threads, self.base.as_ref())?;
            Ok(Arc::new(Frames::new(self.stored.clone(), options)?))
        })
    }

    /// A forked child opens the frames again.
    fn frames(&self, py: Python<'_>) -> Result<Option<Arc<Frames>>> {
        let Some(frames) = &self.frames else { return Ok(None) };
        let lock = || frames.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(own) = lock().get() {
            return Ok(Some(own.clone()));
        }
        let own = self.open(py)?;
        *lock() = PerProcess::new(own.clone());
        Ok(Some(own))
    }

    fn bytes(&self, py: Python<'_>) -> Result<Contents> {
        let (stored, threads) = (self.stored.clone(), usable_threads(self.threads));
        Ok(Contents { stored, frames: self.frames(py)?, threads })
    }
}

fn entry(tensor: &Tensor) -> Entry {
    let (name, dtype, shape) = (tensor.name(), tensor.type_name(), tensor.shape());
    (name.into(), dtype.into(), shape.into(), tensor.byte_range().start, tensor.is_column_major())
}
