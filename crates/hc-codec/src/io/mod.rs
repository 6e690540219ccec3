//! Whole frames: from and to slices, as streams, and by position.

mod chain;
mod decoder;
mod encoder;
mod incremental;
mod info;
pub(crate) mod pipeline;
pub(crate) mod reader;
mod seek;
mod writer;

pub use decoder::{Decoder, decompressed_length};
pub use encoder::Encoder;
pub use incremental::IncrementalDecoder;
pub use info::{FrameInfo, inspect};
pub use reader::Reader;
pub use seek::{Extent, SeekableReader, SharedReader};
pub use writer::Writer;

/// Input or output of up to this many bytes is one thread's work.
const MIN_SHARED: usize = 1 << 20;
