//! Optimal prefix codes on any alphabet.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod bits;
mod builder;
mod code;
mod codeword;
mod decode;
mod encode;
mod error;
mod histogram;
mod lengths;
mod q_source;
mod ranking;
mod symbol;

pub use bits::{BitOrder, BitReader, BitWriter, Padding};
pub use builder::{Huffman, LengthBuilder, LengthLimited};
pub use code::Code;
pub use codeword::Codeword;
pub use decode::{Decode, DecodeError, Lookup, PartialDecode};
pub use encode::{Encode, EncodeError};
pub use error::Error;
pub use histogram::Histogram;
pub use lengths::Lengths;
pub use q_source::QSource;
pub use ranking::Ranking;
pub use symbol::Symbol;
