//! Bytes that many threads can read at once, each at a place of its own.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

/// A file, some memory, or anything else that is read by position and not by a cursor.
pub trait ReadAt: Send + Sync {
    /// How many bytes there are.
    ///
    /// # Errors
    /// Those of the source.
    fn size(&self) -> io::Result<u64>;

    /// Fills `out` with the bytes from `offset` on.
    ///
    /// # Errors
    /// [`io::ErrorKind::UnexpectedEof`] if there are too few, and those of the source.
    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()>;

    /// All the bytes, if they are in memory and never change. That saves a copy, and a second check.
    fn in_memory(&self) -> Option<&[u8]> {
        None
    }
}

impl ReadAt for [u8] {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let bytes =
            usize::try_from(offset).ok().and_then(|start| self.get(start..)?.get(..out.len()));
        bytes.map(|bytes| out.copy_from_slice(bytes)).ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    fn in_memory(&self) -> Option<&[u8]> {
        Some(self)
    }
}

macro_rules! forward {
    ($([$($generics:tt)*] $pointer:ty),*) => {$(
        impl<$($generics)*> ReadAt for $pointer {
            fn size(&self) -> io::Result<u64> {
                (**self).size()
            }

            fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
                (**self).fill_at(offset, out)
            }

            fn in_memory(&self) -> Option<&[u8]> {
                (**self).in_memory()
            }
        }
    )*};
}

forward!([] Vec<u8>, [T: ReadAt + ?Sized] &T, [T: ReadAt + ?Sized] Box<T>, [T: ReadAt + ?Sized] Arc<T>);

#[cfg(any(unix, windows))]
impl ReadAt for std::fs::File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    #[cfg(unix)]
    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, out, offset)
    }

    #[cfg(windows)]
    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let mut filled = 0;
        while filled < out.len() {
            let offset = offset.saturating_add(filled as u64);
            match std::os::windows::fs::FileExt::seek_read(self, &mut out[filled..], offset)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                read => filled += read,
            }
        }
        Ok(())
    }
}

/// Reads a [`ReadAt`] as a stream, from a position of its own.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Cursor<R> {
    source: R,
    offset: u64,
}

impl<R: ReadAt> Cursor<R> {
    /// Starts at the first byte.
    pub fn new(source: R) -> Self {
        Self { source, offset: 0 }
    }
}

impl<R: ReadAt> Read for Cursor<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.source.size()?.saturating_sub(self.offset).min(out.len() as u64) as usize;
        if len > 0 {
            self.read_exact(&mut out[..len])?;
        }
        Ok(len)
    }

    fn read_exact(&mut self, out: &mut [u8]) -> io::Result<()> {
        self.source.fill_at(self.offset, out)?;
        self.offset += out.len() as u64;
        Ok(())
    }
}

impl<R: ReadAt> Seek for Cursor<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => self.source.size()?.checked_add_signed(step),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
