//! The files in `tests/golden`, which every later version must open, and fresh frames like them.

use std::fs::{self, File};
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};

use hc_codec::SeekableReader;

use crate::file_samples::DTYPES;
use crate::frame::{Frame, Kind, Type};
use crate::library::{options, verdict};
use crate::samples::{self, Sample};
use crate::slow::{self, Described, Seen};

/// All that the slow decoder tells apart.
const FEATURES: [&str; 90] = [
    "checksums",
    "no checksums",
    "frames in a row",
    "a note",
    "a type by its number",
    "a type by its name",
    "a record",
    "an axis of any length",
    "no segments",
    "one segment",
    "several segments",
    "spans of several segments",
    "the same length",
    "bytes left over",
    "a second table in a segment",
    "the small form",
    "the large form",
    "a stored string",
    "a run string",
    "a coded string",
    "a string of several blocks",
    "a lone leaf",
    "a leaf of height 0",
    "a leaf of height 1 to 8",
    "a leaf of height 9 to 16",
    "a leaf of height over 16",
    "a node that no symbol reaches",
    "a codeword of 32 bits",
    "a codeword of 64 bits",
    "a block under a shared table",
    "a shared table made complete",
    "a shared table of one entry",
    "a shared table that has grown",
    "an implied space",
    "a block that ends between words",
    "a token with a prefix",
    "a token of 255 bytes",
    "over 65,536 tokens",
    "big-endian numbers",
    "a small dictionary",
    "a large dictionary",
    "a piece of zeros",
    "a lone class",
    "unsigned",
    "signed",
    "floats",
    "decimals",
    "no predictor",
    "differences",
    "higher differences",
    "a base",
    "a big-endian base",
    "a base of f32 decimals",
    "a base of f64 decimals",
    "a shift",
    "a centre",
    "a factor",
    "a common residual",
    "even classes",
    "logarithmic classes",
    "whole classes",
    "a far gap",
    "a patch",
    "a tap with a lag",
    "a tap on the base",
    "several taps",
    "a whole weight",
    "a weight below one",
    "a negative weight",
    "a column",
    "a column of sub-arrays",
    "a column with a base",
    "repeats of bytes",
    "repeats of u16",
    "repeats of u32",
    "repeats of words",
    "repeats of few indices",
    "repeats of many indices",
    "a long run of literals",
    "a long match",
    "a new offset",
    "a recent offset",
    "the same offset",
    "a match that overlaps itself",
    "a match from an earlier block",
    "a match in the base",
    "a match from the base into the segment",
    "a block that leaves the base alone",
    "packed streams",
    "a class spelled out",
];

fn directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

fn path(sample: &Sample) -> PathBuf {
    directory().join(sample.name).with_extension("hc")
}

fn fresh(seed: u64) -> impl Iterator<Item = Sample> {
    samples::small(seed).into_iter().chain(samples::large(seed))
}

fn golden() -> impl Iterator<Item = Sample> {
    fresh(0).map(|sample| Sample { file: fs::read(path(&sample)).unwrap(), ..sample })
}

fn assert_opens(Sample { name, original, file, shared }: Sample) {
    assert!(verdict(&file, shared.as_deref()).expect(name) == original, "{name}");
    let frames = slow::parse(&file, &mut Seen::new()).unwrap();
    for (frame, info) in frames.iter().zip(hc_codec::inspect(&file[..]).unwrap()) {
        let described = info.description.map(|it| Described {
            name: it.name().into(),
            element_size: it.element_size() as u64,
            is_big_endian: it.is_big_endian(),
            is_fortran_order: it.is_fortran_order(),
            shape: it.shape().map(Vec::from),
        });
        assert_eq!(described, slow::description(frame, &mut Seen::new()), "{name}");
    }
    let mut reader = SeekableReader::new(Cursor::new(file), options(shared.as_deref())).unwrap();
    for start in (0..original.len()).rev().step_by(original.len() / 40 + 1) {
        let end = original.len().min(start + 700);
        let mut part = Vec::new();
        reader.range(start as u64..end as u64).unwrap().read_to_end(&mut part).unwrap();
        assert!(part == original[start..end], "{name} from {start}");
    }
}

#[test]
fn golden_files_open() {
    let is_frame = |entry: &fs::DirEntry| entry.path().extension() == Some("hc".as_ref());
    let files = fs::read_dir(directory()).unwrap().flatten().filter(is_frame).count();
    assert_eq!(golden().map(assert_opens).count(), files, "each file has its original");
}

#[test]
fn golden_files_use_the_whole_format() {
    let (mut seen, mut records) = (Seen::new(), Vec::new());
    for Sample { file, shared, .. } in golden() {
        slow::decode(&file, shared.as_deref(), &mut seen).unwrap();
        let frames = slow::parse(&file, &mut seen).unwrap();
        frames.iter().for_each(|frame| drop(slow::description(frame, &mut seen)));
        for segment in frames.iter().flat_map(|frame| &frame.segments) {
            records.extend(segment.records.iter().map(|record| (segment.kind, record.form)));
        }
    }
    assert_eq!(seen, Seen::from(FEATURES));
    for kind in Kind::ALL.into_iter().chain([Kind::Numbers(23), Kind::Columns(144)]) {
        for form in Type::ALL {
            assert!(records.contains(&(kind, form)), "no {form:?} record in {kind:?}");
        }
    }
}

#[test]
fn each_type_keeps_its_kind() {
    let file = fs::read(directory().join("numbers-every-type.hc")).unwrap();
    let segments = slow::parse(&file, &mut Seen::new()).unwrap().remove(0).segments;
    assert!(segments.iter().map(|segment| segment.kind.tag()).eq(16..30));
    let dtypes = hc_codec::inspect(&file[..]).unwrap().remove(0).dtypes;
    assert_eq!(dtypes, DTYPES.map(|dtype| (dtype, 80 * dtype.size() as u64)));
}

#[test]
fn notes_say_what_the_page_does() {
    let file = fs::read(directory().join("notes.hc")).unwrap();
    let frames = hc_codec::inspect(&file[..]).unwrap().into_iter().map(|frame| frame.description);
    let named = |name: &str| name.parse::<hc_codec::Description>().unwrap();
    let expected = [
        Some(named("float32")),
        Some(named(">i2").with_shape([2, 300]).fortran_order(true)),
        Some(named("datetime64[s]").with_shape([])),
    ];
    assert!(frames.eq(expected.into_iter().chain([None, None, None, None])));
}

#[test]
fn the_encoder_follows_the_page() {
    (1..3).flat_map(fresh).chain((3..30).flat_map(samples::small)).for_each(assert_opens);
}

#[test]
#[ignore = "writes the golden file of each new sample, and never replaces one"]
fn add_golden_files() {
    for sample in fresh(0).filter(|sample| !path(sample).exists()) {
        File::create_new(path(&sample)).unwrap().write_all(&sample.file).unwrap();
    }
}

#[test]
#[ignore = "writes the golden files, also without checksums, their originals and what they need, for tests in other languages"]
fn export_golden_files() {
    let folder = PathBuf::from(std::env::var_os("HC_GOLDEN").expect("HC_GOLDEN names a folder"));
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("base"), crate::frame::base()).unwrap();
    for Sample { name, original, file, shared } in golden() {
        let write =
            |extension, bytes| fs::write(folder.join(name).with_extension(extension), bytes);
        let frames = slow::parse(&file, &mut Seen::new()).unwrap().into_iter();
        let unchecked = frames.flat_map(|frame| Frame { checksums: false, ..frame }.bytes());
        write("unchecked", unchecked.collect()).unwrap();
        write("hc", file).unwrap();
        write("original", original).unwrap();
        if let Some(entries) = shared {
            let pairs = entries.into_iter().map(|(symbol, length)| [symbol, length.into()]);
            write("json", format!("{:?}", Vec::from_iter(pairs)).into_bytes()).unwrap();
        }
    }
}
