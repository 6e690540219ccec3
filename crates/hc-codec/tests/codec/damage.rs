//! Damaged frames give errors: never a panic, and with checksums never wrong output.

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use hc_codec::{
    DecodeOptions, EncodeOptions, Error, Kernel, Reader, SeekableReader, Symbols, Writer, compress,
    decompress, inspect,
};

use crate::support::*;
use crate::words::{LATIN, by_words, prose};

/// Small frames with every kind of symbols, of record and of table.
fn samples(checksums: bool) -> Vec<Vec<u8>> {
    let options = EncodeOptions::new().checksums(checksums);
    let mut frames = vec![encode::<u8>(options.clone(), &[])];
    for (symbols, width) in WIDTHS {
        let mut writer = Writer::new(Vec::new(), options.clone().symbols(symbols));
        for part in [to_bytes(&zipf(1, 200, 9), width), vec![5; 40], noise(2, 7)] {
            writer.write_all(&part).and_then(|()| writer.flush()).unwrap();
        }
        frames.push(writer.finish().unwrap());
    }
    let long_words = "Mahershalalhashbaz, Ĉuŝanriŝataim ".repeat(4).into_bytes();
    for text in [b"to be, or not to be ".repeat(9), [prose(4, 600, 30, LATIN), long_words].concat()]
    {
        let frame = encode(by_words().checksums(checksums), &text);
        assert_eq!(inspect(&frame[..]).unwrap()[0].symbols[0].0, Symbols::Words);
        frames.push(frame);
    }
    let many: Vec<u32> = (0..300).map(|symbol| symbol * 3).chain(zipf(3, 300, 5)).collect();
    frames.push(encode(options, &many));
    frames
}

fn read_stream(frame: &[u8]) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    Reader::new(frame, DecodeOptions::new()).read_to_end(&mut out)?;
    Ok(out)
}

fn read_seekable(frame: &[u8]) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    SeekableReader::new(Cursor::new(frame), DecodeOptions::new())?.read_to_end(&mut out)?;
    Ok(out)
}

/// What each kernel and each reader makes of `frame`.
fn all_readings(frame: &[u8]) -> impl Iterator<Item = Result<Vec<u8>, Error>> {
    Kernel::available()
        .map(|kernel| decode(kernel, frame))
        .chain([read_stream(frame), read_seekable(frame)])
}

fn bit_flips(frame: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * frame.len()).map(|bit| {
        let mut flipped = frame.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

#[test]
fn every_truncation_is_called_one() {
    for frame in [samples(true), samples(false)].concat() {
        assert!(all_readings(&frame).all(|reading| reading.is_ok()));
        for len in 1..frame.len() {
            for reading in all_readings(&frame[..len]) {
                assert!(
                    matches!(reading, Err(Error::Truncated)),
                    "{len} of {}: {reading:?}",
                    frame.len()
                );
            }
        }
    }
}

#[test]
fn every_flipped_bit_is_an_error() {
    for frame in samples(true) {
        for (bit, flipped) in bit_flips(&frame).enumerate() {
            assert!(
                all_readings(&flipped).all(|reading| reading.is_err()),
                "bit {bit} of {frame:?}"
            );
        }
    }
}

#[test]
fn without_checksums_every_kernel_reads_damage_alike() {
    let mut rng = Rng::with_seed(4);
    let mut accepted = 0;
    for frame in samples(false) {
        let scrambled = (0..1000).map(|_| {
            let mut frame = frame.clone();
            (0..3).for_each(|_| *rng.choice(&mut frame).unwrap() = rng.u8(..));
            frame
        });
        for damaged in bit_flips(&frame).chain(scrambled) {
            let readings: Vec<_> = all_readings(&damaged).map(Result::ok).collect();
            assert!(readings.windows(2).all(|pair| pair[0] == pair[1]), "{damaged:?}");
            accepted += usize::from(readings[0].is_some());
        }
    }
    assert!(accepted > 1000, "the damage must reach the kernels");
}

#[test]
fn foreign_newer_altered_and_trailing_data_each_have_their_error() {
    let frame = compress(&text(5, 500));
    for foreign in [&b""[..], b"plain text, and long enough to have an end"] {
        assert!(all_readings(foreign).all(|reading| matches!(reading, Err(Error::NotAFrame))));
    }
    let with = |at: usize, byte: u8| [&frame[..at], &[byte], &frame[at + 1..]].concat();
    assert!(
        all_readings(&with(4, 2))
            .all(|reading| matches!(reading, Err(Error::UnsupportedVersion { version: 2 })))
    );
    assert!(
        all_readings(&with(5, 0x81))
            .all(|reading| matches!(reading, Err(Error::UnsupportedFeature { offset: 5, .. })))
    );
    assert!(
        all_readings(&with(200, !frame[200]))
            .all(|reading| matches!(reading, Err(Error::ChecksumMismatch { .. })))
    );
    let trailing = [&frame[..], b"garbage"].concat();
    assert!(all_readings(&trailing).all(|reading| matches!(reading, Err(Error::TrailingData { offset }) if offset == frame.len() as u64)));
}

/// A frame of two stored segments of equal size, cut into its header, those two, and its end.
fn two_segments(first: u64, second: u64) -> [Vec<u8>; 4] {
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new());
    let ends = [first, second].map(|seed| {
        writer.write_all(&noise(seed, 50)).and_then(|()| writer.flush()).unwrap();
        writer.get_ref().len()
    });
    let frame = writer.finish().unwrap();
    [&frame[..6], &frame[6..ends[0]], &frame[ends[0]..ends[1]], &frame[ends[1]..]]
        .map(<[u8]>::to_vec)
}

#[test]
fn segments_cannot_be_swapped_dropped_repeated_or_borrowed() {
    let [header, first, second, end] = &two_segments(1, 2).each_ref().map(Vec::clone);
    let [_, _, borrowed, _] = &two_segments(1, 3);
    let frame_of = |segments: &[&Vec<u8>]| {
        [header]
            .iter()
            .chain(segments)
            .chain([&end])
            .flat_map(|part| part.iter().copied())
            .collect::<Vec<u8>>()
    };
    assert!(decompress::<u8>(&frame_of(&[first, second])).is_ok());
    for segments in [&[second, first][..], &[first], &[second], &[first, first], &[first, borrowed]]
    {
        assert!(decompress::<u8>(&frame_of(segments)).is_err());
    }
}

#[test]
fn blocks_cannot_be_swapped() {
    let bytes = noise(6, 1 << 17);
    let mut frame = compress(&bytes);
    let body = frame.windows(16).position(|window| window == &bytes[..16]).unwrap();
    frame[body..][..bytes.len()].rotate_left(1 << 16);
    assert!(matches!(decompress::<u8>(&frame), Err(Error::ChecksumMismatch { .. })));
}
