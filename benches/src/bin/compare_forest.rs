//! The measured figures of hc-forest, beside its peers.

fn main() {}
