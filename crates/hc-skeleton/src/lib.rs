// The first definition of a link counts, so these take the place of the README's.
//! [hc-core]: hc_core
//! [hc-forest]: ../hc_forest/index.html
//! [hc-succinct]: ../hc_succinct/index.html
//! [hc-pram]: ../hc_pram/index.html
//! [`Convention`]: hc_core::Convention
//! [`FromLengths`]: hc_core::FromLengths
//! [`LengthBuilder`]: hc_core::LengthBuilder
//!
#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod code;
mod decoder;
mod error;
mod optimal;
mod run;
mod smallest;
mod tree;

pub use code::SkeletonCode;
pub use decoder::SkeletonDecoder;
pub use error::Error;
pub use optimal::{BestSkeleton, Finding, OptimalSkeleton};
pub use smallest::{Leaf, Skeleton};
pub use tree::{Node, Shape, Tree};
