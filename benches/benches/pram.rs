//! Criterion benchmarks of hc-pram.

fn main() {}
