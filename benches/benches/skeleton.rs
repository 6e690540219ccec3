//! Criterion benchmarks of hc-skeleton.

fn main() {}
