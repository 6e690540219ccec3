//! GGUF files. Whatever the header says, the file and its tensors must come back exactly.

use crate::arrays::{check, files};

pub fn run(data: &[u8]) {
    check(data);
}

pub fn seeds() -> Vec<Vec<u8>> {
    files("gguf")
}
