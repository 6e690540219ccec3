#![doc = include_str!("../README.md")]

mod base_index;
mod buffer;
mod error;
mod estimate;
mod format;
mod kernel;
mod packed;
mod parse;
mod replay;
mod streams;
mod write;

pub use base_index::BaseIndex;
pub use error::Error;
pub use estimate::{Estimate, Estimator};
pub use format::{BLOCK_BYTES, BYTE_STREAMS, MAX_BASE, MAX_BLOCK, MAX_LEN};
pub use hc_block::{Kernel, Symbol};
pub use packed::Packed;
pub use parse::{LEVELS, Parser};
pub use replay::Replayer;
pub use streams::{Sizes, Streams};
