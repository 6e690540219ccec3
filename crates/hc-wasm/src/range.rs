//! Reading by position.

use hc_codec::SharedReader;

use crate::decode::options;
use crate::host::{Source, report, send};

type Reader = SharedReader<Source>;

#[unsafe(no_mangle)]
extern "C" fn reader_new(
    frames: Source,
    base: Option<Source>,
    codebook: Option<Source>,
) -> Option<Box<Reader>> {
    report(|| Reader::new(frames, options(base, codebook)?)).map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn reader_length(reader: &Reader) -> f64 {
    reader.length() as f64
}

/// Sends the declared type, if any, and then the shape, if any, with a `u64` for each axis. Returns
/// whether the order is Fortran's.
#[unsafe(no_mangle)]
extern "C" fn reader_describe(reader: &Reader) -> bool {
    let Some(description) = reader.description() else { return false };
    send(description.to_string().as_bytes());
    if let Some(shape) = description.shape() {
        send(&Vec::from_iter(shape.iter().flat_map(|axis| axis.to_le_bytes())));
    }
    description.is_fortran_order()
}

/// Sends `length` bytes of the original, which the caller keeps to a few MiB.
#[unsafe(no_mangle)]
extern "C" fn reader_read(reader: &Reader, offset: f64, length: usize) {
    let mut bytes = vec![0; length];
    report(|| reader.read_into(offset as u64, &mut bytes).map(|()| send(&bytes)));
}

#[unsafe(no_mangle)]
extern "C" fn reader_free(_: Box<Reader>) {}
