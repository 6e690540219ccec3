//! Bases that are stored against bases of their own.

use std::io;
use std::sync::Arc;

use crate::model::Waste;
use crate::{DecodeOptions, Error, MAGIC, ReadAt, SharedBase, SharedReader};

impl SharedBase {
    /// The most files in a [chain](Self::chain).
    pub const MAX_LINKS: usize = 128;

    /// Opens a base, then that base's base, and so on. Each has a name for errors, and may be plain or
    /// compressed: either form stands in for the other. `options` decode them. The chain ends with the
    /// first link that needs no base, and its [`links`](Self::links) tell how many that leaves.
    ///
    /// To read the first link is to decode the same part of each. So time grows linearly with their
    /// number, and memory by a few MiB for each link and thread, whatever their size. A link is
    /// held in memory if repeats reach into it, or if it has up to 1 GiB and is read in scattered pieces.
    /// Two at most are held.
    ///
    /// # Errors
    /// [`Error::ChainLength`], those of the files, and [`Error::InLink`]. A later read may give those too,
    /// and [`Error::MissingLink`] or [`Error::WrongLink`].
    pub fn chain<R: ReadAt + 'static>(
        links: impl IntoIterator<Item = (String, R)>,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        let links = Vec::from_iter(links);
        let wrong_length = Error::ChainLength { links: links.len(), most: Self::MAX_LINKS };
        if links.len() > Self::MAX_LINKS {
            return Err(wrong_length);
        }
        let mut below: Option<(String, Self)> = None;
        for (name, file) in links.into_iter().rev() {
            let link = Self::open_link(name.clone(), file, below, options)?;
            below = Some((name, link));
        }
        below.map(|(_, first)| first).ok_or(wrong_length)
    }

    fn open_link(
        name: String,
        file: impl ReadAt + 'static,
        below: Option<(String, Self)>,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        let mut start = [0; MAGIC.len()];
        if file.size().map_err(Error::Io)? >= MAGIC.len() as u64 {
            file.fill_at(0, &mut start).map_err(Error::Io)?;
        }
        if start != MAGIC {
            return Ok(Self::new(Arc::new(file)));
        }
        let (base_name, mut base) = below.unzip();
        let names = Names { name, base: base_name };
        let options = DecodeOptions { base: base.clone(), threads: 1, ..options.clone() };
        let reader = SharedReader::new(file, options).map_err(|error| names.blame(error))?;
        if base.is_some() && !reader.needs_base().map_err(|error| names.blame(error))? {
            base = None;
        }
        let waste = Waste::default();
        Ok(Self::link(
            Arc::new(Link { reader: reader.into_link(waste.clone()), names }),
            base,
            waste,
        ))
    }
}

/// Of a link, and of the next.
struct Names {
    name: String,
    base: Option<String>,
}

impl Names {
    /// Keeps an error from passing for one of the frame that is being read.
    fn blame(&self, error: Error) -> Error {
        let name = self.name.clone();
        match (error, &self.base) {
            (Error::MissingBase, _) => Error::MissingLink { name },
            (Error::WrongBase { .. }, Some(base)) => Error::WrongLink { name, base: base.clone() },
            (error, _) if error.names_link() || matches!(error, Error::Io(_)) => error,
            (error, _) => Error::InLink { name, error: error.into() },
        }
    }
}

struct Link<R> {
    reader: SharedReader<R>,
    names: Names,
}

impl<R: ReadAt> ReadAt for Link<R> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.reader.length())
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.reader.read_into(offset, out).map_err(|error| match error {
            Error::RangeOutOfBounds { .. } => io::Error::new(io::ErrorKind::UnexpectedEof, error),
            _ => self.names.blame(error).into(),
        })
    }
}
