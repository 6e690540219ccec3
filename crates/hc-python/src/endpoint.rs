//! A Python file as a Rust stream.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::interrupt::reattached;

/// An `Endpoint` of `_endpoint.py`. Its methods are Python code, so each call also runs the handlers
/// of signals.
#[derive(Clone, Debug)]
pub(crate) struct Endpoint(pub(crate) Arc<Py<PyAny>>);

impl Endpoint {
    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        reattached(|py| call(self.0.bind(py))).map_err(io::Error::other)
    }
}

impl Read for Endpoint {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read =
            |file: &Bound<'_, PyAny>| Ok(file.call_method1("read", (out.len(),))?.extract()?);
        let bytes: PyBackedBytes = self.call(read)?;
        let room = out.get_mut(..bytes.len());
        room.ok_or_else(|| io::Error::other("read() gave too many bytes"))?.copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}

impl Seek for Endpoint {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let place: (i128, u8) = match to {
            SeekFrom::Start(offset) => (offset.into(), 0),
            SeekFrom::Current(step) => (step.into(), 1),
            SeekFrom::End(step) => (step.into(), 2),
        };
        self.call(|file| file.call_method1("seek", place)?.extract())
    }
}

impl Write for Endpoint {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.call(|file| file.call_method1("write", (PyBytes::new(file.py(), bytes),)).map(drop))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.call(|file| file.call_method0("flush").map(drop))
    }
}
