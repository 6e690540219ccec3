//! Tar archives. Whatever the headers say, the file and its arrays must come back exactly.

use crate::arrays::{check, files};

const BLOCK: usize = 512;

/// Mends the checksum of each block that has a header's magic, since a fuzzer would seldom guess it.
fn with_checksums(data: &[u8]) -> Vec<u8> {
    let mut file = data.to_vec();
    for block in file.chunks_exact_mut(BLOCK).filter(|block| block[257..].starts_with(b"ustar")) {
        block[148..156].fill(b' ');
        let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
        block[148..154].copy_from_slice(format!("{sum:06o}").as_bytes());
    }
    file
}

/// Each archive from each of its blocks on, in parts that are short enough to mutate.
pub fn seeds() -> Vec<Vec<u8>> {
    let parts =
        |file: &Vec<u8>| Vec::from_iter(file.windows(8 * BLOCK).step_by(BLOCK).map(Vec::from));
    files("tar").iter().flat_map(parts).collect()
}

pub fn run(data: &[u8]) {
    check(&with_checksums(data));
}
