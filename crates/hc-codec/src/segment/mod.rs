//! A segment: tables and the blocks that use them. Segments are coded independently of each other.

mod body;
mod bytes;
mod decoder;
mod encoder;
mod shared;
mod wide;

pub(crate) use decoder::{RecordDecoder, SegmentDecoder};
pub(crate) use encoder::SegmentEncoder;
