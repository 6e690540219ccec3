//! The measured figures of hc-core, beside its peers.

fn main() {}
