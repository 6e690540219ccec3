//! The hc command: compress files, and build and draw prefix codes.

fn main() {}
