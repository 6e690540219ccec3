//! The one way from headers to the encoder: for a slice, a reader, and a writer.

use std::io::{self, Read, Write};

use hc_codec::{Array, EncodeOptions, ReadAt};

use crate::base::Base;
use crate::layout::Layout;
use crate::scanner::Scanner;

/// An array that is found once the frame has begun ends two segments, which a smaller one cannot repay.
const LATE_ARRAY: u64 = 16 << 10;

/// `options` for an [`Encoder`](hc_codec::Encoder) of `file`: with its arrays, if it has a header,
/// and with `base`. The frame is the one that [`compress`] makes. A header that cannot be read is none.
pub fn encode_options(
    file: &(impl ReadAt + ?Sized),
    options: EncodeOptions,
    base: Option<&Base>,
) -> EncodeOptions {
    let mut scanner = Scanner::new();
    let mut layouts = std::iter::from_fn(|| scanner.read_at(file)?.ok());
    let arrays = layouts.next().map(|first| {
        let mut arrays = first.arrays(base);
        arrays.extend(layouts.filter_map(|late| late_arrays(&late, base)).flatten());
        arrays
    });
    with_arrays(options, arrays, base)
}

fn with_arrays(
    options: EncodeOptions,
    arrays: Option<Vec<Array>>,
    base: Option<&Base>,
) -> EncodeOptions {
    let options = arrays.into_iter().fold(options, EncodeOptions::arrays);
    base.map(Base::bytes).into_iter().fold(options, EncodeOptions::base)
}

/// Those of a header that is found once the frame has begun, if they are worth telling of.
fn late_arrays(layout: &Layout, base: Option<&Base>) -> Option<Vec<Array>> {
    let is_worth = layout.tensors().iter().any(|tensor| tensor.size() >= LATE_ARRAY);
    is_worth.then(|| layout.tensor_arrays(base).collect())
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
    pub fn copy_from(&mut self, mut reader: impl Read) -> io::Result<()> {
        if self.copy_headed(&mut reader, |frame, data| frame.copy_from(data))? {
            self.position += self.frame()?.copy_from(reader)?;
        }
        Ok(())
    }

    /// Writes all that `reader` gives, and [finishes](Self::finish). On several threads this is the
    /// fastest way.
    ///
    /// # Errors
    /// As [`hc_codec::Writer::finish_with`].
    pub fn finish_with(mut self, mut reader: impl Read + Send) -> io::Result<W>
    where
        W: Send,
    {
        if self.copy_headed(&mut reader, |frame, data| frame.relay_from(data))? {
            return self.into_frame()?.finish_with(reader);
        }
        self.finish()
    }

    /// Ends the frame, flushes the output and returns it.
    ///
    /// # Errors
    /// As [`hc_codec::Writer::finish`].
    pub fn finish(mut self) -> io::Result<W> {
        self.scan(&[])?;
        self.into_frame()?.finish()
    }

    /// Takes from `reader` for as long as a header may come, and has `copy` pass on the data between.
    /// Returns whether `reader` may have more.
    fn copy_headed<R: Read>(
        &mut self,
        reader: &mut R,
        copy: impl Fn(&mut hc_codec::Writer<W>, &mut io::Take<&mut R>) -> io::Result<u64>,
    ) -> io::Result<bool> {
        let mut piece = Vec::new();
        while let Some((length, is_header)) = self.next_stretch() {
            let mut stretch = reader.take(length);
            if is_header {
                piece.clear();
                stretch.read_to_end(&mut piece)?;
                self.write_all(&piece)?;
            } else {
                self.position += copy(self.frame()?, &mut stretch)?;
            }
            if stretch.limit() > 0 {
                return Ok(false);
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

    /// Passes on `bytes`, which the scanner wants, or holds them back.
    fn scan(&mut self, bytes: &[u8]) -> io::Result<()> {
        let outcome = self.scanner.push(bytes);
        if let Some(frame) = &mut self.frame {
            frame.write_all(bytes)?;
            if let Some(Ok(layout)) = outcome
                && let Some(arrays) = late_arrays(&layout, self.base.as_ref())
            {
                frame.set_arrays(arrays)?;
            }
        } else if let Some(outcome) = outcome {
            self.begin(outcome.ok().map(|layout| layout.arrays(self.base.as_ref())))?;
        }
        Ok(())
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
            _ if is_header => self.scan(bytes).map(|()| bytes.len())?,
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
