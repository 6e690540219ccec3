//! Runs a scanner over a stream, or over a source that is read by position.

use std::io::{self, BufRead, Read};

use hc_codec::ReadAt;

use crate::error::Error;
use crate::formats::{PREAMBLE, Preamble};
use crate::layout::Layout;
use crate::scanner::Scanner;

impl Scanner {
    /// Reads on to the end of the next header, and drops the data before it. `reader` stands where
    /// the last call left it.
    ///
    /// It returns that header's layout, with places in the whole input, or `None` if there is no other.
    /// The first of an archive is empty. An error ends the scan: [`Error::UnknownFormat`] if the input
    /// starts with no header, [`Error::Header`] if one cannot be read, and [`Error::Codec`] if `reader`
    /// fails. In an archive a bad header is only a [flaw](Layout::flaws).
    pub fn read_from(&mut self, mut reader: impl BufRead) -> Option<Result<Layout, Error>> {
        let mut position = self.position();
        while self.wanted().is_some() {
            let bytes = match reader.fill_buf() {
                Ok(bytes) => bytes,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return self.fail(error),
            };
            let (taken, outcome) = self.pass(bytes, position);
            reader.consume(taken);
            position += taken as u64;
            if outcome.is_some() {
                return outcome;
            }
        }
        None
    }

    /// Goes over the first of `bytes`, which are a stream's next and lie at `position`, and returns how
    /// many that is. No bytes mean that the stream has ended.
    pub(crate) fn pass(
        &mut self,
        bytes: &[u8],
        position: u64,
    ) -> (usize, Option<Result<Layout, Error>>) {
        let gap = self.wanted().map_or(u64::MAX, |wanted| wanted.start - position);
        if gap > 0 && !bytes.is_empty() {
            return (gap.min(bytes.len() as u64) as usize, None);
        }
        let outcome = self.push(bytes);
        (self.position().saturating_sub(position) as usize, outcome)
    }

    /// As [`read_from`](Self::read_from), and data is read only to find a member's end. If it
    /// `trusts_directories` of zips, it seldom is; but a flawed one may then differ from a stream.
    pub(crate) fn read_at(
        &mut self,
        source: &(impl ReadAt + ?Sized),
        trusts_directories: bool,
    ) -> Option<Result<Layout, Error>> {
        let mut piece = Vec::new();
        loop {
            let wanted = self.wanted()?;
            let read = source.size().and_then(|size| {
                piece.resize(wanted.end.min(size).saturating_sub(wanted.start) as usize, 0);
                if piece.is_empty() { Ok(()) } else { source.fill_at(wanted.start, &mut piece) }
            });
            let outcome = match read {
                Ok(()) => self.push_of(&piece, trusts_directories.then_some(&source)),
                Err(error) => self.fail(error),
            };
            if outcome.is_some() {
                return outcome;
            }
        }
    }

    fn fail(&mut self, error: io::Error) -> Option<Result<Layout, Error>> {
        self.stop();
        Some(Err(error.into()))
    }
}

impl Layout {
    /// Every array of `source`: a [`Scanner`]'s layouts in one. Only the headers are read, and the
    /// first bytes of each member of an archive.
    ///
    /// A later header that cannot be read ends the list, and is among the [flaws](Self::flaws).
    /// The last arrays may reach beyond the end: see [`within`](Self::within) and [`check`](Self::check).
    ///
    /// # Errors
    /// As [`Scanner::read_from`] for the first header, and [`Error::Codec`] if `source` fails there.
    pub fn scan(source: &(impl ReadAt + ?Sized)) -> Result<Self, Error> {
        let mut scanner = Scanner::new();
        Self::joined(std::iter::from_fn(|| scanner.read_at(source, true)))
    }
}

/// Takes from `reader` the bytes that [`Layout::parse`] needs.
///
/// Those are the header, or 12 bytes of a stream that has none. Memory follows the bytes that arrive,
/// not the length that they claim, and no header exceeds 100 MB.
///
/// # Errors
/// Those of `reader`. A stream that ends early is none.
pub fn read_header(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let (mut scanner, mut piece) = (Scanner::new(), Vec::new());
    while let Some(wanted) = scanner.wanted() {
        piece.clear();
        let read = reader.by_ref().take(wanted.end - wanted.start).read_to_end(&mut piece)?;
        if wanted.start == 0 && (read < PREAMBLE || Preamble::of(&piece).is_err()) {
            return Ok(piece);
        }
        if scanner.push(&piece).is_some() || (read as u64) < wanted.end - wanted.start {
            break;
        }
    }
    Ok(scanner.into_front())
}
