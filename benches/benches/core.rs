//! Criterion benchmarks of hc-core.

fn main() {}
