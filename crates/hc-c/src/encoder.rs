//! Compressing, in one call or with an `hc_encoder`.

use std::ffi::{c_int, c_void};

use hc_codec::{Dtype, EncodeOptions, Error};
use hc_tensor::{Format, encode_options};

use crate::context::Context;
use crate::options::{DEFAULTS, Options};
use crate::pointers::{Out, answer, buffers, required};
use crate::status::Result;

pub type Encoder = Context<hc_codec::Encoder>;

/// `kept` is the encoder for input without a header, once there has been some.
fn compress(
    options: &Options,
    kept: &mut Option<hc_codec::Encoder>,
    data: &[u8],
    frame: &mut [u8],
) -> Result<usize> {
    options.check_shape(data.len())?;
    let outcome = if options.heeds_headers() && Format::of(data).is_some() {
        let with_arrays = encode_options(data, options.encoding(), None);
        hc_codec::Encoder::new(with_arrays).compress_into(data, frame)
    } else {
        let new = || hc_codec::Encoder::new(options.encoding());
        kept.get_or_insert_with(new).compress_into(data, frame)
    };
    let needed = match outcome {
        Ok(size) => size as u64,
        Err(Error::OutputTooLarge { needed, .. }) => needed,
        Err(error) => return Err(error.into()),
    };
    // Each array adds to a frame, so many small ones of noise can pass a bound that knows of none.
    if needed > data.len() as u64 && needed > hc_compress_bound(data.len()) as u64 {
        return Ok(hc_codec::Encoder::new(options.plain_encoding()).compress_into(data, frame)?);
    }
    Ok(outcome?)
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_compress_bound(length: usize) -> usize {
    EncodeOptions::new().dtype(Dtype::U8).bound(length)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_compress(
    data: *const c_void,
    length: usize,
    frame: *mut c_void,
    room: usize,
    written: Out<'_, usize>,
    options: Option<&Options>,
) -> c_int {
    answer(written, || {
        // SAFETY: the crate's contract.
        let (data, frame) = unsafe { buffers(data, length, frame, room) }?;
        compress(options.unwrap_or(&DEFAULTS), &mut None, data, frame)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_encoder_new(options: Option<&Options>) -> Box<Encoder> {
    Box::new(Encoder::new(options))
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_encoder_free(encoder: Option<Box<Encoder>>) {
    drop(encoder);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_encoder_compress(
    encoder: Option<&Encoder>,
    data: *const c_void,
    length: usize,
    frame: *mut c_void,
    room: usize,
    written: Out<'_, usize>,
) -> c_int {
    answer(written, || {
        let encoder = required(encoder, "encoder")?;
        // SAFETY: the crate's contract.
        let (data, frame) = unsafe { buffers(data, length, frame, room) }?;
        compress(&encoder.options, &mut encoder.lock(), data, frame)
    })
}
