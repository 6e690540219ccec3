//! The choice of a part of the original, which only decompressing takes.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::Args;
use hc_codec::{DecodeOptions, Error, Reader, SeekableReader, SharedReader};
use hc_tensor::{Error as TensorError, Layout};

use super::stream::pump;
use crate::files::{Input, Output};

#[derive(Args, Debug)]
#[group(id = Part::GROUP, multiple = false)]
pub(super) struct Part {
    /// Only these bytes of the original, END excluded, to standard output unless -o is given
    #[arg(long, value_name = "START..END")]
    range: Option<Range>,
    /// Only the raw bytes of this tensor, or member of a zip, that `hc info` lists; likewise
    #[arg(long, value_name = "NAME")]
    tensor: Option<String>,
}

impl Part {
    pub(super) const GROUP: &str = "part";

    pub(super) fn is_whole(&self) -> bool {
        self.range.is_none() && self.tensor.is_none()
    }

    pub(super) fn copy(
        &self,
        input: &Input,
        options: DecodeOptions,
        output: &mut Output,
    ) -> Result<(), Error> {
        let (file, range) = (&input.file, self.range.unwrap_or_default());
        if !input.is_file_at(0) {
            let reader = Reader::new(file, options);
            return match &self.tensor {
                Some(name) => hc_tensor::extract(reader, name, output).map_err(explain),
                None => range.copy_from_stream(reader, output),
            };
        }
        let options = options.allow_truncated(true);
        let Range { start, end } = match &self.tensor {
            Some(name) => {
                tensor_in_file(name, &SharedReader::new(file, options.clone())?).map_err(explain)?
            }
            None => range,
        };
        let mut reader = SeekableReader::new(file, options)?;
        // The end of a cut file is not that of its original.
        let last = if reader.is_truncated() { u64::MAX } else { reader.length() };
        pump(reader.range(start..end.unwrap_or(last.max(start)))?, output)?;
        Ok(())
    }
}

fn tensor_in_file(name: &str, original: &SharedReader<&File>) -> Result<Range, TensorError> {
    let layout = Layout::scan(original);
    if !original.is_truncated() {
        return Range::of_tensor(name, &layout?.within(original.length()));
    }
    // What is not found may have been cut off.
    layout.and_then(|layout| Range::of_tensor(name, &layout)).map_err(|error| match error {
        TensorError::Codec(_) | TensorError::BadTensor { .. } => error,
        _ => Error::Truncated.into(),
    })
}

fn explain(error: TensorError) -> Error {
    let message = match error {
        TensorError::Codec(error) => return error,
        TensorError::NoSuchTensor { .. } => format!("{error}; `hc info` lists them"),
        TensorError::UnknownFormat => format!("it has no tensors, as it holds {error}"),
        error => error.to_string(),
    };
    Error::Io(io::Error::other(message))
}

/// `START..END`, where either may be left out.
#[derive(Clone, Copy, Debug, Default)]
struct Range {
    start: u64,
    end: Option<u64>,
}

impl FromStr for Range {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const FORM: &str = "expected bytes as in 1000..1200, 1000.. or ..1200";
        let bound = |text: &str| (!text.is_empty()).then(|| text.parse()).transpose().context(FORM);
        let (start, end) = text.split_once("..").context(FORM)?;
        let range = Self { start: bound(start)?.unwrap_or(0), end: bound(end)? };
        ensure!(range.end.is_none_or(|end| end >= range.start), "END is before START");
        Ok(range)
    }
}

impl Range {
    fn of_tensor(name: &str, layout: &Layout) -> Result<Self, TensorError> {
        let bytes = layout.find(name)?.byte_range();
        Ok(Self { start: bytes.start, end: Some(bytes.end) })
    }

    /// A pipe cannot seek, so what lies before the range is decoded and dropped.
    fn copy_from_stream(self, mut reader: impl BufRead, output: &mut Output) -> Result<(), Error> {
        let Self { start, end } = self;
        let mut length = pump(reader.by_ref().take(start), &mut io::sink())?;
        length += pump(reader.take(end.map_or(u64::MAX, |end| end - start)), output)?;
        let end = end.unwrap_or(start);
        if length < end { Err(Error::RangeOutOfBounds { start, end, length }) } else { Ok(()) }
    }
}
