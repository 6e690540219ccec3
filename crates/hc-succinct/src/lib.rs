#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod bits;
mod coder;
pub mod finder;
mod fusion;
#[cfg(feature = "serde")]
mod persist;
mod size;
mod wavelet;

pub use coder::{Options, SortedCoder, SuccinctCoder};
pub use fusion::FusionTree;
pub use size::{Part, SizeReport};
pub use wavelet::{Arity, WaveletTree};
