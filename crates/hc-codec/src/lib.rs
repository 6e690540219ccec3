#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod auto;
mod base;
mod decoder;
mod description;
mod dtype;
mod encoder;
mod error;
mod forecast;
mod frame;
mod info;
mod kernel;
mod kinds;
mod layout;
mod log2;
mod options;
mod pipeline;
mod read_at;
mod reader;
mod schedule;
mod search;
mod seek;
mod segment;
mod symbols;
mod table;
mod wire;
mod writer;

pub use decoder::{Decoder, decompressed_length};
pub use description::Description;
pub use dtype::{Dtype, Element};
pub use encoder::Encoder;
pub use error::Error;
pub use info::{FrameInfo, inspect};
pub use kernel::Kernel;
pub use kinds::split_words;
pub use layout::Array;
pub use options::{DecodeOptions, EncodeOptions};
pub use read_at::{Cursor, ReadAt};
pub use reader::Reader;
pub use search::{Match, Search};
pub use seek::{SeekableReader, SharedReader};
pub use symbols::{Symbol, Symbols};
pub use table::SharedTable;
pub use writer::Writer;

/// The first four bytes of every frame.
pub const MAGIC: [u8; 4] = *b"\x89HC\x1A";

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

/// The largest frame that `length` bytes of input can give: under 0.1% and 64 bytes more. Each flush of
/// a [`Writer`] and each change of its type may add another 64. With [`Array`]s or a [`Description`],
/// take [`EncodeOptions::bound`].
pub const fn compress_bound(length: usize) -> usize {
    length.saturating_add(length / 1024 + 64)
}
