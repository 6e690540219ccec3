//! The workspace's chores: tests, CI, benchmarks and the regression gate.

fn main() {}
