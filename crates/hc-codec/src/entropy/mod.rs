//! One encoder and one decoder for a stream of symbols, whichever model it comes from.
//!
//! Only this floor uses hc-block's codes. It adds what is the codec's own: sampling, when to renew a
//! table, a lone symbol's form, and tables that are kept outside the frames.

mod counter;
mod decoder;
mod drift;
mod encoder;
mod shared;

pub(crate) use counter::ByteCounter;
pub(crate) use decoder::{Decoding, StreamDecoder};
pub(crate) use drift::{Drift, Price};
pub(crate) use encoder::{StreamEncoder, Tuning};
pub(crate) use shared::SharedEncoder;
pub use shared::SharedTable;

/// Stands where a table has its number of symbols, before a lone symbol whose blocks take no bytes.
const LONE: u8 = 0;
