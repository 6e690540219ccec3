//! Arrays of numbers: every bit pattern comes back, and each shape costs about its entropy.

use std::f64::consts::{E, TAU};
use std::io::Write;

use fastrand::Rng;
use hc_codec::{
    Array, Dtype, Element, EncodeOptions, Encoder, Error, SharedTable, Symbols, Writer, compress,
    decompress, inspect,
};

use crate::support::*;

const DTYPES: [Dtype; 14] = {
    use Dtype::*;
    [U8, I8, U16, I16, U32, I32, U64, I64, F8E4M3, F8E5M2, F16, BF16, F32, F64]
};

const LEN: usize = 100_000;

pub(crate) fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}

/// Of a normal variable that is rounded to whole numbers.
fn normal_entropy(deviation: f64) -> f64 {
    (deviation * (TAU * E).sqrt()).log2()
}

/// Of an event with the probability `share`.
pub(crate) fn binary_entropy(share: f64) -> f64 {
    -share * share.log2() - (1.0 - share) * (1.0 - share).log2()
}

fn draw<T>(mut element: impl FnMut(&mut Rng, usize) -> T) -> Vec<T> {
    let rng = &mut Rng::with_seed(7);
    (0..LEN).map(|index| element(rng, index)).collect()
}

#[track_caller]
fn assert_costs<T: Element>(elements: &[T], bits: f64) {
    let frame = checked_frame(EncodeOptions::new().dtype(T::DTYPE), bytemuck::cast_slice(elements));
    let spent = 8.0 * frame.len() as f64 / elements.len() as f64;
    assert!(spent <= bits, "{spent} bits an element, where {bits} should do");
}

/// Stretches of every shape that a form is made for, with what breaks each here and there.
fn awkward(rng: &mut Rng, width: usize, len: usize) -> Vec<u8> {
    let top = 1_u64 << (8 * width - 1);
    let mut extremes =
        [0, 1, top, top - 1, top + 1, u64::MAX, u64::MAX << (4 * width) >> 1].into_iter().cycle();
    let (start, step, shift) =
        (rng.u64(..), rng.u64(..) >> rng.u32(..64), rng.u32(..8 * width as u32));
    let (spread, rarity, shape) = (rng.u32(..64), 1 << rng.u32(1..16), rng.u8(..8));
    let pool: Vec<u64> = (0..1 << rng.u32(..11)).map(|_| rng.u64(..)).collect();
    let mut walk = start;
    let element = |index: u64| {
        let noise = rng.u64(..) >> spread >> rng.u32(..4);
        walk = walk.wrapping_add(noise).wrapping_sub(u64::MAX >> spread >> 2);
        let decimal = rng.i32(-9999..9999);
        let value = match shape {
            _ if rng.u32(..rarity) == 0 => extremes.next().unwrap(),
            0 => start.wrapping_add(noise) << shift,
            1 => walk << (shift / 4),
            2 => start.wrapping_add(step.wrapping_mul(index * index)),
            3 => pool[rng.usize(..pool.len())],
            4 => pool[(index as usize / 9 + rng.usize(..2)) % pool.len()],
            5 if width == 4 => (decimal as f32 / 100.0).to_bits().into(),
            5 => (f64::from(decimal) / 100.0).to_bits(),
            6 => normal(rng).to_bits() >> (64 - 8 * width),
            _ => {
                if rng.u8(..) < 20 {
                    noise.wrapping_mul(step)
                } else {
                    start
                }
            }
        };
        value.to_le_bytes().into_iter().take(width)
    };
    (0..len as u64).flat_map(element).collect()
}

#[test]
fn every_bit_pattern_comes_back() {
    let (rng, mut coded) = (&mut Rng::with_seed(1), 0);
    for round in 0..1400 {
        let (dtype, len) =
            (DTYPES[round % 14], if round < 42 { 70_001 } else { rng.usize(..1500) });
        let parts = [len - len / 50, len / 50].map(|len| awkward(rng, dtype.size(), len));
        let bytes = [parts.concat(), noise(1, rng.usize(..dtype.size()))].concat();
        let array = Array::new(0..u64::MAX, dtype).big_endian(round % 5 == 0);
        let frame = checked_frame(EncodeOptions::new().arrays([array]), &bytes);
        let info = inspect(&frame[..]).unwrap().remove(0);
        coded += usize::from(!info.dtypes.is_empty() && info.coded_blocks > 0);
    }
    assert!(coded > 600, "{coded}");
}

#[test]
fn slices_of_any_type_just_work() {
    let floats = [f32::from_bits(0x7FC1_2345), -0.0, f32::INFINITY, f32::from_bits(1), f32::MIN];
    let back = decompress::<f32>(&compress(&floats.repeat(500))).unwrap();
    assert!(
        back.iter()
            .map(|float| float.to_bits())
            .eq(floats.repeat(500).iter().map(|float| float.to_bits()))
    );

    let ramp = Vec::from_iter(-50_000..50_000_i64);
    assert!(compress(&ramp).len() < 150 && decompress::<i64>(&compress(&ramp)).unwrap() == ramp);
    let sorted = Vec::from_iter(0..100_000_u32);
    assert!(encode(EncodeOptions::new().symbols(Symbols::Numbers), &sorted).len() < 150);
    assert_eq!(inspect(&compress(&sorted)[..]).unwrap()[0].symbols[0].0, Symbols::U32);
}

#[test]
fn integers_cost_their_entropy() {
    let bits = normal_entropy(1000.0) + 0.1;
    let noise = |rng: &mut Rng| (1000.0 * normal(rng)).round() as i64;
    assert_costs(&draw(|rng, _| noise(rng) as i16), bits);
    assert_costs(&draw(|rng, _| (noise(rng) + 3_000_000_000) as u32), bits);
    assert_costs(&draw(|rng, _| noise(rng) << 20), bits);

    let (mut place, mut speed) = (i64::MAX - 5000, 0);
    let mut walk = |step: i64| {
        place = place.wrapping_add(step);
        place
    };
    assert_costs(&draw(|rng, _| walk(noise(rng))), bits);
    assert_costs(&draw(|rng, _| walk(noise(rng) * 999_999_937)), bits);
    let mut accelerate = |rng: &mut Rng, _| {
        speed += noise(rng);
        walk(speed) as i32
    };
    assert_costs(&draw(&mut accelerate), bits);
    assert_costs(&draw(|_, index| (index as u64).pow(3)), 0.05);
    assert_costs(&draw(|rng, _| walk(rng.i64(0..4)) as u8), 2.02);
}

#[test]
fn floats_cost_their_entropy() {
    // The exponent and sign of a normal variable hold 3.55 bits, and its mantissa 0.08 less than it has.
    assert_costs(&draw(|rng, _| normal(rng) as f32), 23.0 + 3.55);
    assert_costs(&draw(|rng, _| normal(rng)), 52.0 + 3.55);
    assert_costs(
        &draw(|rng, _| f32::from_bits((normal(rng) as f32).to_bits() >> 16 << 16)),
        7.0 + 3.55,
    );
    assert_costs(&draw(|rng, _| (1e6 * normal(rng)).round() / 1000.0), normal_entropy(1e6) + 0.1);
    let pruned = draw(|rng, _| if rng.u8(..10) < 3 { 0.0 } else { normal(rng) as f32 });
    assert_costs(&pruned, binary_entropy(0.3) + 0.7 * (23.0 + 3.55) + 0.15);
}

#[test]
fn few_distinct_values_cost_their_entropy() {
    let rng = &mut Rng::with_seed(2);
    let pool = Vec::from_iter((0..1024).map(|_| rng.f64()));
    let table = 1024.0 * 48.0 / LEN as f64;
    assert_costs(&draw(|rng, _| pool[rng.usize(..16)]), 4.03);
    assert_costs(&draw(|rng, _| pool[rng.usize(..1024)]), 10.03 + table);
    assert_costs(&draw(|rng, _| pool[rng.usize(..1024)] as f32), 10.03 + table);

    // A sample hardly repeats these.
    let many = Vec::from_iter((0..1 << 14).map(|_| rng.u64(..)));
    assert_costs(&draw(|rng, _| many[rng.usize(..1 << 14)]), 14.1 + 16_384.0 * 55.0 / LEN as f64);
    assert_costs(
        &draw(|rng, _| many[rng.usize(..1 << 14)] as u32),
        14.1 + 16_384.0 * 24.0 / LEN as f64,
    );

    // And what repeats of these saves little, so only their estimated number speaks for a dictionary.
    let close = Vec::from_iter((0..40_000).map(|_| rng.u32(..1 << 19)));
    assert_costs(&draw(|rng, _| close[rng.usize(..40_000)]), 15.3 + 40_000.0 * 8.0 / LEN as f64);

    let (mut sorted, mut at) = (pool, 0);
    sorted.sort_by(f64::total_cmp);
    let mut drift = |rng: &mut Rng, _| {
        at += rng.u32(..).trailing_zeros() as usize;
        sorted[at % 1024]
    };
    assert_costs(&draw(&mut drift), 2.05 + table);
}

#[test]
fn interleaved_columns_cost_no_more_than_as_plain_symbols() {
    let cell = |rng: &mut Rng, index: usize| {
        [(index / 3) as f64, f64::from(rng.u8(..5)), normal(rng)][index % 3]
    };
    let table = draw(cell);
    let as_halves = compress(bytemuck::cast_slice::<f64, u32>(&table));
    // Only the numbers' frame has a note of their type.
    assert_costs(&table, 8.0 * (as_halves.len() + 11) as f64 / LEN as f64);
}

#[test]
fn a_mask_costs_less_than_a_bit() {
    for share in [0.001, 0.01, 0.1, 0.99] {
        let rng = &mut Rng::with_seed(3);
        let mask = Vec::from_iter((0..1 << 20).map(|_| u8::from(rng.f64() < share)));
        let set = mask.iter().filter(|&&bit| bit == 1).count() as f64 / mask.len() as f64;
        assert_costs(&mask, 1.03 * binary_entropy(set) + 0.005);
    }
}

#[test]
fn what_the_sample_misses_costs_little() {
    let stray = |index: usize| u8::from(index % 9000 == 77) * 99;
    assert_costs(
        &draw(|rng, index| u8::from(rng.u8(..10) == 0) + stray(index)),
        1.1 * binary_entropy(0.1),
    );
    assert_costs(&draw(|rng, _| if rng.u32(..500) == 0 { rng.f32() } else { 1.0 }), 0.11);
    // A few odd elements are patched, and a stretch of them changes the form.
    let odd = |index: usize| i64::from(index % 5000 == 77);
    assert_costs(&draw(|rng, index| (rng.i64(..) >> 44 << 20) + odd(index)), 20.1);
    assert_costs(&draw(|rng, index| if odd(index) == 1 { 0.0 } else { normal(rng) as f32 }), 26.56);
    assert_costs(
        &draw(
            |rng, index| {
                if odd(index) == 1 { f64::NAN } else { f64::from(rng.u32(..1 << 20)) / 10.0 }
            },
        ),
        20.1,
    );
}

#[test]
fn rows_of_lower_precision_get_a_form_of_their_own() {
    let dropped = |index: usize| if index % 10_000 < 2000 { 13 } else { 0 };
    let round = |float: f32, bits: u32| f32::from_bits(float.to_bits() >> bits << bits);
    assert_costs(&draw(|rng, index| round(normal(rng) as f32, dropped(index))), 26.8 - 13.0 / 5.0);
}

#[test]
fn noise_and_a_wrong_type_cost_only_size() {
    for dtype in DTYPES {
        for bytes in [noise(4, 300_001), text(5, 40_003), noise(6, 3), vec![0; 200_000], Vec::new()]
        {
            checked_frame(EncodeOptions::new().dtype(dtype), &bytes);
        }
    }
}

#[test]
fn arrays_are_coded_where_they_lie() {
    let weights = draw(|rng, _| normal(rng) as f32);
    let ramp = (0..LEN as u32).flat_map(u32::to_be_bytes);
    let bytes = [b"odd", bytemuck::cast_slice(&weights), b"!", &Vec::from_iter(ramp)].concat();
    let (middle, end) = (3 + 4 * LEN as u64, bytes.len() as u64);
    let tiny = (3..middle).step_by(40).map(|start| Array::new(start..start + 40, Dtype::F32));
    let overlapping = Array::new(middle - 7..end + 99, Dtype::U32).big_endian(true);
    let options = EncodeOptions::new().arrays([overlapping].into_iter().chain(tiny));
    let frame = checked_frame(options.clone(), &bytes);
    let info = inspect(&frame[..]).unwrap().remove(0);
    assert_eq!(info.dtypes, [(Dtype::F32, 4 * LEN as u64), (Dtype::U32, 4 * LEN as u64)]);
    assert!(info.tables == 2 && frame.len() < compress(&weights).len() + 200, "{info:?}");

    let mut writer = Writer::new(Vec::new(), options.threads(2));
    bytes.chunks(7777).for_each(|piece| writer.write_all(piece).unwrap());
    assert!(writer.finish().unwrap() == frame);
}

#[test]
fn tiny_arrays_of_changing_types_do_not_cost_a_table_each() {
    let weights = draw(|rng, _| normal(rng) as f32);
    let dtypes = [Dtype::F32, Dtype::I32].into_iter().cycle();
    let arrays =
        (0..400).zip(dtypes).map(|(at, dtype)| Array::new(1000 * at..1000 * (at + 1), dtype));
    let options = EncodeOptions::new().symbols(Symbols::Auto).arrays(arrays);
    let frame = checked_frame(options, bytemuck::cast_slice(&weights));
    assert_eq!(inspect(&frame[..]).unwrap()[0].tables, 1);
}

#[test]
fn numbers_take_no_shared_table() {
    let options = EncodeOptions::new().shared_table(SharedTable::new([(0, 1), (1, 1)]).unwrap());
    let refused = |result| matches!(result, Err(Error::NumbersWithSharedTable));
    assert!(refused(Encoder::new(options.clone()).compress(&[0_i8], &mut Vec::new())));
    assert!(refused(
        Encoder::new(options.clone().dtype(Dtype::U8)).compress(&[0_u8], &mut Vec::new())
    ));
    assert!(refused(
        Writer::new(Vec::new(), options).set_dtype(Some(Dtype::U8)).map_err(Error::from)
    ));
}

#[test]
fn dtypes_have_the_names_of_numpy() {
    DTYPES.into_iter().for_each(|dtype| assert_eq!(dtype.name().parse().ok(), Some(dtype)));
    for (name, parts) in [("datetime64[ns]", Dtype::I64), ("complex64", Dtype::F32)] {
        assert_eq!(Dtype::for_coding(name).ok(), Some(parts));
        assert_eq!(Dtype::for_coding(parts.name()).ok(), Some(parts));
        assert!(matches!(name.parse::<Dtype>(), Err(Error::UnknownDtype { .. })));
    }
    assert!("float".parse::<Dtype>().unwrap_err().to_string().contains("float32"));
}

#[test]
fn products_that_often_miss_their_decimal_are_patched() {
    let products = draw(|rng, _| (1e6 * normal(rng)).round() * 0.0123);
    let misses = products.iter().filter(|&&it| (it * 1e4).round() / 1e4 != it).count();
    // Any part of them is a sample of its own.
    for part in products.chunks(LEN / 10) {
        assert_costs(part, normal_entropy(1e6) + 80.0 * misses as f64 / LEN as f64 + 1.5);
    }
}
