//! Criterion benchmarks of hc-codec.

fn main() {}
