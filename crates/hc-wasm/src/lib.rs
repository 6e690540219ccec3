//! The exports that the JavaScript in `js/` calls. `cargo xtask wasm` builds the two into a package.
//!
//! Bytes come in by a [`host::Source`], and go out by [`host::send`]. An object crosses as its address,
//! which JavaScript hands back until the call that takes its `Box`. A call that fails says why through
//! [`host::report`].
#![cfg(target_family = "wasm")]
#![allow(unsafe_code, reason = "for the names of the exports, and the calls in `host`")]

#[cfg(feature = "decode")]
mod decode;
#[cfg(feature = "encode")]
mod encode;
mod host;
#[cfg(feature = "decode")]
mod range;
