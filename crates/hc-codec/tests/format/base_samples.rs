//! Frames whose repeats reach into the base. No original here may ever change.

use std::sync::Arc;

use hc_codec::EncodeOptions;

use crate::craft::*;
use crate::frame::{Frame, Kind, base, crc, varint};
use crate::repeat_samples::{EXAMPLE, example_text};
use crate::samples::{Dice, Sample, encoded};

pub(crate) const AGAINST: Kind = Kind::Repeats(97);

/// So many pieces of the base and of itself, with other bytes between them.
fn patchwork(dice: &mut Dice, pieces: usize) -> Vec<u8> {
    let (base, mut bytes) = (base(), dice.noise(60));
    for _ in 0..pieces {
        let source = if dice.below(4) == 0 { &bytes } else { &base };
        let start = dice.below(source.len() as u32 - 20) as usize;
        let end = source.len().min(start + 8 + dice.below(90) as usize);
        let (piece, news) = (source[start..end].to_vec(), dice.below(9) as usize);
        bytes.extend([piece, dice.noise(news)].concat());
    }
    bytes
}

fn against(name: &'static str, original: Vec<u8>) -> Sample {
    encoded(name, EncodeOptions::new().base(Arc::new(base())), &[original])
}

pub(crate) fn small(dice: &mut Dice) -> [Sample; 2] {
    [against("repeats-base", patchwork(dice, 12)), every_record()]
}

/// It has two blocks, of too many sequences to pack.
pub(crate) fn large(dice: &mut Dice) -> Sample {
    let [first, second] = [150, 150].map(|pieces| patchwork(dice, pieces));
    against("repeats-base-blocks", [first, vec![0; 1 << 20], second].concat())
}

/// A block that gives `original` from the first `used` bytes of the base, by what `rest` says.
pub(crate) fn record(used: u64, original: &[u8], rest: &[u8]) -> crate::frame::Record {
    coded(original.len() as u64, [&varint(used)[..], &crc(&[original]), rest].concat())
}

/// What follows the checksum in the example of the page.
pub(crate) const PACKED_EXAMPLE: &[u8] = b"\x02\x02\x99\x91\x0e\x06\x00()";

/// What that gives at the start of a segment, against 20 bytes of the base.
pub(crate) fn packed_example() -> Vec<u8> {
    let base = base();
    [b"(", &base[2..10], b")", &base[16..20], b"(", &base[2..3]].concat()
}

fn every_record() -> Sample {
    let blocks = [
        record(20, &packed_example(), PACKED_EXAMPLE),
        stored(b"odd"),
        run(Kind::Bytes, 30),
        coded(60, [&[0, 0], EXAMPLE].concat()),
    ];
    let original = [&packed_example()[..], b"odd", &[b'z'; 30], &example_text()].concat();
    let file = Frame { checksums: true, ..frame([segment(AGAINST, blocks)]) }.bytes();
    Sample { name: "repeats-base-every-record", original, file, shared: None }
}
