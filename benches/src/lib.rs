//! Benchmarks of every crate, and the comparison with the peers.
