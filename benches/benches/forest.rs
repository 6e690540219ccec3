//! Criterion benchmarks of hc-forest.

fn main() {}
