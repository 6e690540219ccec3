//! One chunk to one frame, and back.

use std::ffi::{c_uint, c_void};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::sync::Mutex;

use hc_codec::{Decoder, Encoder, decompressed_length};

use crate::Result;
use crate::parameters::Parameters;

/// What lasts from chunk to chunk.
#[derive(Default)]
struct Kept {
    /// With the parameters that it was made for.
    encoder: Option<(Vec<c_uint>, Encoder)>,
    decoder: Decoder,
}

/// It is taken out while in use, so a panic spoils nothing and no thread waits. A thread's own would
/// be gone when HDF5 writes its last chunks, at exit.
fn with_kept<T>(work: impl FnOnce(&mut Kept) -> T) -> T {
    static KEPT: Mutex<Option<Box<Kept>>> = Mutex::new(None);
    let mut kept = KEPT.try_lock().ok().and_then(|mut idle| idle.take()).unwrap_or_default();
    let result = work(&mut kept);
    if let Ok(mut idle) = KEPT.try_lock() {
        *idle = Some(kept);
    }
    result
}

/// Even a chunk that does not shrink becomes a frame, for the sake of its checksums.
pub(crate) fn compress(values: &[c_uint], chunk: &[u8]) -> Result<Buffer> {
    // Nothing is written that `decompress` would refuse.
    check_length(chunk.len() as u64, Parameters::chunk_length(values))?;
    let options = Parameters::read(values)?.options();
    let bound = options.bound(chunk.len());
    with_kept(|Kept { encoder, .. }| {
        encoder.take_if(|(kept, _)| kept != values);
        let (_, encoder) = encoder.get_or_insert_with(|| (values.to_vec(), Encoder::new(options)));
        Buffer::filled(bound, |frame| Ok(encoder.compress_into(chunk, frame)?))
    })
}

pub(crate) fn decompress(expected: Option<u64>, frame: &[u8]) -> Result<Buffer> {
    let length = decompressed_length(frame)?;
    check_length(length, expected)?;
    with_kept(|Kept { decoder, .. }| {
        Buffer::filled(length.try_into()?, |chunk| Ok(decoder.decompress_into(frame, chunk)?))
    })
}

/// HDF5 reads a whole chunk from what a filter returns, however short that is.
fn check_length(length: u64, expected: Option<u64>) -> Result<()> {
    match expected {
        Some(expected) if length != expected => {
            Err(format!("the chunk has {length} bytes, and those of its dataset {expected}").into())
        }
        None if !(1..=u32::MAX.into()).contains(&length) => {
            Err(format!("a chunk cannot have {length} bytes").into())
        }
        _ => Ok(()),
    }
}

/// Bytes from `malloc`, as HDF5 takes them.
pub(crate) struct Buffer {
    start: NonNull<c_void>,
    length: usize,
}

impl Buffer {
    /// `fill` writes to the front of `room` bytes, and returns how many.
    fn filled(room: usize, fill: impl FnOnce(&mut [u8]) -> Result<usize>) -> Result<Self> {
        // SAFETY: `malloc` takes any size.
        let start = NonNull::new(unsafe { libc::malloc(room) });
        let start = start.ok_or_else(|| format!("there is no memory for {room} bytes"))?;
        let mut buffer = Self { start, length: 0 };
        // SAFETY: the bytes are ours, and the codec's results depend on none that it has not written.
        buffer.length =
            fill(unsafe { std::slice::from_raw_parts_mut(start.as_ptr().cast(), room) })?;
        Ok(buffer)
    }

    pub(crate) fn into_raw(self) -> (*mut c_void, usize) {
        let buffer = ManuallyDrop::new(self);
        (buffer.start.as_ptr(), buffer.length)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: it is from `malloc`, and has not been handed over.
        unsafe { libc::free(self.start.as_ptr()) };
    }
}
