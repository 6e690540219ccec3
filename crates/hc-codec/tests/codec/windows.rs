//! `SharedReader` against slices of the original.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use hc_codec::{
    DecodeOptions, Dtype, EncodeOptions, Error, Kernel, ReadAt, SeekableReader, SharedReader,
    SharedTable, Symbols, Writer, compress, inspect,
};

use crate::support::*;
use crate::words::{LATIN, by_words, prose};

/// As a file, it is not in memory. It counts the bytes read.
struct Disk<'a>(&'a [u8], AtomicUsize);

impl ReadAt for Disk<'_> {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.1.fetch_add(out.len(), Relaxed);
        self.0.fill_at(offset, out)
    }
}

fn open<R: ReadAt>(frames: R) -> SharedReader<R> {
    SharedReader::new(frames, DecodeOptions::new()).unwrap()
}

fn on_disk(frames: &[u8]) -> SharedReader<Disk<'_>> {
    open(Disk(frames, AtomicUsize::new(0)))
}

fn window(reader: &SharedReader<impl ReadAt>, range: Range<usize>) -> Result<Vec<u8>, Error> {
    let mut out = vec![0xAA; range.len()];
    reader.read_into(range.start as u64, &mut out).map(|()| out)
}

/// Of every length up to 2^`bits`, the short as often as the long.
fn random_ranges(seed: u64, length: usize, bits: u32) -> impl Iterator<Item = Range<usize>> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || {
        let start = rng.usize(..=length);
        start..length.min(start + (rng.usize(..1 << bits) >> rng.u32(..bits)))
    })
}

/// One frame, with a segment for each part.
fn in_segments(options: EncodeOptions, parts: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options);
    for part in parts {
        writer.write_all(part.as_ref()).and_then(|()| writer.flush()).unwrap();
    }
    writer.finish().unwrap()
}

/// Frames of every kind of symbols and of record, their original, and the options that read them.
fn every_kind() -> (Vec<u8>, Vec<u8>, DecodeOptions) {
    let table = SharedTable::new((0..64).map(|symbol| (symbol, 6))).unwrap();
    let mut parts =
        vec![(EncodeOptions::new(), vec![]), (by_words(), prose(1, 200_000, 900, LATIN))];
    for (symbols, width) in WIDTHS {
        let options = EncodeOptions::new().symbols(symbols);
        let coded = to_bytes(&zipf(2, 150_000, [200, 50_000][width.min(2) - 1]), width);
        parts.push((options.clone(), [coded, vec![9; 600_000], noise(3, 270_001)].concat()));
        parts.push((options.shared_table(table.clone()), to_bytes(&zipf(4, 70_000, 64), width)));
    }
    let base = to_bytes(&zipf(17, 200_000, 60_000), 2);
    let mut tuned = base.clone();
    tuned.iter_mut().step_by(98).for_each(|byte| *byte ^= 1);
    let base = Arc::new(base);
    parts.push((EncodeOptions::new().dtype(Dtype::U16).base(base.clone()), tuned));
    let floats =
        zipf(18, 80_000, 1 << 20).into_iter().flat_map(|n| (n as f32).sqrt().to_le_bytes());
    parts.push((EncodeOptions::new().dtype(Dtype::F32), floats.collect()));
    let frames = parts.iter().flat_map(|(options, part)| encode(options.clone(), part)).collect();
    let bytes = parts.into_iter().flat_map(|(_, part)| part).collect();
    (frames, bytes, DecodeOptions::new().shared_table(table).base(base))
}

#[test]
fn a_window_is_that_slice_of_the_original_for_every_kind_and_kernel() {
    let (frames, bytes, options) = every_kind();
    assert!(inspect(&frames[..]).unwrap().iter().any(|frame| frame.needs_base));
    for kernel in Kernel::available() {
        let options = options.clone().kernel(kernel);
        let in_memory = SharedReader::new(&frames, options.clone()).unwrap();
        let on_disk = SharedReader::new(Disk(&frames, 0.into()), options.clone()).unwrap();
        let mut seekable = SeekableReader::new(Cursor::new(&frames), options).unwrap();
        assert_eq!(in_memory.length(), bytes.len() as u64);
        for range in random_ranges(5, bytes.len(), 19).take(300).chain([0..0, 0..bytes.len()]) {
            let mut sought = vec![0xAA; range.len()];
            seekable.seek(SeekFrom::Start(range.start as u64)).unwrap();
            seekable.read_exact(&mut sought).unwrap();
            let shared = [window(&in_memory, range.clone()), window(&on_disk, range.clone())];
            for read in shared.map(Result::unwrap).into_iter().chain([sought]) {
                assert!(read == bytes[range.clone()], "{kernel}, {range:?}");
            }
        }
    }
}

#[test]
fn threads_share_a_reader_whose_cache_is_too_small() {
    let bytes = to_bytes(&zipf(6, 200_000, 3000), 2);
    let frame = in_segments(EncodeOptions::new().symbols(Symbols::U16), bytes.chunks(10_000));
    for cache_size in [0, 30_000] {
        let (reader, bytes) = (&open(&frame).cache_size(cache_size), &bytes);
        std::thread::scope(|scope| {
            for seed in 0..4 {
                scope.spawn(move || {
                    for range in random_ranges(seed, bytes.len(), 14).take(300) {
                        assert!(window(reader, range.clone()).unwrap() == bytes[range]);
                    }
                });
            }
        });
    }
}

#[test]
fn small_blocks_make_a_window_read_less_at_little_cost() {
    for (symbols, width) in WIDTHS {
        let alphabet = [200, 5000][width.min(2) - 1];
        let mut original = to_bytes(&zipf(8, 300_001, alphabet), width);
        original[100_000..140_000].fill(0);
        let own = EncodeOptions::new().symbols(symbols);
        let table =
            SharedTable::new((0..alphabet).map(|symbol| (symbol, alphabet.ilog2() as u8 + 1)));
        let shared = table.unwrap();
        for (options, decoding) in [
            (own.clone(), DecodeOptions::new()),
            (own.shared_table(shared.clone()), DecodeOptions::new().shared_table(shared)),
        ] {
            let small = encode(options.clone().small_blocks(true), &original);
            assert!(small.len() * 100 < encode(options, &original).len() * 102);
            let reader = SharedReader::new(Disk(&small, AtomicUsize::new(0)), decoding).unwrap();
            assert!(window(&reader, 0..original.len()).unwrap() == original);
            for range in random_ranges(9, original.len(), 11).take(50) {
                reader.get_ref().1.store(0, Relaxed);
                assert_eq!(window(&reader, range.clone()).unwrap(), original[range]);
                assert!(reader.get_ref().1.load(Relaxed) <= 32 << 10);
            }
        }
    }
}

#[test]
fn small_blocks_hold_for_every_kind() {
    let ranks = zipf(10, 300_000, 30_000);
    let ascending = Vec::from_iter(ranks.iter().zip(0..).map(|(gap, at)| gap + 40_000 / 4 * at));
    let floats =
        ranks.iter().zip(1..).flat_map(|(&rank, at)| (rank as f32 / at as f32).to_le_bytes());
    let words = ranks.iter().flat_map(|rank| format!("word{rank} ").into_bytes());
    let typed = |dtype| EncodeOptions::new().dtype(dtype);
    for (options, original, kind) in [
        // Numbered by frequency, these would go as numbers, of whose blocks no part decodes alone.
        (typed(hc_codec::Dtype::U16), to_bytes(&ranks, 2), Symbols::U16),
        (typed(hc_codec::Dtype::U32), to_bytes(&ascending, 4), Symbols::Numbers),
        (typed(hc_codec::Dtype::F32), floats.collect(), Symbols::Numbers),
        (EncodeOptions::new().symbols(Symbols::Words), words.collect(), Symbols::Words),
        (EncodeOptions::new().symbols(Symbols::U32), noise(11, 1 << 20), Symbols::U32),
    ] {
        let small = encode(options.clone().small_blocks(true), &original);
        assert!(small.len() * 100 < encode(options, &original).len() * 105, "{kind}");
        let info = hc_codec::inspect(&small[..]).unwrap().remove(0);
        assert_eq!(info.symbols, [(kind, original.len() as u64)]);
        assert!(info.length / (info.coded_blocks + info.stored_blocks) < 17 << 10, "{kind}");
        assert!(hc_codec::decompress::<u8>(&small).unwrap() == original);
    }
}

#[test]
fn small_blocks_keep_the_bound_and_refuse_a_run_that_the_table_lacks() {
    let options = EncodeOptions::new().small_blocks(true);
    // The table barely pays, and most blocks are stored.
    let mut barely = noise(5, 1 << 20);
    barely.iter_mut().step_by(40).for_each(|byte| *byte = 0);
    assert!(encode(options.clone(), &barely).len() <= hc_codec::compress_bound(barely.len()));

    let table = SharedTable::new([(0, 1), (1, 1)]).unwrap();
    let symbols = [[0_u16, 1].repeat(4096), vec![7; 8192]].concat();
    let refused =
        hc_codec::Encoder::new(options.shared_table(table)).compress(&symbols, &mut Vec::new());
    assert!(refused.unwrap_err().to_string().contains('7'));
}

#[test]
fn a_table_in_use_stays_while_others_come_and_go() {
    let part = to_bytes(&zipf(7, 20_000, 5000), 2);
    let frame = in_segments(EncodeOptions::new().symbols(Symbols::U16), [&part; 60]);
    let reader = on_disk(&frame).cache_size(100_000);
    let cost = |segment: usize| {
        reader.get_ref().1.store(0, Relaxed);
        assert_eq!(
            window(&reader, segment * part.len()..segment * part.len() + 9).unwrap(),
            part[..9]
        );
        reader.get_ref().1.load(Relaxed)
    };
    let (cold, warm) = (cost(30), cost(30));
    assert!(warm + 1000 < cold);
    for other in (0..30).chain(31..60).chain(0..30) {
        assert!(cost(other) > warm + 1000, "segment {other} has stayed");
        assert_eq!(cost(30), warm, "after segment {other}");
    }
}

/// A file of 700 copies of a frame.
struct Copies<'a>(Disk<'a>);

impl ReadAt for Copies<'_> {
    fn size(&self) -> io::Result<u64> {
        Ok(700 * self.0.size()?)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.0.fill_at(offset % self.0.size()?, out)
    }
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "too slow under emulation")]
fn the_cache_grows_with_the_file() {
    // A table of 128 KiB in each 4 MB: more in all than a small file's cache would keep.
    let mut tokens = Vec::from_iter(zipf(19, 3 << 20, 1 << 16).into_iter().chain(0..1 << 16));
    Rng::with_seed(20).shuffle(&mut tokens);
    let frame = encode(EncodeOptions::new().symbols(Symbols::U16), &to_bytes(&tokens, 2));
    let reader = open(Copies(Disk(&frame, 0.into())));
    let cost = |copy: u64| {
        reader.get_ref().0.1.store(0, Relaxed);
        reader.read_into(copy * 2 * tokens.len() as u64, &mut [0; 2]).unwrap();
        reader.get_ref().0.1.load(Relaxed)
    };
    let cold = Vec::from_iter((0..700).map(cost));
    assert!((0..700).all(|copy| cost(copy) + 5000 < cold[copy as usize]));
}

#[test]
fn opening_reads_only_the_ends_and_a_window_only_its_block() {
    let bytes = text(8, 9001 * 100);
    let frame = in_segments(EncodeOptions::new(), bytes.chunks(100));
    let reader = on_disk(&frame);
    assert!(reader.get_ref().1.swap(0, Relaxed) < 4600);
    // The seek table has an entry for every eight segments, whose directories lead to the block.
    assert_eq!(window(&reader, 799_910..799_920).unwrap(), bytes[799_910..799_920]);
    assert!(reader.get_ref().1.load(Relaxed) < 300);
}

#[test]
fn damage_anywhere_in_a_block_fails_its_windows_and_no_others() {
    let bytes = to_bytes(&zipf(9, 3 << 16, 3000), 2);
    let frame = encode(EncodeOptions::new().symbols(Symbols::U16), &bytes);
    let windows = [0, 1, 2].map(|block| (block << 17) + 70_001..(block << 17) + 70_101);
    let (mut rng, mut hits) = (Rng::with_seed(10), [0; 3]);
    let blocks_start = inspect(&frame[..]).unwrap()[0].table_size as usize + 100;
    for _ in 0..60 {
        let mut damaged = frame.clone();
        damaged[rng.usize(blocks_start..frame.len() - 100)] ^= 1 << rng.u32(..8);
        let (reader, before) = (open(damaged), hits.iter().sum::<u32>());
        for (range, hits) in windows.iter().zip(&mut hits) {
            // A block that has failed once is not taken for checked.
            drop(window(&reader, range.clone()));
            match window(&reader, range.clone()) {
                Ok(read) => assert_eq!(read, bytes[range.clone()]),
                Err(Error::ChecksumMismatch { .. }) => *hits += 1,
                Err(error) => panic!("{error}"),
            }
        }
        assert_eq!(hits.iter().sum::<u32>(), before + 1);
    }
    assert!(!hits.contains(&0));
}

#[test]
fn a_file_that_changes_after_a_read_is_checked_again() {
    let bytes = text(16, 50_000);
    let (frame, mut file) = (compress(&bytes), tempfile::tempfile().unwrap());
    file.write_all(&frame).unwrap();
    let reader = open(file.try_clone().unwrap());
    assert_eq!(window(&reader, 100..200).unwrap(), bytes[100..200]);
    file.seek(SeekFrom::Start(20_000)).and_then(|_| file.write_all(&[!frame[20_000]])).unwrap();
    assert!(matches!(window(&reader, 100..200), Err(Error::ChecksumMismatch { .. })));
}

#[test]
fn no_flipped_bit_or_cut_gives_a_wrong_window_or_a_panic() {
    let parts = [to_bytes(&zipf(11, 300, 20), 2), vec![5; 40], noise(12, 8)];
    let bytes = parts.concat();
    for checksums in [true, false] {
        let options = EncodeOptions::new().symbols(Symbols::U16).checksums(checksums);
        let frame = in_segments(options, &parts);
        let read = |frame: &[u8]| {
            let reader = SharedReader::new(frame, DecodeOptions::new())?;
            window(&reader, 301..bytes.len() - 3)
        };
        assert_eq!(read(&frame).unwrap(), bytes[301..bytes.len() - 3]);
        for bit in 0..8 * frame.len() {
            let mut flipped = frame.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(read(&flipped).is_err() || !checksums, "bit {bit}");
        }
        assert!((1..frame.len()).all(|len| matches!(read(&frame[..len]), Err(Error::Truncated))));
    }
}

#[test]
fn a_range_past_the_end_is_refused() {
    let reader = open(compress(b"0123456789"));
    assert_eq!(window(&reader, 10..10).unwrap(), []);
    let refusals = [
        reader.read_into(5, &mut [0; 6]),
        reader.read_into(11, &mut []),
        reader.read_into(u64::MAX, &mut [0]),
        reader.stored_size(5..11).map(drop),
    ];
    for refusal in refusals {
        assert!(matches!(refusal, Err(Error::RangeOutOfBounds { length: 10, .. })));
    }
    assert_eq!(reader.fill_at(5, &mut [0; 6]).unwrap_err().kind(), ErrorKind::UnexpectedEof);
}

#[test]
fn a_reader_is_a_source_for_another() {
    let bytes = text(13, 100_000);
    let reader = open(open(compress(&compress(&bytes))));
    assert_eq!(window(&reader, 70_000..70_100).unwrap(), bytes[70_000..70_100]);
}

#[test]
fn each_range_has_its_share_of_the_frames() {
    let tokens = Vec::from_iter(zipf(14, 200_000, 5000).into_iter().map(|token| token as u16));
    let frames =
        [compress(&vec![7_u32; 100_000]), compress(&tokens), compress(&noise(15, 400_000))];
    let reader = open(frames.concat());
    let size = |range| reader.stored_size(range).unwrap();
    for (start, frame) in (0..).step_by(400_000).zip(&frames) {
        let frame_size = frame.len() as u64;
        assert!(size(start..start + 400_000).abs_diff(frame_size) < 10);
        for tenth in (start..).step_by(40_000).take(10) {
            assert!(size(tenth..tenth + 40_000).abs_diff(frame_size / 10) < frame_size / 300 + 30);
        }
    }
    let tiles = (0..1_200_000).step_by(999).map(|at| size(at..1_200_000.min(at + 999)));
    assert_eq!(tiles.sum::<u64>(), frames.concat().len() as u64);
}
