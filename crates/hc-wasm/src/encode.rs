//! Compressing.

use std::io::{self, Write};
use std::str::FromStr;
use std::sync::Arc;

use hc_codec::{Cursor, Description, EncodeOptions, Error, Writer};

use crate::host::{Source, report, send};

struct Host;

impl Write for Host {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn parse<T: FromStr<Err = Error>>(text: &Source) -> Result<T, Error> {
    String::from_utf8_lossy(&text.to_vec()?).parse()
}

struct Encoder {
    writer: Writer<Host>,
    description: Option<Description>,
    written: u64,
}

/// `shape` has a `u64` for each axis.
fn describe(dtype: &Source, shape: Option<Source>) -> Result<Description, Error> {
    let description: Description = parse(dtype)?;
    let Some(shape) = shape else { return Ok(description) };
    let axes = shape.to_vec()?;
    Ok(description.with_shape(axes.as_chunks().0.iter().copied().map(u64::from_le_bytes)))
}

/// `repeats` is negative to leave them to the encoder.
#[unsafe(no_mangle)]
extern "C" fn encoder_new(
    level: u8,
    symbols: Source,
    dtype: Option<Source>,
    shape: Option<Source>,
    base: Option<Source>,
    repeats: i32,
    small_blocks: bool,
) -> Option<Box<Encoder>> {
    report(|| {
        let description = dtype.map(|dtype| describe(&dtype, shape)).transpose()?;
        let mut options =
            EncodeOptions::new().level(level).symbols(parse(&symbols)?).small_blocks(small_blocks);
        if let Some(description) = description.clone() {
            options = options.describe(description);
        }
        if let Some(base) = base {
            options = options.base(Arc::new(base));
        }
        if repeats >= 0 {
            options = options.repeats(repeats > 0);
        }
        Ok(Box::new(Encoder { writer: Writer::new(Host, options), description, written: 0 }))
    })
}

/// Sends the segments that `bytes` complete.
#[unsafe(no_mangle)]
extern "C" fn encoder_write(encoder: &mut Encoder, bytes: Source) {
    encoder.written += report(|| Ok(encoder.writer.copy_from(Cursor::new(bytes))?)).unwrap_or(0);
}

/// Sends the rest of the frame.
#[unsafe(no_mangle)]
extern "C" fn encoder_finish(encoder: Box<Encoder>) {
    let Encoder { writer, description, written } = *encoder;
    report(|| {
        if let Some(description) = description
            && let Some(shape) = description.shape()
            && let size = description.element_size() as u64
            && shape.iter().copied().fold(size, u64::saturating_mul) != written
        {
            let message = format!("{written} bytes are no {description} of the shape {shape:?}");
            return Err(Error::Io(io::Error::other(message)));
        }
        Ok(writer.finish()?)
    });
}

#[unsafe(no_mangle)]
extern "C" fn encoder_free(_: Box<Encoder>) {}
