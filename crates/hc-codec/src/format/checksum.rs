//! The CRC-32 of gzip.

/// Elsewhere, `crc32fast` only has tables, which take 16 KiB and are a fifth as fast as [`folded`].
const HAS_INSTRUCTIONS: bool =
    cfg!(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"));

/// The checksum of `bytes`, continued from that of the bytes before.
pub(crate) fn checksum(before: u32, bytes: &[u8]) -> u32 {
    if cfg!(fuzzing) {
        // A fuzzer cannot guess checksums, and would never reach the code behind them.
        return 0;
    }
    if !HAS_INSTRUCTIONS {
        return folded(before, bytes);
    }
    let mut hasher = crc32fast::Hasher::new_with_initial(before);
    hasher.update(bytes);
    hasher.finalize()
}

/// The CRC's polynomial divides x³⁰⁰ + x¹⁵⁵ + x¹¹⁷ + x⁸⁹ + 1, and so its 16th power. A byte can thus be
/// cleared by XORing it to those that lie this much later, and the checksum stays the same.
const TAPS: [usize; 4] = [2 * 145, 2 * 183, 2 * 211, SPAN];
const SPAN: usize = 2 * 300;

/// The bytes that are folded between two moves of the window.
const STRIDE: usize = 8192;
const VECTOR: usize = 16;

/// Folds `bytes` into their last [`SPAN`] or so, with XORs alone, and takes those by a table. The idea is
/// that of Sam Russell's Chorba.
fn folded(before: u32, bytes: &[u8]) -> u32 {
    if bytes.len() < 2 * SPAN {
        return !by_table(!before, bytes);
    }
    let (front, back) = bytes.split_at((bytes.len() - SPAN) / VECTOR * VECTOR);
    // The last `SPAN` bytes that were cleared, as they stood by then, and room for the next.
    let mut window = [0; SPAN + STRIDE];
    // The register counts as XORed to the first four bytes, and only the farthest tap reads it here.
    window[..4].copy_from_slice(&(!before).to_le_bytes());
    for stride in front.chunks(STRIDE) {
        for (index, vector) in stride.as_chunks::<VECTOR>().0.iter().enumerate() {
            let here = &mut window[index * VECTOR..][..SPAN + VECTOR];
            let mut sum = *vector;
            TAPS.iter().for_each(|tap| xor(&mut sum, &here[SPAN - tap..SPAN]));
            here[SPAN..].copy_from_slice(&sum);
        }
        window.copy_within(stride.len()..stride.len() + SPAN, 0);
    }
    let (cleared, rest) = window.split_at_mut(SPAN);
    let rest = &mut rest[..back.len()];
    rest.copy_from_slice(back);
    TAPS.iter().for_each(|tap| xor(rest, &cleared[SPAN - tap..]));
    !by_table(0, rest)
}

#[inline(always)]
fn xor(sum: &mut [u8], bytes: &[u8]) {
    sum.iter_mut().zip(bytes).for_each(|(sum, byte)| *sum ^= byte);
}

fn by_table(register: u32, bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(register, |register, byte| TABLE[usize::from(register as u8 ^ byte)] ^ register >> 8)
}

/// The register after each byte, from zero.
static TABLE: [u32; 256] = {
    const POLYNOMIAL: u32 = 0xEDB8_8320;
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        let (mut register, mut bit) = (byte as u32, 0);
        while bit < 8 {
            register = (register >> 1) ^ ((register & 1) * POLYNOMIAL);
            bit += 1;
        }
        table[byte] = register;
        byte += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_gives_what_crc32fast_does() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let bytes = Vec::from_iter((0..3 * STRIDE).map(|_| rng.u8(..)));
        let edges = [20, 2 * SPAN, STRIDE + SPAN, 2 * STRIDE + SPAN, 3 * STRIDE - 20];
        for length in edges.into_iter().flat_map(|edge| edge - 20..edge + 20) {
            let (before, bytes) = (rng.u32(..), &bytes[..length]);
            let mut hasher = crc32fast::Hasher::new_with_initial(before);
            hasher.update(bytes);
            assert_eq!(folded(before, bytes), hasher.finalize(), "{length}");
        }
    }
}
