//! Takes one tensor out of a stream.

use std::io::{self, BufRead, Write};
use std::ops::Range;

use crate::entries::CUT_TENSOR;
use crate::error::Error;
use crate::layout::{AMBIGUOUS, is_short_for};
use crate::scanner::{LAG, Scanner};

/// Writes the bytes of the tensor that [`Layout::find`](crate::Layout::find) would give for `name`, as
/// `original` passes. Memory does not grow with the tensor.
///
/// For a name in full it reads no further than the tensor. For a short one it reads all of the archive.
///
/// # Errors
/// Those of `find` and of [`Scanner::read_from`], and [`Error::Codec`] if `output` fails.
/// By then some bytes may have been written.
pub fn extract(
    mut original: impl BufRead,
    name: &str,
    mut output: impl Write,
) -> Result<(), Error> {
    let (mut scanner, mut passed) = (Scanner::new(), Passed::default());
    let (mut target, mut lost) = (None::<Target>, None);
    loop {
        let is_written = target.as_ref().is_some_and(|it| it.end == Some(it.next));
        if scanner.wanted().is_none() && (is_written || target.is_none()) {
            let missing = lost.unwrap_or(Error::NoSuchTensor { name: name.into() });
            return if is_written { Ok(()) } else { Err(missing) };
        }
        let bytes = match original.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            bytes => bytes?,
        };
        let (taken, outcome) = scanner.pass(bytes, passed.end);
        let position = passed.end + taken as u64;
        if let Some(layout) = outcome.transpose()? {
            match layout.find(name) {
                Ok(tensor) => {
                    let bytes = tensor.byte_range();
                    Target::claim(&mut target, name, bytes.start)?.end = Some(bytes.end);
                    if tensor.name() == name {
                        scanner.stop();
                    }
                }
                Err(Error::NoSuchTensor { .. }) => {}
                Err(error) if layout.entries.lost.is_some() => lost = Some(error),
                Err(error) => return Err(error),
            }
        }
        if let Some(member) = scanner.plain_member().filter(|it| is_short_for(name, &it.path)) {
            Target::claim(&mut target, name, member.header.end)?;
        }
        if let Some(Target { next, end, .. }) = &mut target {
            let known = end.unwrap_or(position.saturating_sub(LAG as u64)).min(position);
            passed.write(&bytes[..taken], *next..known.max(*next), &mut output)?;
            *next = known.max(*next);
            if bytes.is_empty() && *end != Some(*next) {
                return Err(Error::BadTensor { name: name.into(), reason: CUT_TENSOR });
            }
        }
        passed.extend(&bytes[..taken]);
        original.consume(taken);
    }
}

/// The tensor that is being written.
#[derive(Debug)]
struct Target {
    start: u64,
    /// Its first byte that is yet to be written.
    next: u64,
    /// A zip may tell that only after a member.
    end: Option<u64>,
}

impl Target {
    /// Makes the tensor at `start` the `target`, unless `name` has already meant another.
    fn claim<'a>(
        target: &'a mut Option<Self>,
        name: &str,
        start: u64,
    ) -> Result<&'a mut Self, Error> {
        let target = target.get_or_insert(Self { start, next: start, end: None });
        let ambiguous = || Error::BadTensor { name: name.into(), reason: AMBIGUOUS };
        (target.start == start).then_some(target).ok_or_else(ambiguous)
    }
}

/// The last [`LAG`] bytes of the stream so far.
#[derive(Debug, Default)]
struct Passed {
    bytes: Vec<u8>,
    end: u64,
}

impl Passed {
    fn extend(&mut self, new: &[u8]) {
        self.bytes.extend_from_slice(&new[new.len().saturating_sub(LAG)..]);
        self.bytes.drain(..self.bytes.len().saturating_sub(LAG));
        self.end += new.len() as u64;
    }

    /// Writes the `range` of the stream, which lies in these bytes and the `new` ones after them.
    fn write(&self, new: &[u8], range: Range<u64>, output: &mut impl Write) -> io::Result<()> {
        for (bytes, start) in
            [(&self.bytes[..], self.end - self.bytes.len() as u64), (new, self.end)]
        {
            let index = |place: u64| place.saturating_sub(start).min(bytes.len() as u64) as usize;
            output.write_all(&bytes[index(range.start)..index(range.end)])?;
        }
        Ok(())
    }
}
