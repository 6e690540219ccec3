//! What JavaScript provides, in `js/instance.ts`. Its numbers are `f64`, and exact up to 2⁵³.

use std::io;
use std::num::NonZeroU32;

use hc_codec::{Error, ReadAt};

// None touches any memory but the bytes that it is given.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn size(source: NonZeroU32) -> f64;
    fn fill(source: NonZeroU32, offset: f64, to: *mut u8, length: usize) -> bool;
    safe fn release(source: NonZeroU32);
    fn output(from: *const u8, length: usize);
    fn fail(message: *const u8, length: usize);
}

/// Bytes that JavaScript holds until this is dropped.
#[repr(transparent)]
pub(crate) struct Source(NonZeroU32);

impl Source {
    pub(crate) fn append_to(&self, buffer: &mut Vec<u8>) -> Result<(), Error> {
        let (start, needed) = (buffer.len(), self.size()?);
        let length = usize::try_from(needed).unwrap_or(usize::MAX);
        buffer.try_reserve(length).map_err(|_| Error::OutOfMemory { needed })?;
        buffer.resize(start + length, 0);
        Ok(self.fill_at(0, &mut buffer[start..])?)
    }

    pub(crate) fn to_vec(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.append_to(&mut bytes).map(|()| bytes)
    }
}

impl ReadAt for Source {
    fn size(&self) -> io::Result<u64> {
        Ok(size(self.0) as u64)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        // SAFETY: it writes at most that many bytes.
        let is_filled = unsafe { fill(self.0, offset as f64, out.as_mut_ptr(), out.len()) };
        if is_filled { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        release(self.0);
    }
}

/// Gives `bytes` to the caller of the running export.
pub(crate) fn send(bytes: &[u8]) {
    // SAFETY: it reads that many bytes.
    unsafe { output(bytes.as_ptr(), bytes.len()) }
}

/// Runs `work`. If it fails, JavaScript throws its error once the running export has returned.
pub(crate) fn report<T>(work: impl FnOnce() -> Result<T, Error>) -> Option<T> {
    let explain = |error: Error| {
        let message = error.to_string();
        // SAFETY: it reads that many bytes.
        unsafe { fail(message.as_ptr(), message.len()) }
    };
    work().map_err(explain).ok()
}
