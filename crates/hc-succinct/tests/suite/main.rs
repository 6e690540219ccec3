//! Each structure against a plain one that does the same job.

mod coder;
mod codes;
mod finder;
mod fusion;
#[cfg(feature = "serde")]
mod persist;
mod size;
mod wavelet;
