//! Decompressing whole frames, in one call or with an `hc_decoder`.

use std::ffi::{c_int, c_void};

use hc_codec::{Error, decompressed_length};

use crate::context::Context;
use crate::options::Options;
use crate::pointers::{Out, answer, buffers, input, required};

pub type Decoder = Context<hc_codec::Decoder>;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_decompressed_length(
    frame: *const c_void,
    size: usize,
    length: Out<'_, u64>,
) -> c_int {
    // SAFETY: the crate's contract.
    answer(length, || Ok(decompressed_length(unsafe { input(frame.cast(), size) }?)?))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_decompress(
    frame: *const c_void,
    size: usize,
    data: *mut c_void,
    room: usize,
    written: Out<'_, usize>,
) -> c_int {
    answer(written, || {
        // SAFETY: the crate's contract.
        let (frame, data) = unsafe { buffers(frame, size, data, room) }?;
        Ok(hc_codec::Decoder::default().decompress_into(frame, data)?)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_decoder_new(options: Option<&Options>) -> Box<Decoder> {
    Box::new(Decoder::new(options))
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_decoder_free(decoder: Option<Box<Decoder>>) {
    drop(decoder);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_decoder_length(
    decoder: Option<&Decoder>,
    frame: *const c_void,
    size: usize,
    length: Out<'_, u64>,
) -> c_int {
    answer(length, || {
        // SAFETY: the crate's contract.
        let frame = unsafe { input(frame.cast(), size) }?;
        required(decoder, "decoder")?.options.check_output(decompressed_length(frame)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_decoder_decompress(
    decoder: Option<&Decoder>,
    frame: *const c_void,
    size: usize,
    data: *mut c_void,
    room: usize,
    written: Out<'_, usize>,
) -> c_int {
    answer(written, || {
        let decoder @ Decoder { options, .. } = required(decoder, "decoder")?;
        // SAFETY: the crate's contract.
        let (frame, data) = unsafe { buffers(frame, size, data, room) }?;
        let allowed = &mut data[..options.max_output().min(room as u64) as usize];
        let new = || hc_codec::Decoder::new(options.decoding());
        let outcome = decoder.lock().get_or_insert_with(new).decompress_into(frame, allowed);
        if let Err(Error::OutputTooLarge { needed, .. }) = outcome {
            options.check_output(needed)?;
        }
        Ok(outcome?)
    })
}
