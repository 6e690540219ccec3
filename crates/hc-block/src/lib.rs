#![doc = include_str!("../README.md")]

mod buffer;
mod coder;
mod codes;
mod columns;
mod decode;
mod encode;
mod error;
mod kernel;
mod lane;
mod log2;
mod numbers;
mod probe;
mod range;
mod rank_directory;
#[doc(hidden)]
pub mod raw;
mod scratch;
mod source;
mod stream;
mod table;
mod tree;
mod wire;
mod word;

pub use coder::Coder;
pub use error::Error;
pub use kernel::Kernel;
pub use table::{Symbol, Table};
