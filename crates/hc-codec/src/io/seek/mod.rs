//! Reading any part of the original without decoding what precedes it.

mod blocks;
mod cache;
mod catalog;
mod index;
mod prefix;
mod seekable;
mod segment;
mod shared;

pub use seekable::SeekableReader;
pub use shared::{Extent, SharedReader};
