//! A Python file that is read by position.

use std::io;
use std::ops::Range;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::interrupt::reattached;

/// A `RangeReader` of `_ranges.py`.
#[derive(Debug)]
pub(crate) struct FileObject(pub(crate) Py<PyAny>);

impl FileObject {
    pub(crate) fn fill_at(&self, mut offset: u64, mut out: &mut [u8]) -> io::Result<()> {
        while !out.is_empty() {
            let (start, piece): (u64, PyBackedBytes) = self.call(|file| {
                file.call_method1(intern!(file.py(), "piece"), (offset, out.len()))?.extract()
            })?;
            let rest = offset.checked_sub(start).and_then(|skip| piece.get(skip as usize..));
            let mut rest = rest.unwrap_or_default();
            let count = match io::Read::read(&mut rest, out)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                count => count,
            };
            (offset, out) = (offset + count as u64, &mut out[count..]);
        }
        Ok(())
    }

    /// Runs `work`, whose reads within `range` are answered from one read of the file.
    pub(crate) fn expecting(
        &self,
        Range { start, end }: Range<u64>,
        work: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        // The reader holds it weakly, so it lasts for as long as this does.
        let span = self.call(|file| Ok(file.call_method1("expect", (start, end))?.unbind()))?;
        let outcome = work();
        reattached(|py| span.drop_ref(py));
        outcome
    }

    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        reattached(|py| call(self.0.bind(py))).map_err(io::Error::other)
    }
}
