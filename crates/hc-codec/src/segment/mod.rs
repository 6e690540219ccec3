//! A segment: tables and the blocks that use them. Segments are coded independently of each other.

mod body;
mod bytes;
mod decoder;
mod encoder;
mod shared;
mod wide;
mod words;

pub(crate) use decoder::{Code, RecordDecoder, SegmentDecoder};
pub(crate) use encoder::SegmentEncoder;
