//! The measured figures of hc-pram, beside its peers.

fn main() {}
