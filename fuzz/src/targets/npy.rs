//! .npy and llm.c files, alone and joined. Whatever the headers say, the file and its arrays must come back exactly.

use crate::arrays::{check, files};

pub fn seeds() -> Vec<Vec<u8>> {
    let mut shard = [20_240_520_u32, 1, 3].map(u32::to_le_bytes).concat();
    shard.resize(1024 + 6, 0);
    let mut files = files("npy");
    files.extend([files[..2].concat(), shard.repeat(2)]);
    files
}

// The spaces that pad a header take up insertions and deletions, so its length needs no mending.
pub fn run(data: &[u8]) {
    check(data);
}
