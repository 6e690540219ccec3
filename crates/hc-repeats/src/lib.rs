#![doc = include_str!("../README.md")]

mod buffer;
mod error;
mod estimate;
mod format;
mod kernel;
mod parse;
mod replay;
mod streams;
mod write;

pub use error::Error;
pub use estimate::{Estimate, Estimator};
pub use format::{BLOCK_BYTES, BYTE_STREAMS, MAX_BLOCK, MAX_LEN};
pub use hc_block::{Kernel, Symbol};
pub use parse::{LEVELS, Parser};
pub use replay::Replayer;
pub use streams::{Sizes, Streams};
