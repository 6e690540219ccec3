//! Zip archives. Whatever the headers say, the file, its members and their arrays must come back exactly.

#![no_main]

use hc_fuzz::arrays::{check, seeds};
use libfuzzer_sys::fuzz_target;

fuzz_target!(init: hc_fuzz::plant("zip", ["npz", "pt", "zip"].map(seeds).concat()), |data: &[u8]| {
    check(data);
});
