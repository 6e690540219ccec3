// The first definition of a link counts, so these take the place of the README's.
//! [hc-skeleton]: ../hc_skeleton/index.html
//! [hc-forest]: ../hc_forest/index.html
//! [hc-succinct]: ../hc_succinct/index.html
//! [hc-pram]: ../hc_pram/index.html
//!
#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod alphabet;
mod any_builder;
mod bits;
mod builder;
mod bursts;
mod code;
mod codeword;
mod convention;
mod dealing;
mod decode;
mod encode;
mod error;
mod histogram;
mod lengths;
mod pointers;
mod probability;
mod q_source;
mod ranking;
#[cfg(feature = "serde")]
mod serial;
mod symbol;
mod table;

pub use alphabet::Alphabet;
pub use any_builder::{AnyBuilder, BuildError};
pub use bits::{BitOrder, BitReader, BitWriter, Padding, Pieces};
pub use builder::{Huffman, LengthBuilder, LengthLimited};
pub use bursts::decode_in_bursts;
pub use code::Code;
pub use codeword::Codeword;
pub use convention::{Completeness, Convention, FromLengths, LoneSymbol, Mismatch};
pub use dealing::Dealing;
pub use decode::{Decode, DecodeError, Lookup, PartialDecode};
pub use encode::{Encode, EncodeError};
pub use error::Error;
pub use histogram::Histogram;
pub use lengths::Lengths;
pub use probability::weights_from_probabilities;
pub use q_source::QSource;
pub use ranking::Ranking;
pub use symbol::{Symbol, SymbolSlice, SymbolSliceMut};
pub use table::TableDecoder;
