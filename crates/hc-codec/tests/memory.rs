//! What the codec asks of the allocator: a bounded amount for any small input, and nothing once warm.

#[expect(dead_code, reason = "the tests of the format use the rest")]
#[path = "format/craft.rs"]
mod craft;
#[expect(dead_code, reason = "the tests of the format use the rest")]
#[path = "format/frame.rs"]
mod frame;

use std::io::{BufRead, Cursor};

use allocation_counter::measure;
use craft::*;
use fastrand::Rng;
use frame::{Frame, Kind, Segment, varint};
use hc_codec::{
    DecodeOptions, Decoder, Dtype, EncodeOptions, Encoder, Error, Reader, SeekableReader,
    SharedTable, Symbols, inspect,
};

const MIB: u64 = 1 << 20;
const SMALL_INPUT: usize = 2 << 20;
const CAP: u64 = 256 * MIB;

/// Reads to the end, and returns the length.
fn drain(mut reader: impl BufRead) -> Result<u64, Error> {
    let mut length = 0;
    while let ready @ 1.. = reader.fill_buf()?.len() {
        reader.consume(ready);
        length += ready as u64;
    }
    Ok(length)
}

/// Each reader stays under `cap`, and finds `length` bytes or, for `None`, an error.
#[track_caller]
fn assert_bounded(file: &[u8], length: Option<u64>, cap: u64) {
    assert!(file.len() <= SMALL_INPUT, "{} bytes are no small input", file.len());
    let stream = || drain(Reader::new(file, DecodeOptions::new()));
    let seek = || SeekableReader::new(Cursor::new(file), DecodeOptions::new()).and_then(drain);
    let list = || inspect(file).map(|frames| frames.iter().map(|frame| frame.length).sum());
    let ways: [(_, &dyn Fn() -> _); 3] = [("stream", &stream), ("seek", &seek), ("inspect", &list)];
    for (way, read) in ways {
        let peak = measure(|| assert_eq!(read().ok(), length, "{way}")).bytes_max;
        assert!(peak <= cap, "{way} holds {} MiB", peak / MIB);
    }
}

#[track_caller]
fn assert_frame_is_bounded(frame: Frame) {
    let length = frame.segments.iter().map(Segment::length).sum();
    assert_bounded(&frame.bytes(), Some(length), CAP);
}

/// Some hundred bytes that hold a table of 2^`bits` numbers, and use it.
fn numbers(bits: u8) -> Segment {
    let records = [flat_table(1 << bits, bits), coded(4, pack([(0, bits.into())]))];
    padded(Kind::U32, records, 4 << bits)
}

/// The same for 2²⁰ words.
fn words(token_length: u8) -> Segment {
    let block = coded(token_length.into(), vec![1, 0, 0, 0]);
    let records = [flat_vocabulary(1 << 20, 20, token_length), block];
    padded(Kind::Words, records, u64::from(token_length) * MIB)
}

fn longest_directory() -> Segment {
    segment(Kind::Bytes, (1..1 << 18).map(|_| run(Kind::Bytes, 1)))
}

/// Each buffer grows to just under its largest size first, which would make a `Vec` double.
#[test]
fn the_largest_of_everything() {
    let growing = [longest_directory(), words(31), words(32), numbers(22), numbers(23)];
    assert_frame_is_bounded(frame(growing.into_iter().chain([
        numbers(23),
        numbers(23),
        words(32),
    ])));
}

#[test]
fn the_largest_of_everything_with_repeats() {
    let with_repeats = |tag, records, length| padded(Kind::Repeats(tag), records, length);
    // One literal, and then only matches: 2^18 tokens a block, which are separators of one byte.
    let block = |literal: &[u8]| {
        let length = (1 << 18) - 33 - u32::from(!literal.is_empty()) - (7 << 15);
        let head =
            [u8::from(!literal.is_empty()), 1, 0, 1, 0, 2, 0, 124 + u8::from(!literal.is_empty())];
        let rest = [0, 0, 67, 0, length as u8, (length >> 8) as u8];
        coded(1 << 18, [&varint(1 << 18)[..], &head, &rest, literal].concat())
    };
    let vocabulary = table([vec![0], varint(1 << 20), vec![1, 20, 1, 0, 1, 1, 1, b',']].concat());
    let tokens = [vocabulary, block(&[0; 3])].into_iter().chain((1..32).map(|_| block(&[])));
    let repeats = [
        with_repeats(68, tokens.collect(), 8 * MIB),
        with_repeats(67, vec![flat_table(1 << 21, 21)], 32 * MIB),
        with_repeats(68, vec![flat_vocabulary(1 << 20, 20, 8)], 8 * MIB),
    ];
    let plain = [words(32), numbers(23), numbers(23)];
    assert_frame_is_bounded(frame([&plain[..], &repeats, &plain, &repeats].concat()));
    for beyond in [with_repeats(68, vec![], 8 * MIB + 1), with_repeats(80, vec![], 8 * MIB + 1)] {
        assert_bounded(&frame([beyond]).bytes(), None, MIB);
    }
}

#[test]
fn many_directories_tables_and_frames() {
    assert_frame_is_bounded(frame((0..3).map(|_| longest_directory())));
    let pair = || [small_table(0, &[1, 1]), coded(2, vec![0b01])];
    assert_frame_is_bounded(frame((0..110_000).map(|_| segment(Kind::Bytes, pair()))));
    assert_frame_is_bounded(frame(
        (0..2).map(|_| segment(Kind::Bytes, (0..120_000).flat_map(|_| pair()))),
    ));
    assert_bounded(&frame([]).bytes().repeat(110_000), Some(0), CAP);
}

#[test]
fn sizes_are_not_believed_before_their_bytes_arrive() {
    let block = stored(&[0; 1 << 18]);
    let file = frame([segment(Kind::U32, vec![block; 128])]).bytes();
    assert_bounded(&file[..1000], None, MIB);

    // Ends full of spans that no segment could fill.
    let header = Frame::default().header();
    let spans = [varint(0), varint(1)].concat().repeat(30_000);
    let file = [header.clone(), frame::end(&header, [0; 4], &spans, 30_000)].concat();
    assert_bounded(&file.repeat(34), None, 2 * MIB);
}

#[test]
fn a_table_of_bytes_is_refused_before_it_outgrows_its_type() {
    let records = [flat_table(1 << 24, 24), coded(1, vec![0; 3])];
    let file = frame([padded(Kind::Bytes, records, 32 * MIB)]).bytes();
    let peak = measure(|| assert!(drain(Reader::new(&file[..], DecodeOptions::new())).is_err()));
    assert!(peak.bytes_max < 33 * MIB, "{} MiB", peak.bytes_max / MIB);
}

/// Reads `segments` on 16 threads, whose peaks add up to no less than that of the process.
#[cfg(feature = "rayon")]
fn peak_on_threads(segments: impl IntoIterator<Item = Segment>) -> u64 {
    let frame = frame(segments);
    let (file, expected) = (frame.bytes(), frame.segments.iter().map(Segment::length).sum::<u64>());
    assert!(file.len() <= SMALL_INPUT, "{} bytes are no small input", file.len());
    let reader = || Reader::new(&file[..], DecodeOptions::new().threads(0));
    let peak = |read: &(dyn Fn() -> Result<u64, Error> + Sync)| {
        let (sender, peaks) = std::sync::mpsc::channel();
        let length = rayon::ThreadPoolBuilder::new().num_threads(16).build_scoped(
            |thread| sender.send(measure(|| thread.run()).bytes_max).unwrap(),
            |pool| pool.install(read),
        );
        assert_eq!(length.unwrap().unwrap(), expected);
        peaks.try_iter().sum::<u64>()
    };
    peak(&|| drain(reader())).max(peak(&|| Ok(reader().copy_to(std::io::sink())?)))
}

#[cfg(feature = "rayon")]
#[test]
fn threads_do_not_multiply_what_a_small_input_costs() {
    let tiny = |count| vec![segment(Kind::Bytes, [stored(b"tiny")]); count];
    let segments = (0..8).flat_map(|count| [tiny(count), vec![padded(Kind::U32, [], 32 * MIB)]]);
    let peak = peak_on_threads(segments.flatten().chain(vec![words(1); 12]));
    assert!((32 * MIB..CAP / 2).contains(&peak), "{} MiB", peak / MIB);
}

/// Each of these shrinks no more than real data does, and yet holds as large a table as it may.
#[cfg(feature = "rayon")]
#[test]
fn nor_do_they_where_the_segments_look_ordinary() {
    let mut ordinary = words(1);
    ordinary.records.push(stored(&vec![0; 150_000]));
    let peak = peak_on_threads([numbers(23), words(32)].into_iter().chain(vec![ordinary; 13]));
    assert!(peak <= CAP, "{} MiB", peak / MIB);
}

/// The allocations of a second pass over `inputs`, to compress and to decompress.
fn warm_allocations(encode: EncodeOptions, decode: DecodeOptions, inputs: &[Vec<u8>]) -> [u64; 2] {
    let (mut encoder, mut decoder) = (Encoder::new(encode), Decoder::new(decode));
    let (mut file, mut counts) = (Vec::new(), [0; 2]);
    for is_warm in [false, true] {
        for input in inputs {
            let mut out = vec![0_u8; input.len()];
            file.clear();
            let encoding = measure(|| encoder.compress(input, &mut file).unwrap());
            let decoding = measure(|| _ = decoder.decompress_into(&file, &mut out).unwrap());
            assert!(out == *input && file.len() < input.len());
            if is_warm {
                counts = [counts[0] + encoding.count_total, counts[1] + decoding.count_total];
            }
        }
    }
    counts
}

/// Numbers below 2^`bits`, of which the small ones are far more frequent.
fn skewed(count: usize, bits: u32) -> impl Iterator<Item = u32> {
    let mut rng = Rng::with_seed(count as u64);
    (0..count).map(move |_| rng.u32(..1 << bits) >> rng.u32(..bits))
}

#[test]
fn warm_coders_of_symbols_allocate_nothing() {
    for (symbols, width, bits, step) in [
        (Symbols::U8, 1, 7, 1),
        (Symbols::U16, 2, 13, 1),
        (Symbols::U32, 4, 17, 1),
        (Symbols::U32, 4, 13, 500_000),
    ] {
        let bytes = |symbol: u32| (symbol * step).to_le_bytes().into_iter().take(width);
        let inputs = [1_200_000 / width, 4096, 70_000]
            .map(|count| skewed(count, bits).flat_map(bytes).collect());
        let table = SharedTable::new((0..1 << bits).map(|symbol| (symbol * step, bits as u8)));
        let (table, options) = (table.unwrap(), EncodeOptions::new().symbols(symbols));
        for encode in
            [options.clone(), options.clone().exact(true), options.shared_table(table.clone())]
        {
            let decode = DecodeOptions::new().shared_table(table.clone());
            assert_eq!(warm_allocations(encode.clone(), decode, &inputs), [0, 0], "{encode:?}");
        }
    }
}

#[test]
fn warm_coders_of_numbers_allocate_nothing() {
    let mut sum = 0;
    let ascending = skewed(300_000, 9).map(|gap| {
        sum += u64::from(gap);
        sum
    });
    let repeating = skewed(50_000, 10).map(|id| u64::from(id).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let sparse = skewed(50_000, 20).map(|number| u64::from(number >> 17));
    let inputs = [ascending.collect(), repeating.collect(), Vec::from_iter(sparse)];
    let inputs = inputs.map(|numbers| numbers.into_iter().flat_map(u64::to_le_bytes).collect());
    for encode in
        [EncodeOptions::new().dtype(Dtype::U64), EncodeOptions::new().symbols(Symbols::Auto)]
    {
        assert_eq!(warm_allocations(encode, DecodeOptions::new(), &inputs), [0, 0]);
    }
}

#[test]
fn an_encoder_does_not_keep_the_buffers_of_every_kind() {
    let bytes = Vec::from_iter(
        skewed(1 << 20, 20)
            .scan(0_u32, |sum, gap| Some(std::mem::replace(sum, sum.wrapping_add(gap))))
            .flat_map(u32::to_le_bytes),
    );
    let peak = |dtypes: &[Dtype]| {
        let write = || {
            let mut writer = hc_codec::Writer::new(std::io::sink(), EncodeOptions::new());
            for &dtype in dtypes {
                writer.set_dtype(Some(dtype)).and_then(|()| writer.copy_from(&bytes[..])).unwrap();
            }
            writer.finish().unwrap();
        };
        measure(write).bytes_max
    };
    use Dtype::*;
    let (one, all) = (peak(&[U64]), peak(&[U16, I16, U32, I32, U64, I64, F16, BF16, F32, F64]));
    assert!(all < one + 20 * MIB, "{} MiB against {}", all / MIB, one / MIB);
}

#[test]
fn warm_coders_of_repeats_allocate_nothing() {
    let tokens = Vec::from_iter(skewed(20_000, 12)).repeat(5);
    let text = tokens.iter().flat_map(|token| format!("w{token} ").into_bytes()).collect();
    let inputs =
        [text, tokens.iter().flat_map(|token| token.to_le_bytes()).collect(), b"tiny ".repeat(99)];
    for level in [1, 3, 9] {
        let encode = EncodeOptions::new().symbols(Symbols::Auto).level(level);
        assert_eq!(warm_allocations(encode, DecodeOptions::new(), &inputs), [0, 0]);
    }
}

/// Each type keeps a code of its own, and a few bytes fill its dictionary.
#[test]
fn the_largest_dictionary_of_every_type() {
    let segments = (16..30).map(Kind::Numbers).map(|kind| {
        let even = [vec![0; 3 + kind.width()], vec![0, 0]].concat();
        let record = [&[2], &even[..], &varint(1 << 16), &[0], &[0, 0b1000, 0, 0, 0]].concat();
        let length = kind.longest_block();
        padded(kind, [table(record), coded(length, vec![0])], 32 * MIB)
    });
    assert_bounded(&frame(segments).bytes(), Some(14 * 32 * MIB), 48 * MIB);
}

#[test]
fn warm_coders_of_words_allocate_nothing_for_a_block() {
    let [few_blocks, many_blocks] = [20_000, 400_000].map(|count| {
        let text = skewed(count, 10).flat_map(|word| format!("w{word} ").into_bytes()).collect();
        let options = EncodeOptions::new().symbols(Symbols::Words);
        warm_allocations(options, DecodeOptions::new(), &[text])
    });
    assert!(many_blocks[0] <= few_blocks[0], "{many_blocks:?} against {few_blocks:?}");
    assert_eq!([few_blocks[1], many_blocks[1]], [0, 0]);
}

/// Building the code of a shared table takes time for each entry, and allocates.
#[test]
fn a_shared_table_is_not_built_again_for_each_tiny_segment() {
    let entries = Vec::from_iter((0..256).map(|symbol| (symbol, 8)));
    let segments = [Kind::Bytes, Kind::U16, Kind::U32]
        .map(|kind| segment(kind, [coded(kind.width() as u64, vec![9])]));
    let mut file = Vec::new();
    for lineage in 0..100 {
        let mut frame = naming(&entries, frame(segments.clone()));
        frame.shared.as_mut().unwrap().lineage = lineage;
        file.extend(frame.bytes());
    }
    let table = SharedTable::new(entries).unwrap();
    let mut decoder = Decoder::new(DecodeOptions::new().shared_table(table));
    let mut decode = || assert_eq!(decoder.decompress_into(&file, &mut [0_u8; 700]).unwrap(), 700);
    decode();
    assert_eq!(measure(decode).count_total, 0);
}
