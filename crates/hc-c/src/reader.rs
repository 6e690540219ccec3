//! Ranges of an original, in one call or with an `hc_reader`.

use std::ffi::{c_int, c_void};

use hc_codec::SharedReader;

use crate::options::{DEFAULTS, Options};
use crate::pointers::{Out, answer, buffers, input, output, required};
use crate::status::guarded;

#[derive(Debug)]
pub struct Reader {
    options: Options,
    /// The caller keeps the frames for as long as this lasts.
    original: SharedReader<&'static [u8]>,
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_decompress_range(
    frame: *const c_void,
    size: usize,
    offset: u64,
    data: *mut c_void,
    length: usize,
) -> c_int {
    guarded(|| {
        // SAFETY: the crate's contract.
        let (frame, data) = unsafe { buffers(frame, size, data, length) }?;
        Ok(SharedReader::new(frame, DEFAULTS.decoding())?.read_into(offset, data)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_reader_open(
    frame: *const c_void,
    size: usize,
    options: Option<&Options>,
    reader: Out<'_, Option<Box<Reader>>>,
) -> c_int {
    answer(reader, || {
        let options = options.unwrap_or(&DEFAULTS).clone();
        // SAFETY: the header asks that the frames stay unchanged until the reader is freed.
        let frame = unsafe { input(frame.cast(), size) }?;
        let original = SharedReader::new(frame, options.decoding())?;
        Ok(Some(Box::new(Reader { options, original })))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_reader_free(reader: Option<Box<Reader>>) {
    drop(reader);
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_reader_length(reader: Option<&Reader>, length: Out<'_, u64>) -> c_int {
    answer(length, || Ok(required(reader, "reader")?.original.length()))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_reader_read(
    reader: Option<&Reader>,
    offset: u64,
    data: *mut c_void,
    length: usize,
) -> c_int {
    guarded(|| {
        let Reader { options, original } = required(reader, "reader")?;
        options.check_output(length as u64)?;
        // SAFETY: the crate's contract.
        let data = unsafe { output(data, length, original.get_ref()) }?;
        Ok(original.read_into(offset, data)?)
    })
}
