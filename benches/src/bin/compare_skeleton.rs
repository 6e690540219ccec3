//! The measured figures of hc-skeleton, beside its peers.

fn main() {}
