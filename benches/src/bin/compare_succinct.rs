//! The measured figures of hc-succinct, beside its peers.

fn main() {}
