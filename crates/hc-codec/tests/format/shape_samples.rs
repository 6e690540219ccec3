//! Frames of arrays with a shape. No original here may ever change.

use std::sync::Arc;

use hc_codec::{Description, Dtype, EncodeOptions};

use crate::craft::*;
use crate::frame::{Frame, Kind, base};
use crate::number_samples::array;
use crate::samples::{Dice, Sample, encoded};

fn described(dtype: &str, shape: &[u64]) -> EncodeOptions {
    let description = dtype.parse::<Description>().unwrap().with_shape(shape.iter().copied());
    EncodeOptions::new().describe(description)
}

/// A random walk.
fn walk(dice: &mut Dice, count: usize, step: u32) -> Vec<i64> {
    let mut place = 0;
    let next = |_| {
        place += i64::from(dice.below(2 * step + 1)) - i64::from(step);
        place
    };
    (0..count).map(next).collect()
}

/// Records of a time, a big-endian place and two that follow it, a float with few values, and some codes.
fn records(dice: &mut Dice, count: usize) -> Vec<u8> {
    let places = walk(dice, count, 400);
    let record = |(row, &place): (usize, &i64)| {
        let [near, far] =
            [place + i64::from(dice.below(3)), -place / 2].map(|it| (it as i32).to_be_bytes());
        let kind = [0.1_f32, 7e9, -2.5][dice.below(3) as usize].to_le_bytes();
        let time = (1_700_000_000 + 5 * row as u64).to_le_bytes();
        let codes = [(); 3].map(|()| dice.below(4) as u8);
        [&time[..], &(place as i32).to_be_bytes(), &near, &far, &kind, &codes].concat()
    };
    places.iter().enumerate().flat_map(record).collect()
}

const RECORD: &str = "int64,>i4,>i4,>i4,float32,3uint8";

pub(crate) fn small(seed: u64) -> Vec<Sample> {
    let dice = &mut Dice::new(seed);
    let [across, down, plane] =
        [(16, 300), (40, 300), (64, 5000)].map(|(count, step)| walk(dice, count, step));
    let grid = array(Dtype::I32, 640, |at| {
        (across[at % 16] + down[at / 16] + plane[at % 64] + i64::from(dice.below(4))) as u64
    });
    let mut drift = walk(dice, 300, 20).into_iter();
    let earlier = base();
    let later = earlier[..600].chunks(2).flat_map(|like| {
        u16::from_le_bytes([like[0], like[1]])
            .wrapping_add(drift.next().unwrap() as u16)
            .to_le_bytes()
    });
    let against = described("uint16", &[300]).base(Arc::new(base()));
    vec![
        encoded("shapes-grid", described("int32", &[10, 4, 16]), &[grid]),
        encoded("shapes-records", described(RECORD, &[90]), &[records(dice, 90)]),
        encoded("shapes-base", against, &[later.collect()]),
        every_record(),
    ]
}

/// A picture of two blocks, which is cut within a pixel.
pub(crate) fn large(seed: u64) -> Sample {
    let dice = &mut Dice::new(seed);
    let (across, down) = (walk(dice, 300, 9), walk(dice, 240, 9));
    let pixel = |at: usize| {
        let grey = (across[at % 300] + down[at / 300] + i64::from(dice.below(16) / 15)) as u8;
        [grey, grey.wrapping_add(20), (at / 300) as u8]
    };
    let picture = Vec::from_iter((0..72_000).flat_map(pixel));
    let parts = [picture[..3001].to_vec(), picture[3001..].to_vec()];
    encoded("shapes-picture", described("uint8", &[240, 300, 3]), &parts)
}

/// The table of the page's example: two columns of bytes, each with a lone class.
pub(crate) const TABLE: &[u8] =
    b"\x01\x01\x00\x01\x01\x01\x01\x00\x00\x01\x00\x00\x00\x04\x00\x00\x80\x02\x00\x00\x04\x02\x00\xf8\x00\x00\x00\x02";

/// The page's example, between records of the other types.
fn every_record() -> Sample {
    let kind = Kind::Columns(144);
    let records = [stored(b"odd"), table(TABLE.to_vec()), coded(8, vec![8, 0, 0]), run(kind, 3)];
    let file = Frame { checksums: true, ..frame([segment(kind, records)]) }.bytes();
    let original = [&b"odd"[..], &[10, 6, 12, 7, 14, 7, 16, 8], b"zzz"].concat();
    Sample { name: "shapes-every-record", original, file, shared: None }
}
