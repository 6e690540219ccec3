//! What a frame says of itself: its declared type and shape, its length, and its identity.

use std::io::{self, BufRead, Write};

use hc_codec::{
    Array, DecodeOptions, Description, Dtype, EncodeOptions, Encoder, Error, Reader,
    SeekableReader, SharedReader, Symbols, Writer, compress, decompressed_length, inspect,
};

use crate::support::{checked_frame, encode, noise, text, to_bytes, zipf};

fn parse(name: &str) -> Description {
    name.parse().unwrap()
}

/// As every reader gives it.
fn description_of(frame: &[u8]) -> Option<Description> {
    let found = inspect(frame).unwrap().remove(0).description;
    let mut stream = Reader::new(frame, DecodeOptions::new());
    stream.fill_buf().unwrap();
    assert_eq!(stream.description(), found);
    let shared = SharedReader::new(frame, DecodeOptions::new()).unwrap();
    let seekable = SeekableReader::new(io::Cursor::new(frame), DecodeOptions::new()).unwrap();
    assert_eq!([shared.description(), seekable.description()], [found.as_ref(); 2]);
    found
}

#[test]
fn names_are_read_and_printed_as_by_numpy() {
    for (text, printed, dtype, size) in [
        ("uint16", "uint16", Dtype::U16, 2),
        ("<i8", "int64", Dtype::I64, 8),
        (">i2", ">i2", Dtype::I16, 2),
        (">u1", "uint8", Dtype::U8, 1),
        ("|b1", "bool", Dtype::U8, 1),
        (">complex128", ">c16", Dtype::F64, 16),
        (">M8[25ms]", ">M8[25ms]", Dtype::I64, 8),
        ("timedelta64[\n]", "timedelta64", Dtype::I64, 8),
        (">bfloat16", ">bfloat16", Dtype::BF16, 2),
    ] {
        let read = parse(text);
        assert_eq!((&*read.to_string(), read.dtype(), read.element_size()), (printed, dtype, size));
        assert_eq!(parse(printed), read);
    }
    for text in ["", "u8", ">", ">>i2", "<i3", "int16[s]"] {
        assert!(matches!(text.parse::<Description>(), Err(Error::UnknownDtype { .. })), "{text}");
    }
}

#[test]
fn a_frame_records_what_it_was_given() {
    let bytes = to_bytes(&zipf(1, 6000, 300), 2);
    let bare = encode(EncodeOptions::new().symbols(Symbols::U16), &bytes);
    assert_eq!(description_of(&bare), None);
    for name in ["int16", "uint16", "float16"] {
        let frame = checked_frame(EncodeOptions::new().describe(parse(name)), &bytes);
        assert_eq!(description_of(&frame), Some(parse(name)));
        assert!(frame.len() <= bare.len() + 11);
    }
    for given in [
        parse(">c8").with_shape([30, 50]).fortran_order(true),
        parse("datetime64[ns]").with_shape([]),
        parse("bool").with_shape([Description::ANY_LENGTH - 1; 64]),
    ] {
        let options = EncodeOptions::new().describe(given.clone());
        let mut writer = Writer::new(Vec::new(), options.clone());
        writer.write_all(&bytes).unwrap();
        assert!(writer.finish().unwrap() == encode(options.clone(), &bytes));
        assert_eq!(description_of(&encode(options.clone(), &bytes)), Some(given));
        assert!(encode(options.clone(), &[1_u8]).len() <= options.bound(1));
    }
    assert_eq!(parse("bool").with_shape([1; 65]).shape(), None);
    assert_eq!(description_of(&compress(&[-1_i16; 9])), Some(parse("int16")));
    assert_eq!(description_of(&compress(&[1_u16; 9])), None, "the first release must read it");
}

#[test]
fn a_record_too_long_to_name_keeps_its_size_and_shape() {
    for (fields, name) in [(15, "float32,".repeat(15)), (17, "68uint8,".into())] {
        let given = parse(&"float32,".repeat(fields)).with_shape([2, 3]).fortran_order(true);
        let frame = encode(EncodeOptions::new().describe(given), &vec![0_u8; 24 * fields]);
        assert_eq!(
            description_of(&frame),
            Some(parse(&name).with_shape([2, 3]).fortran_order(true))
        );
    }
}

#[test]
fn a_shape_fits_only_its_own_size() {
    let sizes = |shape: &[u64]| {
        let array = parse("int16").with_shape(shape.iter().copied());
        Vec::from_iter((0..20).filter(|&size| array.fits(size)))
    };
    assert_eq!((sizes(&[2, 3]), sizes(&[]), sizes(&[1 << 62, 4])), (vec![12], vec![2], vec![]));
    assert_eq!(sizes(&[Description::ANY_LENGTH, 3]), [0, 6, 12, 18]);
    assert!(parse("int16").fits(7));
}

#[test]
fn a_declared_byte_order_reaches_the_coder() {
    let size = |name, to_bytes: fn(u32) -> [u8; 4]| {
        let bytes = Vec::from_iter((0..20_000).flat_map(|index| to_bytes(index * 77)));
        checked_frame(EncodeOptions::new().describe(parse(name)), &bytes).len()
    };
    assert_eq!(size(">u4", u32::to_be_bytes), size("<u4", u32::to_le_bytes));
}

#[test]
fn frames_in_a_row_have_the_type_that_they_share() {
    let frame = |name, bytes: &[u8]| {
        encode(EncodeOptions::new().describe(parse(name).with_shape([4])), bytes)
    };
    let joined = |frames: &[Vec<u8>]| {
        SharedReader::new(frames.concat(), DecodeOptions::new()).unwrap().description().cloned()
    };
    let int16 = frame("int16", &[1; 8]);
    assert_eq!(joined(&[int16.clone(), int16.clone()]), Some(parse("int16")));
    assert_eq!(joined(&[frame("bool", &[]), int16.clone()]), Some(parse("int16").with_shape([4])));
    assert_eq!(joined(&[int16.clone(), frame(">i2", &[1; 8])]), None);
    assert_eq!(joined(&[int16, compress(b"ab")]), None);
}

#[test]
fn a_fingerprint_follows_the_content() {
    let of =
        |frames: Vec<u8>| SharedReader::new(frames, DecodeOptions::new()).unwrap().fingerprint();
    let [ones, fives] = [1.0_f64, 5.0].map(|value| compress(&[value; 1000]));
    assert_eq!(ones.len(), fives.len());
    let [forth, back] = [[&ones[..], &fives].concat(), [&fives[..], &ones].concat()];
    let all = [ones.clone(), fives, forth, back].map(|frames| of(frames).unwrap());
    assert_eq!(std::collections::HashSet::from(all).len(), 4);
    assert_eq!(of(ones), Some(all[0]));
    assert_eq!(of(encode(EncodeOptions::new().checksums(false), b"ab")), None);
}

#[test]
fn a_frame_fits_the_bound_of_its_options_and_a_slice_of_its_size() {
    let bytes = noise(2, 2_000_000);
    // Arrays large enough to keep apart, each with a byte left over, between gaps.
    let arrays = (0..100).map(|at| Array::new(at * 20_000 + 9..at * 20_000 + 17_010, Dtype::F64));
    let options = EncodeOptions::new().arrays(arrays);
    let frame = encode(options.clone(), &bytes);
    assert!(
        (hc_codec::compress_bound(bytes.len())..=options.bound(bytes.len())).contains(&frame.len())
    );
    assert_eq!(decompressed_length(&frame).unwrap(), 2_000_000);
    assert!(matches!(decompressed_length(&frame[..99_999]), Err(Error::Truncated)));

    let (mut encoder, mut out) = (Encoder::new(options), vec![0; frame.len()]);
    assert_eq!(encoder.compress_into(&bytes, &mut out).unwrap(), frame.len());
    assert!(out == frame);
    let error = encoder.compress_into(&bytes, &mut out[1..]).unwrap_err();
    assert!(matches!(error, Error::OutputTooLarge { needed, .. } if needed == frame.len() as u64));
}

#[test]
fn a_long_read_on_threads_gives_the_same_bytes_and_the_first_damage() {
    let original = text(3, 5 << 20);
    let mut frame = compress(&original);
    let mut out = vec![0; original.len() - 777];
    let mut read = |frame: &[u8], threads| {
        let reader = SharedReader::new(frame, DecodeOptions::new().threads(threads)).unwrap();
        reader.read_into(333, &mut out).map(|()| assert!(out == original[333..][..out.len()]))
    };
    read(&frame, 2).unwrap();
    for fifth in 1..5 {
        let at = frame.len() / 5 * fifth + 9000;
        frame[at] ^= 1;
    }
    let [alone, shared] = [1, 2].map(|threads| read(&frame, threads).unwrap_err().to_string());
    assert_eq!(alone, shared);
}

#[test]
fn a_writer_takes_arrays_and_readers_in_midstream() {
    let numbers = Vec::from_iter((0..3_000_000_u32).flat_map(|index| (index * 7).to_be_bytes()));
    let array = Array::new(600..600 + numbers.len() as u64, Dtype::U32).big_endian(true);
    let (header, trailer) = (text(4, 600), text(5, 900));
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new().threads(2));
    writer.write_all(&header).unwrap();
    writer.set_arrays([array.clone()]).unwrap();
    assert_eq!(writer.relay_from(&numbers[..9_000_001]).unwrap(), 9_000_001);
    writer.write_all(&numbers[9_000_001..]).unwrap();
    writer.write_all(&trailer).unwrap();
    let whole = [header, numbers, trailer].concat();
    assert!(writer.finish().unwrap() == encode(EncodeOptions::new().arrays([array]), &whole));
}
