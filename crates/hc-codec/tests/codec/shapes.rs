//! Arrays whose shape counts. Each is made of noise whose entropy is known, and held to that.

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use hc_codec::{
    DecodeOptions, Description, Dtype, EncodeOptions, Kernel, SeekableReader, Symbols, Writer,
};

use crate::support::{decode, encode, noise};

fn auto() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

fn shaped(dtype: &str, shape: &[u64]) -> Description {
    dtype.parse::<Description>().unwrap().with_shape(shape.iter().copied())
}

/// The size of the frame, once every kernel has written the same one within the bound and read it back.
#[track_caller]
fn size(options: EncodeOptions, bytes: &[u8]) -> f64 {
    let frame = encode(options.clone(), bytes);
    assert!(frame.len() <= options.bound(bytes.len()));
    for kernel in Kernel::available() {
        assert!(encode(options.clone().kernel(kernel), bytes) == frame, "{kernel} writes another");
        assert!(decode(kernel, &frame).unwrap() == bytes, "{kernel} reads other bytes");
    }
    frame.len() as f64
}

#[track_caller]
fn assert_bits(options: EncodeOptions, bytes: &[u8], count: usize, most: f64) {
    let bits = 8.0 * size(options, bytes) / count as f64;
    assert!(bits <= most, "{bits:.2} bits each, and not {most}");
}

fn to_bytes(values: impl IntoIterator<Item = i64>, width: usize, is_big_endian: bool) -> Vec<u8> {
    let bytes = |value: i64| {
        let mut bytes = value.to_le_bytes()[..width].to_vec();
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    values.into_iter().flat_map(bytes).collect()
}

/// Steps of so many `bits`, summed with each of the `strides`.
fn summed(seed: u64, count: usize, bits: u32, strides: &[usize]) -> Vec<i64> {
    let rng = &mut Rng::with_seed(seed);
    let mut values = Vec::from_iter((0..count).map(|_| rng.i64(0..1 << bits) - (1 << bits) / 2));
    for &stride in strides {
        (stride..count).for_each(|at| values[at] += values[at - stride]);
    }
    values
}

/// Each row is the last one plus a walk, in steps of under 3 bits. Along a row alone, they take 6 or more.
fn grid(rows: usize, row: usize) -> Vec<i64> {
    let rng = &mut Rng::with_seed(1);
    let mut values = Vec::from_iter((0..rows * row).map(|_| rng.i64(-3..=3)));
    (row..values.len()).for_each(|at| values[at] += values[at - row]);
    (0..values.len()).filter(|at| at % row > 0).for_each(|at| values[at] += values[at - 1]);
    values
}

#[test]
fn the_row_above_predicts_every_type_in_either_order() {
    let values = grid(200, 300);
    for (dtype, width) in
        [("uint8", 1), ("int16", 2), (">i2", 2), ("int32", 4), (">f4", 4), ("float64", 8)]
    {
        // Floats of one binade have the order of their bits.
        let one = [0, 0x4040_0000, 0x4008 << 48][width / 4];
        let bytes = to_bytes(values.iter().map(|value| value + one), width, dtype.starts_with('>'));
        for description in
            [shaped(dtype, &[200, 300]), shaped(dtype, &[1, 300, 200, 1]).fortran_order(true)]
        {
            assert_bits(EncodeOptions::new().describe(description), &bytes, values.len(), 3.4);
        }
        let flat = size(EncodeOptions::new().describe(shaped(dtype, &[60_000])), &bytes);
        assert!(flat > 5.5 * 60_000.0 / 8.0, "{dtype}: {flat}");
    }
}

#[test]
fn the_plane_before_predicts_too() {
    let bytes = to_bytes(summed(2, 60_000, 4, &[1, 30, 600]), 8, false);
    let [planes, rows] = [&[100, 20, 30][..], &[2000, 30]]
        .map(|shape| size(EncodeOptions::new().describe(shaped("int64", shape)), &bytes));
    assert!(planes < 4.2 * 60_000.0 / 8.0 && rows > 1.5 * planes, "{planes} and {rows}");
}

#[test]
fn a_share_of_the_row_above_is_found() {
    let mut values = summed(3, 60_000, 8, &[]);
    (200..values.len()).for_each(|at| values[at] += (6 * values[at - 200] + 4).div_euclid(8));
    (1..values.len()).for_each(|at| values[at] += values[at - 1]);
    let options = EncodeOptions::new().describe(shaped("int32", &[300, 200]));
    // The whole row above leaves 8.35 bits.
    assert_bits(options, &to_bytes(values, 4, false), 60_000, 8.25);
}

/// Walks in steps of 4, 8 and 12 bits, far apart; the last is the second plus another of 2 bits.
fn channels(count: usize) -> impl Iterator<Item = i64> {
    let [a, b, c, d] =
        [(4, 4), (5, 8), (6, 12), (7, 2)].map(|(seed, bits)| summed(seed, count, bits, &[1]));
    (0..count).flat_map(move |at| {
        [a[at] + (1 << 28), c[at] - (1 << 27), b[at], b[at] + d[at] + (1 << 20)]
    })
}

#[test]
fn each_place_of_a_short_axis_is_a_column_and_may_follow_another() {
    let bytes = to_bytes(channels(30_000), 4, false);
    for description in [shaped("int32", &[30_000, 4]), shaped("4int32,", &[30_000])] {
        assert_bits(EncodeOptions::new().describe(description), &bytes, 30_000, 26.5);
    }
    let parts =
        summed(8, 60_000, 6, &[2]).into_iter().zip([0x4040_0000, 0x4840_0000].into_iter().cycle());
    let complex = to_bytes(parts.map(|(step, one)| step + one), 4, false);
    assert_bits(
        EncodeOptions::new().describe(shaped("complex64", &[30_000])),
        &complex,
        30_000,
        12.3,
    );
}

#[test]
fn the_columns_of_a_table_in_fortran_order_are_coded_apart() {
    let series = [(4, 1001), (12, 1), (8, 64)].map(|(bits, unit)| {
        summed(bits.into(), 8000, bits, &[1]).into_iter().map(move |value| value * unit)
    });
    let bytes = to_bytes(series.into_iter().flatten(), 4, false);
    let description = shaped("int32", &[8000, 3]).fortran_order(true);
    assert_bits(EncodeOptions::new().describe(description), &bytes, 8000, 24.7);
}

const RECORD: &str = "int64,uint8,>i4,float32,3uint8,int16";

/// Of 22 bytes, and 0 + 2 + 10 + 2 + 0 + 5 bits.
fn records(count: usize) -> Vec<u8> {
    let (rng, places, levels) =
        (&mut Rng::with_seed(9), summed(10, count, 10, &[1]), summed(11, count, 5, &[1]));
    let record = |row: usize| {
        let time = (1_700_000_000_000 + 1000 * row as i64).to_le_bytes();
        let price = [0.1_f32, 7e3, -2.5, 1.0 / 3.0][rng.usize(..4)].to_le_bytes();
        let (place, level) =
            ((places[row] as i32).to_be_bytes(), (levels[row] as i16).to_le_bytes());
        [&time[..], &[rng.u8(..4)], &place, &price, b"pad", &level].concat()
    };
    (0..count).flat_map(record).collect()
}

#[test]
fn each_field_of_a_record_has_its_own_form() {
    let options = EncodeOptions::new().describe(shaped(RECORD, &[20_000]));
    assert_bits(options, &records(20_000), 20_000, 19.5);
}

#[test]
fn records_rows_and_byte_order_are_found_without_a_header() {
    let with_header = |bytes: Vec<u8>| [&b"a header of 19 bytes"[1..], &bytes].concat();
    assert_bits(auto(), &with_header(records(20_000)), 20_000, 25.0);
    assert_bits(auto(), &with_header(to_bytes(channels(30_000), 4, false)), 30_000, 28.0);
    let values = grid(400, 333);
    for (width, is_big_endian) in [(2, false), (2, true), (4, true)] {
        let bytes = with_header(to_bytes(values.iter().copied(), width, is_big_endian));
        assert_bits(auto(), &bytes, values.len(), 3.4);
    }
    // A type alone leaves the shape to be found.
    assert_bits(
        auto().dtype(Dtype::I32),
        &to_bytes(values.iter().copied(), 4, false),
        values.len(),
        3.5,
    );
    assert_bits(auto().dtype(Dtype::I32), &to_bytes(channels(30_000), 4, false), 30_000, 26.5);
}

#[test]
fn a_wrong_shape_costs_next_to_nothing() {
    let (walk, huge) = (to_bytes(summed(12, 40_001, 7, &[1]), 4, false), u64::MAX >> 1);
    let shapes: [&[u64]; 11] = [
        &[],
        &[0],
        &[5, 0],
        &[40_001, 1],
        &[9, 2],
        &[9, 17],
        &[3, 256, 9],
        &[2, 70_000],
        &[huge; 3],
        &[2; 64],
        &[1; 64],
    ];
    for bytes in [&walk[..], &noise(13, 50_003), &walk[..77], &[]] {
        let flat = size(EncodeOptions::new().dtype(Dtype::I32), bytes);
        for (shape, is_fortran) in shapes.iter().zip([false, true].into_iter().cycle()) {
            let options =
                EncodeOptions::new().describe(shaped("int32", shape).fortran_order(is_fortran));
            let frame = encode(options, bytes);
            assert!(decode(Kernel::best(), &frame).unwrap() == bytes, "{shape:?}");
            assert!(
                frame.len() as f64 <= 1.01 * flat + 70.0,
                "{shape:?}: {} and {flat}",
                frame.len()
            );
        }
    }
}

#[test]
fn records_of_any_size_come_back() {
    let rng = &mut Rng::with_seed(14);
    let types = [Dtype::U8, Dtype::I16, Dtype::F32, Dtype::F64];
    let mut record = |fields, longest: u64| {
        let field = |_| {
            let field = Description::new(types[rng.usize(..4)]).big_endian(rng.bool());
            field.with_shape([rng.u64(0..=longest)])
        };
        Description::record((0..fields).map(field))
    };
    let nested = Description::record([record(3, 2).with_shape([2, 2]), record(2, 40)]);
    let all = [
        record(0, 1),
        record(1, 9),
        record(600, 1),
        record(3000, 1),
        record(9000, 1),
        record(2, 40_000),
        nested,
    ];
    for description in all {
        let size = description.element_size().max(1);
        let like = noise(15, size);
        let bytes = Vec::from_iter(
            (0..(70 * size).min(1 << 20) + 3).map(|at| like[at % size] ^ (at / size % 2) as u8),
        );
        for small_blocks in [false, true] {
            let options = EncodeOptions::new()
                .describe(description.clone())
                .repeats(false)
                .small_blocks(small_blocks);
            let frame = encode(options.clone(), &bytes);
            assert!(frame.len() <= options.bound(bytes.len()));
            assert!(decode(Kernel::best(), &frame).unwrap() == bytes, "a record of {size}");
        }
    }
}

#[test]
fn a_stream_that_is_flushed_within_records_keeps_its_columns() {
    let bytes = records(30_000);
    let mut writer =
        Writer::new(Vec::new(), EncodeOptions::new().describe(shaped(RECORD, &[30_000])));
    for part in bytes.chunks(200_003) {
        writer.write_all(part).and_then(|()| writer.flush()).unwrap();
    }
    let frame = writer.finish().unwrap();
    assert!(8 * frame.len() < 20 * 30_000, "{}", frame.len());
    let mut reader = SeekableReader::new(Cursor::new(frame), DecodeOptions::new()).unwrap();
    for start in (0..bytes.len() - 50).step_by(49_999) {
        let mut part = Vec::new();
        reader.range(start as u64..start as u64 + 50).unwrap().read_to_end(&mut part).unwrap();
        assert_eq!(part, bytes[start..start + 50]);
    }
}

#[test]
fn floats_that_were_16_bit_samples_cost_little_more_than_those() {
    // Slow waves, whose values are spread too evenly for their counts to suggest a dictionary.
    let (rng, count) = (&mut Rng::with_seed(1), 100_000);
    let wave = |at: usize| (at as f32 / 900.0).sin() * (at as f32 / 7000.0).cos() * 9000.0;
    let samples = Vec::from_iter((0..count).map(|at| wave(at) as i16 + rng.i16(-2..2)));
    let whole = Vec::from_iter(samples.iter().flat_map(|it| it.to_le_bytes()));
    let floats =
        Vec::from_iter(samples.iter().flat_map(|&it| (f32::from(it) / 32768.0).to_le_bytes()));
    let [whole, floats] = [(Dtype::I16, whole), (Dtype::F32, floats)]
        .map(|(dtype, bytes)| size(EncodeOptions::new().dtype(dtype), &bytes));
    assert!(floats < 1.25 * whole, "{floats} against {whole}");
}
