//! A segment: tables and the blocks that use them. Segments are coded independently of each other.

mod decoder;
mod encoder;
mod filter;

pub(crate) use decoder::{RecordDecoder, SegmentDecoder};
pub(crate) use encoder::SegmentEncoder;
