#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// Each module uses only those before it in this order: error, tensor, entries, formats, layout,
// scanner, original, base, writer, file.
mod base;
mod entries;
mod error;
mod file;
mod formats;
mod layout;
mod original;
mod scanner;
mod tensor;
mod writer;

pub use base::Base;
pub use error::Error;
pub use file::TensorFile;
pub use formats::Format;
pub use layout::Layout;
pub use scanner::{Scanner, read_header};
pub use tensor::Tensor;
pub use writer::{Writer, compress, encode_options};
