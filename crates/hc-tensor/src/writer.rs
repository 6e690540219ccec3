//! The one way from headers to the encoder: for a slice, a reader, and a writer.

use std::io::{self, BufRead, BufReader, Read, Write};

use hc_codec::{Array, EncodeOptions, ReadAt};

use crate::base::Base;
use crate::formats::Format;
use crate::late::LateArrays;
use crate::layout::Layout;
use crate::scanner::{PIECE, Scanner};

/// A relay ends with its threads idle, so less data between two headers goes through the pool.
const RELAYED: u64 = 32 << 20;

/// `options` for an [`Encoder`](hc_codec::Encoder) of `file`: with its arrays, if it has a header,
/// and with `base`. The frame is the one that [`compress`] makes. A header that cannot be read is none.
pub fn encode_options(
    file: &(impl ReadAt + ?Sized),
    options: EncodeOptions,
    base: Option<&Base>,
) -> EncodeOptions {
    let mut scanner = Scanner::new();
    let mut layouts = std::iter::from_fn(|| scanner.read_at(file, false)?.ok());
    let mut arrays = layouts.next().and_then(|first| first_arrays(&first, base));
    let mut late_arrays = LateArrays::default();
    for layout in layouts {
        if let Some(late) = late_arrays.of(&layout, base) {
            // A writer ends its segment where it learns of them.
            let boundary = Array::boundary(layout.headers[0].end);
            arrays.get_or_insert_default().extend([boundary].into_iter().chain(late));
        }
    }
    with_arrays(options, arrays, base)
}

fn with_arrays(
    options: EncodeOptions,
    arrays: Option<Vec<Array>>,
    base: Option<&Base>,
) -> EncodeOptions {
    let options = arrays.into_iter().fold(options, EncodeOptions::arrays);
    base.map(Base::shared).into_iter().fold(options, EncodeOptions::shared_base)
}

/// Those that a frame starts with. An archive has none as yet, but its first header counts as one against
/// a base of arrays: that keeps the encoder from reading all of the base to search it for those few bytes.
fn first_arrays(layout: &Layout, base: Option<&Base>) -> Option<Vec<Array>> {
    (!layout.format().is_archive() || base.is_some_and(Base::is_mostly_arrays))
        .then(|| layout.arrays(base))
}

/// Compresses `input` into one frame, each tensor as its dtype, and against `base` where that is
/// smaller. It reads once, in memory that does not grow with the tensors, and returns `output`.
///
/// Any bytes come back exactly. Those that no header explains are coded as `options` say.
///
/// # Errors
/// Those of `input` and `base`, and as [`hc_codec::Writer::finish`].
pub fn compress<W: Write + Send>(
    input: impl Read + Send,
    output: W,
    options: EncodeOptions,
    base: Option<&Base>,
) -> io::Result<W> {
    Writer::new(output, options, base).finish_with(input)
}

/// What a [`Writer`] has met in its input, and a user may want to know.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Summary {
    /// As [`Layout::compressed_members`], if the input is a zip. One that stores them would come out
    /// smaller. The zips in a tar are mostly not its writer's to change.
    pub compressed_members: usize,
}

/// As [`hc_codec::Writer`], and told by the headers in its input where the arrays lie.
///
/// The frame is the one that [`compress`] makes, however the input is cut into writes, unless it is
/// flushed. It holds the first header back until that is whole.
#[derive(Debug)]
pub struct Writer<W> {
    scanner: Scanner,
    base: Option<Base>,
    /// What the frame starts from, until it does.
    waiting: Option<(W, EncodeOptions)>,
    frame: Option<hc_codec::Writer<W>>,
    position: u64,
    late_arrays: LateArrays,
    summary: Summary,
}

impl<W: Write> Writer<W> {
    /// Starts a frame, which is coded against `base` where that is smaller.
    pub fn new(output: W, options: EncodeOptions, base: Option<&Base>) -> Self {
        Self {
            scanner: Scanner::new(),
            base: base.cloned(),
            waiting: Some((output, options)),
            frame: None,
            position: 0,
            late_arrays: LateArrays::default(),
            summary: Summary::default(),
        }
    }

    /// Looks for no header from here on. That is for an input whose type the options declare.
    pub fn ignore_headers(&mut self) {
        self.scanner.stop();
    }

    /// Writes all that `reader` gives. It saves the copy that [`io::copy`] would make.
    ///
    /// # Errors
    /// As [`hc_codec::Writer::copy_from`].
    pub fn copy_from(&mut self, reader: impl Read) -> io::Result<()> {
        let mut reader = BufReader::with_capacity(PIECE, reader);
        if self.copy_headed(&mut reader, |frame, data, _| frame.copy_from(data))? {
            self.position += self.frame()?.copy_from(reader)?;
        }
        Ok(())
    }

    /// Writes all that `reader` gives, and [finishes](Self::finish). On several threads this is the
    /// fastest way.
    ///
    /// # Errors
    /// As [`hc_codec::Writer::finish_with`].
    pub fn finish_with(self, reader: impl Read + Send) -> io::Result<W>
    where
        W: Send,
    {
        Ok(self.finish_with_summary(reader)?.0)
    }

    /// As [`finish_with`](Self::finish_with), and tells what it has met.
    ///
    /// # Errors
    /// The same.
    #[doc(hidden)]
    pub fn finish_with_summary(mut self, reader: impl Read + Send) -> io::Result<(W, Summary)>
    where
        W: Send,
    {
        let mut reader = BufReader::with_capacity(PIECE, reader);
        let has_more = self.copy_headed(&mut reader, |frame, data, is_long| {
            if is_long { frame.relay_from(data) } else { frame.copy_from(data) }
        })?;
        let summary = self.summary;
        let output = if has_more { self.into_frame()?.finish_with(reader) } else { self.finish() };
        Ok((output?, summary))
    }

    /// Ends the frame, flushes the output and returns it.
    ///
    /// # Errors
    /// As [`hc_codec::Writer::finish`].
    pub fn finish(mut self) -> io::Result<W> {
        self.scan(&[])?;
        self.into_frame()?.finish()
    }

    /// Takes from `reader` for as long as a header may come, and has `copy` pass on the data between,
    /// which it tells whether that is worth a relay. Returns whether `reader` may have more.
    fn copy_headed<R: BufRead>(
        &mut self,
        reader: &mut R,
        copy: impl Fn(&mut hc_codec::Writer<W>, &mut io::Take<&mut R>, bool) -> io::Result<u64>,
    ) -> io::Result<bool> {
        let mut is_first = true;
        while let Some((length, is_header)) = self.next_stretch() {
            if is_header {
                let taken = match reader.fill_buf() {
                    Ok([]) => return Ok(false),
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                    bytes => self.write(bytes?)?,
                };
                reader.consume(taken);
            } else {
                // The first may be all there is, as in a .npy file.
                let is_long = std::mem::take(&mut is_first) || length >= RELAYED;
                let mut data = reader.take(length);
                self.position += copy(self.frame()?, &mut data, is_long)?;
                if data.limit() > 0 {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// How many bytes are treated alike from here on, unless all are, and whether they are the scanner's.
    fn next_stretch(&self) -> Option<(u64, bool)> {
        self.scanner.wanted().map(|wanted| match wanted.start - self.position {
            0 => (wanted.end - wanted.start, true),
            gap => (gap, false),
        })
    }

    /// Passes on those of `bytes` that the scanner takes, or holds them back. Returns how many they are.
    fn scan(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = self.scanner.push(bytes);
        let taken = self.scanner.position().saturating_sub(self.position) as usize;
        if let Some(Ok(layout)) = &outcome
            && layout.format() == Format::Zip
        {
            self.summary.compressed_members += layout.compressed_members();
        }
        if let Some(frame) = &mut self.frame {
            frame.write_all(&bytes[..taken])?;
            if let Some(Ok(layout)) = outcome
                && let Some(arrays) = self.late_arrays.of(&layout, self.base.as_ref())
            {
                frame.set_arrays(arrays)?;
            }
        } else if let Some(outcome) = outcome {
            self.begin(outcome.ok().and_then(|it| first_arrays(&it, self.base.as_ref())))?;
        }
        Ok(taken)
    }

    /// Starts the frame with what was held back, unless it has begun.
    fn begin(&mut self, arrays: Option<Vec<Array>>) -> io::Result<()> {
        let Some((output, options)) = self.waiting.take() else { return Ok(()) };
        let options = with_arrays(options, arrays, self.base.as_ref());
        self.frame.insert(hc_codec::Writer::new(output, options)).write_all(self.scanner.front())
    }

    fn frame(&mut self) -> io::Result<&mut hc_codec::Writer<W>> {
        self.begin(None)?;
        Ok(self.frame.as_mut().ok_or(hc_codec::Error::Abandoned)?)
    }

    fn into_frame(mut self) -> io::Result<hc_codec::Writer<W>> {
        self.begin(None)?;
        Ok(self.frame.ok_or(hc_codec::Error::Abandoned)?)
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (length, is_header) = self.next_stretch().unwrap_or((u64::MAX, false));
        let bytes = &bytes[..length.min(bytes.len() as u64) as usize];
        let taken = match bytes {
            [] => 0,
            _ if is_header => self.scan(bytes)?,
            _ => self.frame()?.write(bytes)?,
        };
        self.position += taken as u64;
        Ok(taken)
    }

    /// As that of [`hc_codec::Writer`]. After one within the first header, tensors are listed only
    /// with the base at hand.
    fn flush(&mut self) -> io::Result<()> {
        match &mut self.waiting {
            Some((output, _)) if self.position == 0 => output.flush(),
            _ => self.frame()?.flush(),
        }
    }
}
