//! Seeded data, the same on every 64-bit machine: it is made with integer arithmetic alone.

use fastrand::Rng;

const SEED: u64 = 1952;

/// The weights max(1, ⌊`heaviest`/i⌋) for i = 1…`symbols`.
pub fn zipf(symbols: usize, heaviest: u64) -> Vec<u64> {
    (1..=symbols as u64).map(|rank| (heaviest / rank).max(1)).collect()
}

/// `items` in a random order that depends only on how many they are.
pub fn shuffled<T>(mut items: Vec<T>) -> Vec<T> {
    Rng::with_seed(SEED).shuffle(&mut items);
    items
}

/// `count` indices into `weights`, each drawn with a probability proportional to its weight.
///
/// # Panics
///
/// If the weights sum to zero or overflow.
pub fn sample(weights: &[u64], count: usize) -> Vec<u32> {
    let mut total = 0u64;
    let mut add = |&weight| {
        total = total.checked_add(weight).expect("the weights overflow");
        total
    };
    let ends: Vec<u64> = weights.iter().map(&mut add).collect();
    let mut rng = Rng::with_seed(SEED);
    let mut draw = |_| {
        let point = rng.u64(..total);
        ends.partition_point(|&end| end <= point) as u32
    };
    (0..count).map(&mut draw).collect()
}

/// As many items as `fresh` has: by turns up to `literals` of those, and a copy of up to `longest`
/// earlier items. Copies come from any distance, short ones more often, and some from the last one.
///
/// # Panics
///
/// If `literals` or `longest` is 0.
pub fn with_repeats<T: Copy>(fresh: &[T], literals: usize, longest: usize) -> Vec<T> {
    let (mut rng, mut unused) = (Rng::with_seed(SEED), fresh.iter());
    let (mut items, mut offset) = (Vec::new(), 1);
    while items.len() < fresh.len() {
        items.extend(unused.by_ref().take(rng.usize(1..=literals)));
        if rng.u8(..8) > 0 {
            let reach = items.len().min(1 << rng.u8(8..20));
            offset = rng.usize(1..=reach);
        }
        for _ in 0..rng.usize(1..=longest) {
            items.push(items[items.len() - offset]);
        }
    }
    items.truncate(fresh.len());
    items
}

/// Weights that fall by `percent` from each symbol to the next.
fn geometric(symbols: usize, percent: u64) -> Vec<u64> {
    let next = |weight: &u64| Some((weight * (100 - percent) / 100).max(1));
    std::iter::successors(Some(1 << 40), next).take(symbols).collect()
}

/// Lines of made-up words, the frequent ones short.
fn text(bytes: usize) -> Vec<u8> {
    const WORDS: usize = 13_000;
    let mut letters = sample(&geometric(26, 13), WORDS * 10).into_iter().map(|i| b'a' + i as u8);
    let vocabulary: Vec<Vec<u8>> = (1..=WORDS)
        .map(|rank| letters.by_ref().take(2 + rank.ilog2() as usize / 2).collect())
        .collect();
    let separators: [&[u8]; 5] = [b" ", b", ", b".\n", b"; ", b": "];
    let gaps = shuffled(sample(&[84, 9, 4, 2, 1], bytes / 3 + 1));
    let words = sample(&zipf(WORDS, 1 << 20), gaps.len());
    let pieces = words.iter().zip(&gaps);
    pieces
        .flat_map(|(&word, &gap)| vocabulary[word as usize].iter().chain(separators[gap as usize]))
        .copied()
        .take(bytes)
        .collect()
}

/// [`text`] in which phrases recur.
fn prose(bytes: usize) -> Vec<u8> {
    let text = text(2 * bytes);
    let words = Vec::from_iter(text.split_inclusive(|&byte| byte == b' '));
    with_repeats(&words, 6, 10).into_iter().flatten().copied().take(bytes).collect()
}

/// The stand-in for an everyday file: only how much of it repeats is like the real one.
fn everyday(name: &str, bytes: usize) -> Option<Vec<u8>> {
    let (alphabet, literals, longest) = match name {
        "dickens" | "reymont" => return Some(prose(bytes)),
        "logs" | "nci" | "xml" => (geometric(90, 6), 6, 80),
        "sources.tar" | "packages.jsonl" | "packages.csv" => (geometric(90, 6), 8, 40),
        "osdb" | "packages.sqlite" => (geometric(256, 2), 16, 40),
        "mr" | "ooffice" | "program" => (geometric(256, 2), 10, 16),
        _ => return None,
    };
    let fresh = Vec::from_iter(sample(&shuffled(alphabet), bytes).iter().map(|&byte| byte as u8));
    Some(with_repeats(&fresh, literals, longest))
}

/// The stand-in for a corpus file, of about its alphabet and entropy, and up to `limit` symbols.
pub(crate) fn file(name: &str, limit: usize) -> Option<Vec<u8>> {
    if let Some(("files" | "others", name)) = name.split_once('/') {
        return everyday(name, limit.min(1 << 22));
    }
    let (weights, count, width) = match name {
        "kjv.txt" => return Some(text(limit.min(4_300_000))),
        "unicode.txt" => (geometric(70, 12), 1_900_000, 1),
        "ecoli.fna" => (vec![35, 35, 35, 35, 2], 5_000_000, 1),
        "minilm-exponents.u8" => (geometric(30, 36), 1 << 22, 1),
        "minilm-int8.u8" => (geometric(255, 2), 1 << 22, 1),
        "gcide-gpt2.u16" => (zipf(34_000, 400_000), 1 << 22, 2),
        "minilm-bf16.u16" => {
            (geometric(32, 20).into_iter().flat_map(|weight| [weight; 128]).collect(), 1 << 22, 2)
        }
        "gcide-words.u32" => (zipf(280_000, 420_000), 5_400_000, 4),
        _ => return None,
    };
    let drawn = sample(&shuffled(weights), limit.min(count));
    Some(drawn.iter().flat_map(|symbol| symbol.to_le_bytes().into_iter().take(width)).collect())
}

/// The stand-in for a list of weights.
pub(crate) fn weights(name: &str) -> Option<Vec<u64>> {
    let (symbols, heaviest) = match name {
        "kjv-bigrams" => (1_400, 150_000),
        "kjv-words" => (13_500, 62_000),
        "gcide-gpt2" => (34_000, 400_000),
        "gcide-words" => (280_000, 420_000),
        "wordfreq-fr" => (310_000, 48_000_000),
        "wordfreq-en" => (320_000, 54_000_000),
        "wordfreq-he" => (590_000, 20_000_000),
        _ => return None,
    };
    Some(shuffled(zipf(symbols, heaviest)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_follow_the_weights() {
        let mut counts = [0u32; 3];
        sample(&[3, 0, 1], 40_000).iter().for_each(|&symbol| counts[symbol as usize] += 1);
        assert_eq!(counts[1], 0);
        assert!(counts[0].abs_diff(30_000) < 400, "{counts:?}");
    }

    #[test]
    fn zipf_weights_never_reach_zero() {
        assert_eq!(zipf(6, 4), [4, 2, 1, 1, 1, 1]);
    }

    #[test]
    fn everyday_files_have_repeats_that_gzip_finds() -> std::io::Result<()> {
        let gzipped = |bytes: &[u8]| {
            let mut encoder = flate2::read::GzEncoder::new(bytes, flate2::Compression::default());
            std::io::copy(&mut encoder, &mut std::io::sink())
        };
        for name in crate::EVERYDAY_FILES {
            let bytes = file(name, 20_000).unwrap();
            assert_eq!(bytes.len(), 20_000, "{name}");
            assert!(4 * gzipped(&bytes)? < 3 * gzipped(&shuffled(bytes))?, "{name}");
        }
        Ok(())
    }

    #[test]
    fn text_has_the_length_asked_for() {
        assert_eq!(text(10_001).len(), 10_001);
    }
}
