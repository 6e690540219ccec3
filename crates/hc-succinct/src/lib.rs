// The first definition of a link counts, so these take the place of the README's.
//! [hc-core]: hc_core
//! [hc-skeleton]: ../hc_skeleton/index.html
//! [hc-forest]: ../hc_forest/index.html
//! [hc-pram]: ../hc_pram/index.html
//! [`FromLengths`]: hc_core::FromLengths
//! [`Lengths`]: hc_core::Lengths
//!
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
