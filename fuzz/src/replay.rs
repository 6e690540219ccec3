//! A short run without libFuzzer, which is the same every time.

use std::panic::catch_unwind;
use std::{fs, path::Path};

use fastrand::Rng;

const MUTANTS: usize = 300;

/// Runs the seeds, and so many mutants of them. An input that fails is saved, as libFuzzer's are.
pub fn replay(target: &str, seeds: impl IntoIterator<Item = Vec<u8>>, run: fn(&[u8])) {
    let (seeds, rng) = (Vec::from_iter(seeds), &mut Rng::with_seed(1));
    assert!(!seeds.is_empty(), "{target} has no seeds");
    let mutants = seeds.iter().cycle().take(MUTANTS).map(|seed| mutant(rng, seed.clone()));
    for input in seeds.iter().cloned().chain(mutants) {
        if catch_unwind(|| run(&input)).is_err() {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("artifacts").join(target);
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join("replayed"), input).unwrap();
            panic!("the input is in {}", folder.display());
        }
    }
}

fn mutant(rng: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..rng.u8(1..4) {
        // The fields that steer the rest come first.
        let reach = if rng.bool() { bytes.len() } else { bytes.len().min(64) };
        let Some(place) = rng.choice(0..reach) else { break };
        match rng.u8(..8) {
            0 => bytes.insert(place, rng.u8(..)),
            1 => drop(bytes.remove(place)),
            2 => bytes[place] = rng.choice([0, 1, 127, 128, 255]).unwrap(),
            _ => bytes[place] ^= 1 << rng.u8(..8),
        }
    }
    bytes
}
