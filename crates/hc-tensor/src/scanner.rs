//! Finds the headers of a file, from a slice, a stream or a source that is read by position.

use std::io::{self, Read};
use std::ops::Range;

use hc_codec::ReadAt;

use crate::entries::MAX_ENTRIES;
use crate::error::Error;
use crate::formats::{PREAMBLE, Preamble};
use crate::layout::Layout;

/// The most that is asked for at once, so that a false length takes no memory.
const PIECE: usize = 64 << 10;

/// Finds one header after another. It does no I/O: it says which bytes it [wants](Self::wanted),
/// always further on, and is [given](Self::push) them in pieces of any size.
///
/// After the array of a .npy or llm.c file it looks for another such header, as `cat` of shards and
/// repeated `np.save` leave them. The first array has the empty name, and the others `1`, `2` and so on.
/// Memory follows the bytes of one header that have arrived, and no header exceeds 100 MB.
///
/// ```
/// let shard = std::fs::read("tests/data/mask.npy")?;
/// let joined = shard.repeat(2);
/// let (mut scanner, mut stream) = (hc_tensor::Scanner::new(), &joined[..]);
/// let mut found = Vec::new();
/// while let Some(layout) = scanner.read_from(&mut stream) {
///     found.extend(layout?.tensors().iter().map(|it| (it.name().to_owned(), it.byte_range())));
/// }
/// assert_eq!(found, [("".into(), 128..140), ("1".into(), 268..280)]);
/// # Ok::<(), hc_tensor::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Scanner {
    /// Where the header at hand starts, and its bytes so far.
    start: u64,
    front: Vec<u8>,
    preamble: Option<Preamble>,
    /// The end of the last bytes that were pushed.
    position: u64,
    headers: usize,
    has_ended: bool,
}

impl Scanner {
    /// A scanner at the start of a file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bytes that it needs next, which the input may not have. `None` once it has ended.
    pub fn wanted(&self) -> Option<Range<u64>> {
        let had = if self.position > self.start { self.front.len() } else { 0 };
        let end = self.preamble.as_ref().map_or(PREAMBLE, |it| it.text.end).min(had + PIECE);
        let end = self.start.checked_add(end as u64).filter(|_| !self.has_ended)?;
        Some(self.start + had as u64..end)
    }

    /// Takes the first of the [wanted](Self::wanted) bytes, and ignores any beyond them. No bytes
    /// mean that the input has ended.
    ///
    /// It returns the layout of each header as that ends, with places in the whole input. An error
    /// ends the scan: [`Error::UnknownFormat`] if the input starts with no header, and
    /// [`Error::Header`] if one cannot be read. Other bytes after an array end it without one.
    pub fn push(&mut self, bytes: &[u8]) -> Option<Result<Layout, Error>> {
        let wanted = self.wanted()?;
        let bytes = &bytes[..bytes.len().min((wanted.end - wanted.start) as usize)];
        self.front.truncate((wanted.start - self.start) as usize);
        self.front.extend_from_slice(bytes);
        self.position = wanted.start + bytes.len() as u64;
        match self.examine(bytes).transpose()?.inspect_err(|_| self.has_ended = true) {
            Err(Error::UnknownFormat) if self.headers > 0 => None,
            outcome => Some(outcome),
        }
    }

    /// `None` if `new`, the last bytes of `front`, do not end the header.
    fn examine(&mut self, new: &[u8]) -> Result<Option<Layout>, Error> {
        let length = self.front.len();
        let preamble = match self.preamble.take() {
            None if length < PREAMBLE && !new.is_empty() => return Ok(None),
            None => Preamble::of(&self.front)?,
            Some(preamble) => preamble,
        };
        if self.headers > 0 && !preamble.format.is_one_array() {
            return Err(Error::UnknownFormat);
        }
        // No text has a zero byte, so a false length is soon found out.
        let text = &self.front[preamble.text.start.clamp(length - new.len(), length)..];
        if length < preamble.text.end && !new.is_empty() && !text.contains(&0) {
            self.preamble = Some(preamble);
            return Ok(None);
        }
        if self.headers == MAX_ENTRIES {
            return Err(Error::header(format_args!("over {MAX_ENTRIES} arrays are joined")));
        }
        let layout = Layout::of_header(&preamble, &self.front, self.start, self.headers)?;
        self.has_ended = !preamble.format.is_one_array();
        (self.start, self.headers) = (layout.end(), self.headers + 1);
        Ok(Some(layout))
    }

    /// Reads on to the end of the next header, and drops the data before it. `reader` stands where
    /// the last call left it.
    ///
    /// The result is as that of [`push`](Self::push), or [`Error::Codec`] if `reader` fails.
    pub fn read_from(&mut self, mut reader: impl Read) -> Option<Result<Layout, Error>> {
        self.next_by(|position, wanted, piece| {
            let gap = wanted.start - position;
            if io::copy(&mut reader.by_ref().take(gap), &mut io::sink())? == gap {
                reader.by_ref().take(wanted.end - wanted.start).read_to_end(piece)?;
            }
            Ok(())
        })
    }

    /// As [`read_from`](Self::read_from), and no data is read.
    pub(crate) fn read_at(
        &mut self,
        source: &(impl ReadAt + ?Sized),
    ) -> Option<Result<Layout, Error>> {
        self.next_by(|_, wanted, piece| {
            piece.resize(wanted.end.min(source.size()?).saturating_sub(wanted.start) as usize, 0);
            if piece.is_empty() { Ok(()) } else { source.fill_at(wanted.start, piece) }
        })
    }

    /// `read` gets the position and the wanted range, and puts what there is of it in a vector.
    fn next_by(
        &mut self,
        mut read: impl FnMut(u64, Range<u64>, &mut Vec<u8>) -> io::Result<()>,
    ) -> Option<Result<Layout, Error>> {
        let mut piece = Vec::new();
        loop {
            let wanted = self.wanted()?;
            piece.clear();
            if let Err(error) = read(self.position, wanted.clone(), &mut piece) {
                self.has_ended = true;
                return Some(Err(error.into()));
            }
            // A terminal that is read again after its end would wait.
            let is_last = (piece.len() as u64) < wanted.end - wanted.start;
            if let Some(outcome) = self.push(&piece).or_else(|| is_last.then(|| self.push(&[]))?) {
                return Some(outcome);
            }
        }
    }

    /// The bytes so far of the header at hand, or those of the one that has just ended.
    pub(crate) fn front(&self) -> &[u8] {
        &self.front
    }

    pub(crate) fn stop(&mut self) {
        self.has_ended = true;
    }
}

impl Layout {
    /// Every array of `source`: a [`Scanner`]'s layouts in one. Only the headers are read.
    ///
    /// A later header that cannot be read ends the list, and is among the [flaws](Self::flaws).
    /// The last arrays may reach beyond the end: see [`within`](Self::within) and [`check`](Self::check).
    ///
    /// # Errors
    /// As [`Scanner::push`] for the first header, and [`Error::Codec`] if `source` fails there.
    pub fn scan(source: &(impl ReadAt + ?Sized)) -> Result<Self, Error> {
        let mut scanner = Scanner::new();
        Self::joined(std::iter::from_fn(|| scanner.read_at(source)))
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
        if scanner.push(&piece).is_some() || (read as u64) < wanted.end - wanted.start {
            break;
        }
    }
    Ok(scanner.front)
}
