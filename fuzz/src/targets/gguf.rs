//! GGUF files. Whatever the header says, the file and its tensors must come back exactly.

#![no_main]

use hc_fuzz::arrays::{check, seeds};
use libfuzzer_sys::fuzz_target;

fuzz_target!(init: hc_fuzz::plant("gguf", seeds("gguf")), |data: &[u8]| check(data));
