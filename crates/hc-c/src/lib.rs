//! The C interface. `include/hc.h` documents every function, and `tests/header.rs` holds it to them.
//!
//! # Safety
//!
//! All functions have one contract, which the header calls for: a pointer is null, or else valid
//! for what its type and length say, and nothing else writes to that memory during the call.

#![allow(unsafe_code, reason = "C hands over raw pointers")]
#![allow(missing_docs, clippy::missing_safety_doc, reason = "the header has both")]

mod context;
mod decoder;
mod encoder;
mod options;
mod pointers;
mod reader;
mod status;

use std::ffi::c_char;

pub use decoder::*;
pub use encoder::*;
pub use options::*;
pub use reader::*;
pub use status::*;

#[unsafe(no_mangle)]
pub extern "C" fn hc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
