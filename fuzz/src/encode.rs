//! Encoding on every kernel.

use hc_codec::{DecodeOptions, EncodeOptions, Encoder, Symbols};

use crate::{decode, take};

/// Every kernel writes the same frame, which is within the bound and gives `original` back.
pub fn round_trip(original: &[u8], encoding: &EncodeOptions, decoding: &DecodeOptions) {
    let frame = decode::on_every_kernel(|kernel| {
        let mut frame = Vec::new();
        Encoder::new(encoding.clone().kernel(kernel)).compress(original, &mut frame).unwrap();
        frame
    });
    assert!(frame.len() <= encoding.bound(original.len()));
    decode::accepts(&frame, decoding, original);
}

/// A round trip of `data`, whose first two bytes choose the options and how far it is stretched.
pub fn check(mut data: &[u8], symbols: Symbols, budget: usize) {
    let [flags, scale] = take(&mut data);
    let options =
        EncodeOptions::new().symbols(symbols).exact(flags & 1 != 0).checksums(flags & 2 != 0);
    let options = options.repeats(flags & 4 != 0).level([1, 3, 6, 16][usize::from(flags >> 6)]);
    let original = match scale.checked_sub(224) {
        Some(scale) => stretch(data, budget.min((usize::from(scale) + 1).pow(2) * 300)),
        None => data.to_vec(),
    };
    round_trip(&original, &options, &DecodeOptions::new());
}

/// About `length` bytes, drawn in pieces from the front half of `data` and then from the back half.
/// Sampling, rounding and the change of tables start only at lengths that a fuzzer does not reach.
fn stretch(data: &[u8], length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut stretched = Vec::new();
    let (front, back) = data.split_at(data.len() / 2);
    for pieces in [front, back].map(|half| Vec::from_iter(half.chunks(12))) {
        for _ in 0..length / 24 {
            stretched.extend_from_slice(rng.choice(&pieces).copied().unwrap_or_default());
        }
    }
    stretched
}
