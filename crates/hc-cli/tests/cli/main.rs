//! The `hc` binary, run as its users run it.

mod books;
mod code;
mod compress;
mod count;
#[cfg(unix)]
mod files;
mod sandbox;
mod tree;
mod usage;
