//! safetensors files. Whatever the header says, the file and its tensors must come back exactly.

use crate::arrays::{check, files};

pub fn run(data: &[u8]) {
    check(data);
    // Else almost every insertion and deletion would stop at the header's length.
    if let Some(end) = data.windows(2).position(|pair| pair == b"}}").filter(|&end| end >= 8) {
        check(&[&(end as u64 - 6).to_le_bytes(), &data[8..]].concat());
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    files("safetensors")
}
