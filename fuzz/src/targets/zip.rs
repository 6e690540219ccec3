//! Zip archives. Whatever the headers say, the file, its members and their arrays must come back exactly.

use crate::arrays::{check, files};

pub fn run(data: &[u8]) {
    check(data);
}

pub fn seeds() -> Vec<Vec<u8>> {
    ["npz", "pt", "zip"].map(files).concat()
}
