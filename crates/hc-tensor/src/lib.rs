#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// Each module uses only those before it in this order: error, tensor, entries, formats, layout,
// archive, scanner, scanning, extract, original, pairing, base, late, writer, file.
mod archive;
mod base;
mod entries;
mod error;
mod extract;
mod file;
mod formats;
mod late;
mod layout;
mod original;
mod pairing;
mod scanner;
mod scanning;
mod tensor;
mod writer;

pub use base::Base;
pub use error::Error;
pub use extract::extract;
pub use file::TensorFile;
pub use formats::Format;
pub use layout::Layout;
pub use scanner::Scanner;
pub use scanning::read_header;
pub use tensor::Tensor;
pub use writer::{Summary, Writer, compress, encode_options};
