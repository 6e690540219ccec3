//! Skeleton trees of prefix codes: Klein's, the smallest and the optimal.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod error;
mod optimal;
mod smallest;

pub use error::Error;
pub use optimal::{OptimalSkeleton, Search};
pub use smallest::{Leaf, Skeleton};
