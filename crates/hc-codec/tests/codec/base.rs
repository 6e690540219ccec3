//! Differences from a base.

use std::io::Read;
use std::sync::Arc;

use fastrand::Rng;
use hc_codec::{
    Array, DecodeOptions, Decoder, Dtype, EncodeOptions, Error, Kernel, Reader, SharedReader,
    Symbols, decompress, inspect,
};

use crate::numbers::{binary_entropy, normal};
use crate::support::*;

const LEN: usize = 300_000;

/// Weights as bfloat16, and the same with one in 50 moved by a unit.
fn two_steps() -> [Vec<u16>; 2] {
    let rng = &mut Rng::with_seed(1);
    let before = Vec::from_iter((0..LEN).map(|_| ((normal(rng) as f32).to_bits() >> 16) as u16));
    let step =
        |&weight: &u16| weight.wrapping_add_signed(*[-1, 1].get(rng.usize(..100)).unwrap_or(&0));
    [before.iter().map(step).collect(), before]
}

/// The frame, once every kernel and every reader has brought `bytes` back.
#[track_caller]
pub(crate) fn against(base: &[u8], options: EncodeOptions, bytes: &[u8]) -> Vec<u8> {
    let base = Arc::new(base.to_vec());
    let frame = encode(options.base(base.clone()), bytes);
    for kernel in Kernel::available() {
        let (options, mut out) =
            (DecodeOptions::new().base(base.clone()).kernel(kernel), Vec::new());
        Reader::new(&frame[..], options.clone().threads(2)).read_to_end(&mut out).unwrap();
        assert!(out == bytes);
        let middle = bytes.len() / 2 - 1;
        SharedReader::new(&frame[..], options)
            .unwrap()
            .read_into(middle as u64, &mut out[..99])
            .unwrap();
        assert!(out[..99] == bytes[middle..][..99]);
    }
    frame
}

#[test]
fn a_small_step_costs_its_entropy_wherever_the_arrays_lie() {
    let steps = two_steps();
    let [after, before] = [0, 1].map(|step| bytemuck::cast_slice::<_, u8>(&steps[step]));
    let most = (1.1 * (binary_entropy(0.02) + 0.02) * LEN as f64 / 8.0) as usize;
    assert!(against(before, EncodeOptions::new().dtype(Dtype::BF16), after).len() < most);

    // The base has the same 100 arrays in the opposite order, at odd offsets.
    let (size, len) = (after.len() as u64 / 100, after.len() as u64);
    let moved =
        [b"odd".to_vec(), before.rchunks(size as usize).flatten().copied().collect()].concat();
    let array =
        |start| Array::new(start..start + size, Dtype::BF16).base_offset(3 + len - size - start);
    let arrays = (0..len).step_by(size as usize).map(array);
    assert!(against(&moved, EncodeOptions::new().arrays(arrays), after).len() < most + 600);

    let swapped = steps.map(|step| Vec::from_iter(step.into_iter().flat_map(u16::to_be_bytes)));
    let array = Array::new(0..len, Dtype::BF16).big_endian(true).base_offset(0);
    assert!(against(&swapped[1], EncodeOptions::new().arrays([array]), &swapped[0]).len() < most);
}

#[test]
fn other_bytes_are_matched_by_position() {
    let base = noise(2, 3 << 20);
    let mut bytes = [&base[..], &[7; 1000]].concat();
    bytes[1_234_567..][..5].copy_from_slice(b"edits");
    for symbols in [Symbols::U8, Symbols::U32, Symbols::Auto, Symbols::Words] {
        assert!(
            against(&base, EncodeOptions::new().symbols(symbols), &bytes).len() < 2500,
            "{symbols}"
        );
    }
}

#[test]
fn an_unrelated_base_is_not_used() {
    let (bytes, options) = (text(3, 200_000), EncodeOptions::new().symbols(Symbols::Auto));
    for base in [noise(4, 300_000), Vec::new()] {
        let frame = against(&base, options.clone(), &bytes);
        assert!(
            frame == encode(options.clone(), &bytes) && !inspect(&frame[..]).unwrap()[0].needs_base
        );
    }
}

#[test]
fn a_missing_or_wrong_base_is_named_even_without_checksums() {
    let [after, before] = two_steps().map(|step| bytemuck::cast_slice::<_, u8>(&step).to_vec());
    let frame = against(&before, EncodeOptions::new().dtype(Dtype::BF16).checksums(false), &after);
    assert!(inspect(&frame[..]).unwrap()[0].needs_base);
    assert!(matches!(decompress::<u8>(&frame), Err(Error::MissingBase { .. })));

    let mut changed = before.clone();
    changed[2 * LEN - 1] ^= 1;
    for base in [changed, before[..2 * LEN - 1].to_vec(), after, Vec::new()] {
        let result =
            Decoder::new(DecodeOptions::new().base(Arc::new(base))).decompress::<u8>(&frame);
        assert!(matches!(result, Err(Error::WrongBase { .. })));
    }
}
