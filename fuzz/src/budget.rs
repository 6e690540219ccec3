//! Large tables and blocks take a hundred times as long as the rest, so only some inputs get them.

const ONE_IN: u8 = 32;

/// The most symbols that `input` may ask for. Few mutants of a large input are large again.
pub fn of(input: &[u8]) -> usize {
    if sum(input).is_multiple_of(ONE_IN) { usize::MAX } else { 1500 }
}

/// Appends the byte that lets `seed` be large.
pub fn lift(mut seed: Vec<u8>) -> Vec<u8> {
    seed.push(sum(&seed).wrapping_neg());
    seed
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().copied().fold(0, u8::wrapping_add)
}
