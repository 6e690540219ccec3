//! The measured figures of hc-codec, beside its peers.

fn main() {}
