//! Reading any part of what a file stands for.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use hc_codec::{ReadAt, SharedReader};
use hc_tensor::{Format, Layout, Tensor};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arguments::{Whole, decode_options};
use crate::error::{Error, Result};
use crate::fork::{PerProcess, usable_threads};
use crate::interrupt::Signals;
use crate::memory::{Fresh, Input};
use crate::stored::{Stored, claimed_format, for_each_piece};

/// What a thread decodes between two looks at the signals.
pub(crate) const STEP: usize = 8 << 20;

/// Pieces this near are decoded in one read, of at most `SPAN` bytes.
const NEAR: u64 = 4 << 10;
const SPAN: u64 = 1 << 20;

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
    base: Option<Stored>,
    threads: usize,
    /// `None` for a plain file. It is locked only with the GIL held, and so never during a fork.
    frames: Option<Mutex<PerProcess<Arc<Frames>>>>,
}

type Frames = SharedReader<Stored>;

#[pymethods]
impl Original {
    #[new]
    fn new(
        py: Python<'_>,
        stored: Stored,
        base: Option<Stored>,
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
            let Some(format) = claimed_format(&bytes)? else { return Ok(None) };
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

    /// The tensors of a safetensors file, in the order of their bytes. As safetensors does, it refuses
    /// a file with any flaw: a model must not load with some of its weights gone.
    fn tensors(&self, py: Python<'_>) -> Result<(Vec<Entry>, Metadata)> {
        let bytes = self.bytes(py)?;
        py.detach(|| {
            let layout = Layout::scan(&bytes)?;
            if layout.format() != Format::Safetensors {
                return Err(Error::new(
                    "a .npy or llm.c file, and not safetensors: use open_array",
                ));
            }
            layout.check(bytes.size()?)?;
            Ok((layout.tensors().iter().map(entry).collect(), layout.metadata(&bytes)?))
        })
    }

    fn read_into(&self, py: Python<'_>, offset: u64, mut out: Fresh<'_>) -> Result<()> {
        let (bytes, out) = (self.bytes(py)?, out.bytes());
        py.detach(|| read_in_steps(&bytes, offset, out, usable_threads(self.threads)))
    }

    /// Divides `out` evenly among `offsets`, which are native 64-bit numbers, and fills each piece.
    fn gather(&self, py: Python<'_>, offsets: Input<'_>, mut out: Fresh<'_>) -> Result<()> {
        let (bytes, out, mut copy) = (self.bytes(py)?, out.bytes(), Vec::new());
        let (offsets, _) = offsets.bytes().steady(&mut copy).as_chunks();
        if out.is_empty() {
            return Ok(());
        } else if !out.len().is_multiple_of(offsets.len()) {
            return Err(PyValueError::new_err("out does not divide among the offsets").into());
        }
        py.detach(|| gather(&bytes, offsets, out))
    }
}

impl Original {
    fn open(&self, py: Python<'_>) -> Result<Arc<Frames>> {
        py.detach(|| {
            let options = decode_options(self.threads, self.base.as_ref())?;
            Ok(Arc::new(SharedReader::new(self.stored.clone(), options)?))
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

    fn bytes(&self, py: Python<'_>) -> Result<Arc<dyn ReadAt>> {
        Ok(match self.frames(py)? {
            Some(frames) => frames,
            None => Arc::new(self.stored.clone()),
        })
    }
}

fn entry(tensor: &Tensor) -> Entry {
    let (name, dtype, shape) = (tensor.name(), tensor.type_name(), tensor.shape());
    (name.into(), dtype.into(), shape.into(), tensor.byte_range().start, tensor.is_column_major())
}

pub(crate) fn read_in_steps(
    source: &dyn ReadAt,
    offset: u64,
    out: &mut [u8],
    threads: usize,
) -> Result<()> {
    let mut signals = Signals::new();
    for (step, offset) in out.chunks_mut(STEP * threads).zip((offset..).step_by(STEP * threads)) {
        signals.check()?;
        source.fill_at(offset, step)?;
    }
    Ok(())
}

fn gather(source: &dyn ReadAt, mut offsets: &[[u8; 8]], out: &mut [u8]) -> Result<()> {
    let size = out.len() / offsets.len();
    let (mut pieces, mut span, mut signals) = (out.chunks_mut(size), Vec::new(), Signals::new());
    while let Some(&first) = offsets.first() {
        signals.check()?;
        let (start, mut last) = (u64::from_ne_bytes(first), 0);
        let neighbours = offsets[1..].iter().map_while(|&offset| {
            let place = u64::from_ne_bytes(offset).checked_sub(start)?;
            let is_near = (last..=last + size as u64 + NEAR).contains(&place);
            (is_near && place + size as u64 <= SPAN).then(|| last = place)
        });
        let (group, rest) = offsets.split_at(1 + neighbours.count());
        offsets = rest;
        if let [_] = group {
            read_in_steps(source, start, pieces.next().unwrap_or_default(), 1)?;
            continue;
        }
        span.resize(last as usize + size, 0);
        source.fill_at(start, &mut span)?;
        for (&offset, piece) in group.iter().zip(&mut pieces) {
            piece.copy_from_slice(&span[(u64::from_ne_bytes(offset) - start) as usize..][..size]);
        }
    }
    Ok(())
}
