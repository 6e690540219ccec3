//! Every cut and every flipped bit of the small frames of numbers, repeats and shapes, on every kernel and way of reading.

use std::io::{Cursor, Read};

use hc_codec::{
    DecodeOptions, Decoder, Error, Kernel, Reader, Search, SeekableReader, SharedReader,
};

use crate::craft::*;
use crate::frame::{Frame, Kind};
use crate::library::options;
use crate::samples::{self, Sample};
use crate::slow::{self, Seen};

fn samples() -> impl Iterator<Item = Sample> {
    let is_new = |Sample { name, .. }: &Sample| {
        ["numbers", "file", "repeats", "shapes"].iter().any(|it| name.starts_with(it))
    };
    samples::small(0).into_iter().filter(is_new)
}

fn phrase_of(original: &[u8]) -> &[u8] {
    &original[90.min(original.len() / 2)..][..3]
}

fn kernels() -> Vec<DecodeOptions> {
    Kernel::available().map(|kernel| options(None).kernel(kernel)).collect()
}

fn bit_flips(file: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    (0..8 * file.len()).map(|bit| {
        let mut flipped = file.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (bit, flipped)
    })
}

/// The whole original in one call, as a stream, and from a seeking reader.
fn readings(file: &[u8], options: &DecodeOptions) -> [Result<Vec<u8>, Error>; 3] {
    let read_all = |reader: &mut dyn Read| {
        let mut original = Vec::new();
        Ok(reader.read_to_end(&mut original).map(|_| original)?)
    };
    [
        Decoder::new(options.clone()).decompress(file),
        read_all(&mut Reader::new(file, options.clone())),
        SeekableReader::new(Cursor::new(file), options.clone())
            .and_then(|mut reader| read_all(&mut reader)),
    ]
}

/// Whether each third of `original`, read from the last on, comes out right. A reader outlives an error.
fn windows(file: &[u8], options: &DecodeOptions, original: &[u8]) -> Vec<Result<bool, Error>> {
    let reader = match SharedReader::new(file, options.clone()) {
        Ok(reader) => reader,
        Err(error) => return vec![Err(error)],
    };
    let size = original.len() / 3 + 1;
    let window = |(index, part): (usize, &[u8])| {
        let mut out = vec![0; part.len()];
        reader.read_into((index * size) as u64, &mut out).map(|()| out == part)
    };
    original.chunks(size).enumerate().rev().map(window).collect()
}

#[test]
fn every_cut_is_called_one() {
    for Sample { name, original, file, .. } in samples() {
        for options in kernels() {
            let search = Search::new([phrase_of(&original)]).unwrap().options(options.clone());
            for cut in (1..file.len()).map(|size| &file[..size]) {
                let errors = (readings(cut, &options).map(Result::err).into_iter())
                    .chain(windows(cut, &options, &original).into_iter().map(Result::err))
                    .chain([search.count(cut).err(), search.count_from(cut).err()]);
                for error in errors {
                    let size = cut.len();
                    assert!(matches!(error, Some(Error::Truncated)), "{name}, {size}: {error:?}");
                }
            }
        }
    }
}

#[test]
fn every_flipped_bit_is_an_error_and_no_window_is_wrong() {
    let mut spared = 0;
    for Sample { name, original, file, .. } in samples() {
        for options in kernels() {
            let search = Search::new([phrase_of(&original)]).unwrap().options(options.clone());
            for (bit, file) in bit_flips(&file) {
                assert!(readings(&file, &options).iter().all(Result::is_err), "{name}, {bit}");
                assert!(search.count(&file).is_err(), "{name}, {bit}");
                let windows = windows(&file, &options, &original);
                assert!(windows.iter().any(Result::is_err), "{name}, {bit}");
                assert!(windows.iter().flatten().all(|&is_right| is_right), "{name}, {bit}");
                spared += windows.iter().flatten().count();
            }
        }
    }
    assert!(spared > 1000, "windows beside the damage are read");
}

#[test]
fn without_checksums_every_way_reads_a_flipped_bit_alike() {
    let (kernels, mut accepted) = (kernels(), 0);
    for Sample { name, original, file, .. } in samples() {
        let frame = slow::parse(&file, &mut Seen::new()).unwrap().remove(0);
        let phrase = phrase_of(&original);
        for (bit, file) in bit_flips(&Frame { checksums: false, ..frame }.bytes()) {
            let whole = Decoder::new(kernels[0].clone()).decompress::<u8>(&file).ok();
            for options in &kernels {
                let count = Search::new([phrase]).unwrap().options(options.clone()).count(&file);
                let windows = windows(&file, options, whole.as_ref().unwrap_or(&original));
                let Some(whole) = &whole else {
                    assert!(readings(&file, options).iter().all(Result::is_err), "{name}, {bit}");
                    continue;
                };
                let expected = whole.windows(3).filter(|&bytes| bytes == phrase).count() as u64;
                assert_eq!(count.unwrap(), [expected], "{name}, {bit}");
                assert!(windows.into_iter().all(Result::unwrap), "{name}, {bit}");
            }
            accepted += usize::from(whole.is_some_and(|whole| whole != original));
        }
    }
    assert!(accepted > 10_000, "the damage must reach the kernels: {accepted}");
}

#[test]
fn what_a_later_release_may_write_asks_for_one() {
    // Tables of `u32`: the flags, a form with logarithmic classes, and a lone class.
    let numbers = |kind, table_record: &[u8]| {
        let records = [table(table_record.to_vec()), coded(4, vec![0])];
        Frame { checksums: true, ..frame([segment(Kind::Numbers(kind), records)]) }.bytes()
    };
    let known = [0, 0, 0x04, 0, 0];
    assert_eq!(readings(&numbers(20, &known), &options(None)).map(Result::unwrap), [[0; 4]; 3]);

    let kinds = [6, 15, 33, 36, 64, 69, 98, 100, 116, 148, 244].map(|kind| numbers(kind, &known));
    let (table_flag, form_flag) = ([4, 0, 0x04, 0, 0], [0, 0, 0x84, 0, 0]);
    let (classes, order) = ([0, 0, 0x0C, 0, 0], [0, 0, 0x06, 8, 0, 0]);
    let forms = [&table_flag[..], &form_flag, &classes, &order].map(|table| numbers(20, table));
    for file in kinds.iter().chain(&forms) {
        let search = Search::new(["?"]).unwrap().count(file).err();
        let window = windows(file, &options(None), &[0; 4]).remove(0).err();
        let errors = readings(file, &options(None)).map(Result::err);
        for error in errors.into_iter().chain([search, window]).map(Option::unwrap) {
            assert!(matches!(error, Error::UnsupportedFeature { .. }), "{file:02x?}: {error}");
            assert!(error.to_string().ends_with("needs a newer hc"));
        }
    }
}
