// The first definition of a link counts, so these take the place of the README's.
//! [hc-core]: hc_core
//! [hc-skeleton]: ../hc_skeleton/index.html
//! [hc-succinct]: ../hc_succinct/index.html
//! [hc-pram]: ../hc_pram/index.html
//!
#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod arity;
mod binary;
mod book;
mod code;
mod codeword;
mod constraints;
mod deal;
mod error;
mod lengths;
#[cfg(feature = "serde")]
mod serialize;
mod stream;
mod trie;

pub use arity::Arity;
#[cfg(feature = "bincode")]
pub use book::FileError;
pub use book::{BookError, Codebook, Entry};
pub use code::MaryCode;
pub use codeword::MaryCodeword;
pub use constraints::Constraints;
pub use error::Error;
pub use stream::{ByteDecoder, ByteEncoder, DigitDecoder, DigitEncoder, StreamError};
