#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// The floors, from the lowest: each uses only those before it.
mod types;

mod format;

mod entropy;

mod model;

mod kinds;

mod plan;

mod segment;

mod io;

mod search;

pub use entropy::SharedTable;
pub use format::{MAGIC, compress_bound};
pub use io::{
    Decoder, Encoder, Extent, FrameInfo, IncrementalDecoder, Reader, SeekableReader, SharedReader,
    Writer, decompressed_length, inspect,
};
pub use kinds::split_words;
pub use model::{DecodeOptions, EncodeOptions, SharedBase};
pub use search::{Match, Search};
pub use types::{
    Array, Cursor, Description, Dtype, Element, Error, Kernel, ReadAt, Symbol, Symbols,
};

/// Compresses `symbols` into a frame, with the default [`EncodeOptions`]. See [`Encoder::compress`].
pub fn compress<S: Element>(symbols: &[S]) -> Vec<u8> {
    let mut frame = Vec::new();
    match Encoder::default().compress(symbols, &mut frame) {
        Ok(()) => frame,
        Err(error) => unreachable!("only a shared table makes the encoder fail: {error}"),
    }
}

/// The symbols of one frame or several in a row, with the default [`DecodeOptions`].
///
/// # Errors
/// As [`Decoder::decompress`]: damage, a length that `S` does not divide, or more than 4 GiB of output.
pub fn decompress<S: Element>(frames: &[u8]) -> Result<Vec<S>, Error> {
    Decoder::default().decompress(frames)
}
