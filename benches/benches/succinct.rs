//! Criterion benchmarks of hc-succinct.

fn main() {}
