//! The encoder's choices: what it counts, when it renews a table, and which code it builds.
//!
//! None of this is part of the format.

mod code;
mod drift;
mod log2;
mod numbering;
mod rounding;
mod sample;

pub(crate) use code::CodeBuilder;
pub(crate) use drift::{Price, Tally};
pub(crate) use log2::log2;
pub(crate) use numbering::Numbering;
pub(crate) use sample::ByteCounter;
