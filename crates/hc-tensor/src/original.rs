//! The original bytes of a file that may be plain or compressed.

use std::io;

use hc_codec::{DecodeOptions, MAGIC, ReadAt, SharedReader};

#[derive(Debug)]
pub(crate) enum Original<R> {
    Plain(R),
    Compressed(Box<SharedReader<R>>),
}

impl<R: ReadAt> Original<R> {
    pub(crate) fn open(inner: R, options: DecodeOptions) -> Result<Self, hc_codec::Error> {
        let mut start = [0; MAGIC.len()];
        if inner.size()? >= MAGIC.len() as u64 {
            inner.fill_at(0, &mut start)?;
        }
        Ok(match start {
            MAGIC => Self::Compressed(SharedReader::new(inner, options)?.into()),
            _ => Self::Plain(inner),
        })
    }

    fn source(&self) -> &dyn ReadAt {
        match self {
            Self::Plain(plain) => plain,
            Self::Compressed(reader) => &**reader,
        }
    }
}

impl<R: ReadAt> ReadAt for Original<R> {
    fn size(&self) -> io::Result<u64> {
        self.source().size()
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.source().fill_at(offset, out)
    }

    fn in_memory(&self) -> Option<&[u8]> {
        self.source().in_memory()
    }
}
