//! `Writer` and `Reader` against the one-call functions.

use std::io::{self, Read, Write};

use fastrand::Rng;
use hc_codec::{
    DecodeOptions, EncodeOptions, Error, IncrementalDecoder, Reader, Symbols, Writer, compress,
    decompress,
};

use crate::support::*;
use crate::words::{LATIN, prose};

#[test]
fn pieces_of_any_size_give_the_one_call_frame() {
    let mut rng = Rng::with_seed(1);
    let cases = [
        (Symbols::U8, text(2, (3 << 20) + 5)),
        (Symbols::U8, text(3, 2 << 20)),
        (Symbols::U16, text(4, (8 << 20) + 3)),
        (Symbols::Words, [prose(7, 1 << 20, 5000, LATIN).repeat(8), noise(8, 300_000)].concat()),
    ];
    for (symbols, bytes) in cases {
        let frame = encode(EncodeOptions::new().symbols(symbols), &bytes);
        let mut writer = Writer::new(Vec::new(), EncodeOptions::new().symbols(symbols));
        assert_eq!(writer.copy_from(&bytes[..]).unwrap(), bytes.len() as u64);
        assert!(writer.finish().unwrap() == frame);
        for threads in [1, 2] {
            let mut writer =
                Writer::new(Vec::new(), EncodeOptions::new().symbols(symbols).threads(threads));
            let mut rest = &bytes[..];
            while let Some(piece) = rest
                .split_off(..rng.usize(..700_000).min(rest.len()))
                .filter(|piece| !piece.is_empty())
            {
                writer.write_all(piece).unwrap();
            }
            assert!(writer.finish().unwrap() == frame);

            let mut out = Vec::new();
            Reader::new(&frame[..], DecodeOptions::new().threads(threads))
                .read_to_end(&mut out)
                .unwrap();
            assert!(out == bytes);
        }
    }
}

#[test]
fn a_flush_hands_over_the_whole_symbols() {
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new().symbols(Symbols::U16));
    writer.write_all(b"abcde").and_then(|()| writer.flush()).unwrap();
    let mut so_far = Vec::new();
    let error = Reader::new(&writer.get_ref()[..], DecodeOptions::new())
        .read_to_end(&mut so_far)
        .unwrap_err();
    assert_eq!((&so_far[..], error.kind()), (&b"abcd"[..], io::ErrorKind::UnexpectedEof));

    writer.write_all(b"f").unwrap();
    assert_eq!(decompress::<u16>(&writer.finish().unwrap()).unwrap(), [0x6261, 0x6463, 0x6665]);
}

#[test]
fn what_precedes_damage_is_delivered_and_the_error_stays() {
    let bytes = text(5, 3 << 20);
    let mut frame = compress(&bytes);
    let middle = frame.len() / 2;
    frame[middle] ^= 1;
    for threads in [1, 2] {
        let (mut reader, mut out) =
            (Reader::new(&frame[..], DecodeOptions::new().threads(threads)), Vec::new());
        assert!(matches!(
            reader.read_to_end(&mut out).map_err(Error::from),
            Err(Error::ChecksumMismatch { .. })
        ));
        assert!(out == bytes[..1 << 20]);
        assert!(reader.read(&mut [0]).is_err());
    }
}

#[test]
fn a_writer_that_failed_never_finishes_its_frame() {
    let mut disk = [0; 100];
    let mut writer = Writer::new(&mut disk[..], EncodeOptions::new());
    assert_eq!(writer.write_all(&text(6, 3 << 20)).unwrap_err().kind(), io::ErrorKind::WriteZero);
    assert!(matches!(writer.finish().map_err(Error::from), Err(Error::Abandoned)));
}

#[test]
fn an_incremental_decoder_places_damage_and_starts_afresh_after_it() {
    let (original, mut decoder) = (text(1, 900), IncrementalDecoder::default());
    let frame = compress(&original);
    let mut frames = frame.repeat(2);
    frames[frame.len() + 200] ^= 1;
    let mut rest = &frames[..];
    assert_eq!(decoder.next_segment(&mut rest).unwrap(), Some(&original[..]));
    let message = decoder.next_segment(&mut rest).unwrap_err().to_string();
    assert_eq!(message, decompress::<u8>(&frames).unwrap_err().to_string());
    assert!(decoder.finish(rest).is_err());
    assert_eq!(decoder.next_segment(&mut &frame[..]).unwrap(), Some(&original[..]));
}
