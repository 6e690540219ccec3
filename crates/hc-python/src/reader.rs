//! The codec's readers over a Python file. Python's side lets one thread at a time use each.

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use hc_codec::{DecodeOptions, SeekableReader};
use pyo3::prelude::*;

use crate::arguments::{Whole, decode_options};
use crate::chain::Chain;
use crate::endpoint::Endpoint;
use crate::error::Result;
use crate::fork::PerProcess;
use crate::memory::{Output, room, store};

/// The most that one read gives once the reader seeks.
const PIECE: usize = 1 << 20;

/// Reads in one pass, as a pipe allows, until it is asked to seek.
#[pyclass(module = "hc_codec._native")]
pub(crate) struct Reader {
    file: Endpoint,
    options: DecodeOptions,
    /// The lock is never taken: it makes the class `Sync`.
    way: Mutex<PerProcess<Way>>,
}

enum Way {
    InOrder(Box<hc_codec::Reader<Endpoint>>),
    Seeking(Box<SeekableReader<Endpoint>>, Vec<u8>),
}

#[pymethods]
impl Reader {
    #[new]
    fn new(file: Py<PyAny>, threads: Whole<usize>, base: Option<&Chain>) -> Result<Self> {
        let (file, options) = (Endpoint(file.into()), decode_options(threads.0, base)?);
        let way = Way::InOrder(hc_codec::Reader::new(file.clone(), options.clone()).into());
        Ok(Self { file, options: options.allow_truncated(true), way: PerProcess::new(way).into() })
    }

    /// `position` is where the last read ended, or what `reach` has returned.
    fn read_into(&mut self, py: Python<'_>, position: u64, out: Output<'_>) -> Result<usize> {
        let (way, out) =
            (self.way.get_mut().unwrap_or_else(PoisonError::into_inner).own()?, out.bytes());
        py.detach(|| match way {
            Way::InOrder(reader) => {
                let ready = reader.fill_buf()?;
                let count = ready.len().min(out.len());
                store(&ready[..count], out);
                reader.consume(count);
                Ok(count)
            }
            Way::Seeking(reader, buffer) => {
                let piece = room(buffer, out.len().min(PIECE));
                reader.seek(SeekFrom::Start(position))?;
                let count = reader.read(piece)?;
                store(&piece[..count], out);
                Ok(count)
            }
        })
    }

    /// Prepares to read anywhere, and returns `position`, or the end if that comes first. A cut file
    /// has no end to give.
    fn reach(&mut self, py: Python<'_>, position: Whole<u64>) -> Result<u64> {
        let (Self { file, options, way }, position) = (self, position.0);
        let way = way.get_mut().unwrap_or_else(PoisonError::into_inner).own()?;
        py.detach(|| {
            loop {
                if let Way::Seeking(reader, _) = way {
                    if position > reader.length() && reader.is_truncated() {
                        return Err(hc_codec::Error::Truncated.into());
                    }
                    return Ok(position.min(reader.length()));
                }
                let resume = file.stream_position()?;
                let reader = SeekableReader::new(file.clone(), options.clone());
                file.seek(SeekFrom::Start(resume))?;
                *way = Way::Seeking(reader?.into(), Vec::new());
            }
        })
    }
}
