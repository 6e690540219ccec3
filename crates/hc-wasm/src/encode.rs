//! Compressing.

use std::io::{self, Write};
use std::str::FromStr;
use std::sync::Arc;

use hc_codec::{Cursor, Description, EncodeOptions, Error, ReadAt, SharedBase, Symbols};
use hc_tensor::{Base, Writer};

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

/// `shape` has an `i64` for each axis, and -1 for one of any length.
fn describe(dtype: &Source, shape: Option<Source>) -> Result<Description, Error> {
    let description: Description = parse(dtype)?;
    let Some(shape) = shape else { return Ok(description) };
    let axes = shape.to_vec()?;
    let axis = |&bytes| i64::from_le_bytes(bytes).try_into().unwrap_or(Description::ANY_LENGTH);
    Ok(description.with_shape(axes.as_chunks().0.iter().map(axis)))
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
        let symbols = parse(&symbols)?;
        let mut options =
            EncodeOptions::new().level(level).symbols(symbols).small_blocks(small_blocks);
        if let Some(description) = description.clone() {
            options = options.describe(description);
        }
        if repeats >= 0 {
            options = options.repeats(repeats > 0);
        }
        let base = base.map(|base| Base::new(SharedBase::new(Arc::new(base)))).transpose()?;
        let mut writer = Writer::new(Host, options, base.as_ref());
        if symbols != Symbols::Auto || description.is_some() {
            writer.ignore_headers();
        }
        Ok(Box::new(Encoder { writer, description, written: 0 }))
    })
}

/// Sends the segments that `bytes` complete.
#[unsafe(no_mangle)]
extern "C" fn encoder_write(encoder: &mut Encoder, bytes: Source) {
    report(|| {
        encoder.written += bytes.size()?;
        Ok(encoder.writer.copy_from(Cursor::new(bytes))?)
    });
}

/// Sends the rest of the frame.
#[unsafe(no_mangle)]
extern "C" fn encoder_finish(encoder: Box<Encoder>) {
    let Encoder { writer, description, written } = *encoder;
    report(|| {
        if let Some(array) = description.filter(|array| !array.fits(written)) {
            let message = format!("{written} bytes of {array} do not have that shape");
            return Err(Error::Io(io::Error::other(message)));
        }
        Ok(writer.finish()?)
    });
}

#[unsafe(no_mangle)]
extern "C" fn encoder_free(_: Box<Encoder>) {}
