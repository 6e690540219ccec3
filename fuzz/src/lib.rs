//! The fuzz targets, and what they share.

mod arrays;
mod budget;
mod decode;
mod encode;
mod frame;
mod model;
#[cfg(test)]
mod replay;
pub mod targets;
mod threads;

use std::fs;
use std::path::Path;

/// That of hc-hdf5, whose parser is compiled in here.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Makes the program that libFuzzer runs on one of the [`targets`].
#[macro_export]
macro_rules! fuzz {
    ($name:ident) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::plant(stringify!($name), $crate::targets::$name::seeds()),
            |data: &[u8]| $crate::targets::$name::run(data)
        );
    };
}

/// Writes `seeds` to the corpus of `target`, before libFuzzer reads it.
///
/// Each target makes its own seeds, because only a fuzzing build writes the checksums that it accepts.
pub fn plant(target: &str, seeds: impl IntoIterator<Item = Vec<u8>>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (number, seed) in seeds.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

/// Takes `N` bytes off the front of `data`, with zeros for those that it lacks.
fn take<const N: usize>(data: &mut &[u8]) -> [u8; N] {
    std::array::from_fn(|_| data.split_off_first().copied().unwrap_or(0))
}

/// Bytes that follow from `seed`, skewed so that they compress.
fn sample(seed: u64, length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| b" etao,\0\x01in\xFFsh"[rng.usize(..13).min(rng.usize(..13))]).collect()
}
