//! The automatic choice against trying every kind.

use std::io::Write;

use fastrand::Rng;
use hc_codec::{Dtype, EncodeOptions, Symbols, Writer, decompress, inspect};

use crate::numbers::normal;
use crate::support::*;
use crate::words::{LATIN, prose};

fn auto() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

fn picks(frame: &[u8]) -> Vec<(Symbols, u64)> {
    inspect(frame).unwrap().remove(0).symbols
}

/// The kind that is picked for `bytes`, once it is known to be within 2% of the best.
#[track_caller]
fn checked_pick(bytes: &[u8]) -> Symbols {
    let frame = encode(auto().repeats(false), bytes);
    // Short text always goes with repeats. That suits real text, and not words drawn at random.
    if bytes.len() >= 64 << 10 || picks(&frame)[0].0 != Symbols::Words {
        let by_default = encode(auto(), bytes).len();
        assert!(by_default <= frame.len() + frame.len() / 50 + 8, "{by_default}, {}", frame.len());
    }
    assert!(decompress::<u8>(&frame).unwrap() == bytes);
    let sizes = [Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words]
        .map(|symbols| encode(EncodeOptions::new().symbols(symbols), bytes).len());
    let is_near = |&size: &usize| frame.len() <= size + size / 50 + 8;
    assert!(sizes.iter().all(is_near), "{} against {sizes:?}", frame.len());
    picks(&frame)[0].0
}

/// Spreads small numbers over all 32 bits.
fn scattered(numbers: impl IntoIterator<Item = u32>) -> Vec<u32> {
    numbers.into_iter().map(|number| number.wrapping_mul(0x9E37_79B1)).collect()
}

#[test]
fn each_kind_is_picked_for_its_own_data_at_every_size() {
    for len in [6000, 40_001, 600_002] {
        let alphabet = len as u32 / 60;
        let numbers = |width| to_bytes(&scattered(zipf(1, len / width, alphabet)), width);
        assert_eq!(checked_pick(&to_bytes(&zipf(2, len, 256), 1)), Symbols::U8);
        assert_eq!(checked_pick(&noise(3, len)), Symbols::U8);
        assert_eq!(checked_pick(&numbers(2)), Symbols::U16);
        assert_eq!(checked_pick(&numbers(4)), Symbols::U32);
        assert_eq!(checked_pick(&prose(4, len, alphabet, LATIN)), Symbols::Words);
        assert_eq!(checked_pick(&prose(5, len, alphabet, "оеаинтсрвлкмдпуя")), Symbols::Words);
    }
}

#[test]
fn an_alphabet_that_a_sample_hardly_repeats_is_noticed() {
    let mut rng = Rng::with_seed(6);
    let identifiers = scattered((0..500_000).map(|_| rng.u32(..100_000)));
    assert_eq!(checked_pick(&to_bytes(&identifiers, 4)), Symbols::U32);
}

#[test]
fn bytes_worth_under_a_bit_cost_less() {
    let mut rng = Rng::with_seed(7);
    let flags = Vec::from_iter((0..300_000).map(|_| u8::from(rng.u8(..20) == 0)));
    assert_eq!(checked_pick(&flags), Symbols::Numbers);
}

#[test]
fn few_wide_symbols_are_not_taken_for_repeats_of_their_halves() {
    let ids = zipf(18, 100_000, 8).into_iter().map(|id| id * 0x0403_0201);
    assert_eq!(picks(&encode(auto(), &to_bytes(&Vec::from_iter(ids), 4)))[0].0, Symbols::U32);
}

#[test]
fn runs_do_not_sway_the_choice() {
    assert_eq!(picks(&encode(auto(), &vec![0_u8; 300_000])), [(Symbols::U8, 300_000)]);
    let padded = [to_bytes(&zipf(8, 1 << 18, 256), 1), vec![0; 3 << 18]].concat();
    assert_eq!(checked_pick(&padded), Symbols::U8);
}

/// Arrays of half a megabyte, each with its type.
fn arrays() -> Vec<(Dtype, Vec<u8>)> {
    let (rng, mut time) = (&mut Rng::with_seed(14), 1_700_000_000_000);
    let mut array = |dtype: Dtype, element: &mut dyn FnMut(&mut Rng) -> u64| {
        let bytes =
            std::iter::repeat_with(|| element(rng).to_le_bytes().into_iter().take(dtype.size()));
        (dtype, bytes.flatten().take(500_000).collect())
    };
    let mut tick = |rng: &mut Rng| {
        time += rng.u64(..5000);
        time
    };
    vec![
        array(Dtype::F32, &mut |rng| (normal(rng) as f32).to_bits().into()),
        array(Dtype::I64, &mut tick),
        array(Dtype::BF16, &mut |rng| u64::from((normal(rng) as f32).to_bits() >> 16)),
        array(Dtype::F64, &mut |rng| (1e4 * normal(rng)).round().to_bits()),
        array(Dtype::F32, &mut |rng| u64::from((normal(rng) as f32).to_bits() >> 13 << 13)),
        (Dtype::U16, to_bytes(&zipf(15, 250_000, 50_000), 2)),
        (Dtype::U32, to_bytes(&scattered(zipf(16, 125_000, 3000)), 4)),
    ]
}

#[test]
fn an_array_is_found_at_any_offset() {
    for (dtype, array) in arrays() {
        let told = encode(EncodeOptions::new().dtype(dtype), &array).len();
        for header in 0..=dtype.size() {
            let bytes = [&b"a header"[..header], &array].concat();
            let frame = encode(auto(), &bytes);
            assert!(
                frame.len() < told + told / 50,
                "{dtype} at {header}: {} for {told}",
                frame.len()
            );
            assert!(decompress::<u8>(&frame).unwrap() == bytes);
        }
    }
}

#[test]
fn quiet_arrays_of_wide_elements_are_found() {
    let elements: [fn(u64) -> u64; 2] = [|_| 2.5e-7_f64.to_bits(), |index| index / 250];
    for element in elements {
        let bytes = Vec::from_iter(
            b"odd".iter().copied().chain((0..100_000).map(element).flat_map(u64::to_le_bytes)),
        );
        assert!(checked_frame(auto(), &bytes).len() < 1000);
    }
}

#[test]
fn the_arrays_of_an_archive_are_told_apart() {
    let (mut archive, mut told) = (Vec::new(), 0);
    for (index, (dtype, array)) in arrays().into_iter().cycle().take(19).enumerate() {
        archive.extend(text(17, 61 + index).iter().chain(&array));
        told += encode(EncodeOptions::new().dtype(dtype), &array).len();
    }
    let frame = checked_frame(auto(), &archive);
    assert!(frame.len() < told + told / 40, "{} for {told}", frame.len());
    let mut writer = Writer::new(Vec::new(), auto());
    archive.chunks(700_001).for_each(|piece| writer.write_all(piece).unwrap());
    assert!(writer.finish().unwrap() == frame);
}

#[test]
fn short_inputs_come_back() {
    for len in 0..70 {
        checked_frame(auto(), &noise(9, len));
        checked_frame(auto(), &b"to be, ".repeat(len));
    }
}

#[test]
fn the_choice_follows_a_stream_however_it_arrives() {
    const MIB: usize = 1 << 20;
    let parts = [
        (Symbols::U8, noise(10, MIB).repeat(8)),
        (Symbols::U32, to_bytes(&zipf(11, MIB / 4, 1000), 4).repeat(16)),
        (Symbols::Words, prose(12, 100_000, 1000, LATIN)),
    ];
    let bytes = parts.each_ref().map(|part| &part.1[..]).concat();
    let auto = || auto().repeats(false);
    let frame = encode(auto(), &bytes);
    assert_eq!(picks(&frame), parts.map(|(symbols, part)| (symbols, part.len() as u64)));
    assert!(decompress::<u8>(&frame).unwrap() == bytes);
    for threads in [1, 2] {
        let mut writer = Writer::new(Vec::new(), auto().threads(threads));
        bytes.chunks(700_001).for_each(|piece| writer.write_all(piece).unwrap());
        assert!(writer.finish().unwrap() == frame);
    }
}

#[test]
fn a_flush_hands_over_every_byte() {
    let bytes = [to_bytes(&scattered(zipf(13, 5000, 50)), 4), vec![7]].concat();
    let mut writer = Writer::new(Vec::new(), auto());
    writer.write_all(&bytes).and_then(|()| writer.flush()).unwrap();
    let flushed = writer.get_ref().len();
    let frame = writer.finish().unwrap();
    assert_eq!(picks(&frame), [(Symbols::U32, bytes.len() as u64)]);
    assert_eq!(frame[flushed], 0, "only the end follows");
}
