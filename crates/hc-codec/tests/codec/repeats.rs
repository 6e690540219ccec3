//! Repeats: when they are used, what they save, and every way of reading them.

use std::io::{self, Read, Write};

use fastrand::Rng;
use hc_codec::{
    DecodeOptions, Dtype, EncodeOptions, Error, ReadAt, Reader, Search, SeekableReader,
    SharedReader, SharedTable, Symbols, Writer, compress, decompress, inspect,
};

use crate::numbers::normal;
use crate::support::{checked_frame, encode, noise, text, to_bytes, zipf};
use crate::words::{LATIN, prose};

fn auto() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

fn has_repeats(frame: &[u8]) -> bool {
    inspect(frame).unwrap()[0].has_repeats
}

/// Lines that differ in a few fields, which carry some 27 bits in all.
fn log(seed: u64, length: usize) -> Vec<u8> {
    let (mut rng, mut lines) = (Rng::with_seed(seed), Vec::new());
    while lines.len() < length {
        let verb = rng.choice(["accepted a connection from", "closed the session of", "refused"]);
        let (second, host, port) = (lines.len() / 4000, rng.u8(..), rng.u16(..));
        writeln!(lines, "{second:09} INFO gateway: {} 10.0.3.{host} port {port}", verb.unwrap())
            .unwrap();
    }
    lines
}

/// Tokens of which `share` stand in phrases that have occurred before.
fn tokens(seed: u64, len: usize, share: f64) -> Vec<u32> {
    let (mut rng, mut tokens) = (Rng::with_seed(seed), zipf(seed, len, 30_000));
    for start in
        (4000..len - 40).step_by(40).filter(|start| start / 40 % 10 < (share * 10.0) as usize)
    {
        let from = rng.usize(..start - 40);
        tokens.copy_within(from..from + 40, start);
    }
    tokens
}

#[test]
fn the_options_say_where_repeats_are_used() {
    let (lines, by) = (log(1, 200_000), |symbols| EncodeOptions::new().symbols(symbols));
    let [some, many] = [0.2, 0.7].map(|share| to_bytes(&tokens(2, 200_000, share), 2));
    let typed = || EncodeOptions::new().dtype(Dtype::U16);
    let table = SharedTable::new((0..256).map(|byte| (byte, 8))).unwrap();
    for (index, (options, bytes, expected)) in [
        (auto(), &lines, true),
        (auto(), &some, true),
        (auto().repeats(false), &lines, false),
        (auto().small_blocks(true).repeats(true), &lines, false),
        (auto().shared_table(table).repeats(true), &lines, false),
        (EncodeOptions::new().level(19), &lines, false),
        (by(Symbols::U8).repeats(true), &lines, true),
        (by(Symbols::Words), &lines, false),
        (by(Symbols::Words).repeats(true), &lines, true),
        (by(Symbols::U16), &many, false),
        (by(Symbols::U16).repeats(true), &some, true),
        (typed(), &some, false),
        (typed(), &many, true),
        (typed().level(4), &some, true),
        (typed().repeats(true), &some, true),
        (typed().repeats(false), &many, false),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(has_repeats(&encode(options, bytes)), expected, "case {index}");
    }
    assert!(!has_repeats(&compress(&lines)), "the first release must read it");
}

#[test]
fn levels_trade_time_for_size() {
    let lines = log(3, 300_000);
    let sizes = [1, 3, 9, 19].map(|level| checked_frame(auto().level(level), &lines).len());
    let count = lines.iter().filter(|&&byte| byte == b'\n').count();
    assert!(sizes[0] < 10 * count && sizes[3] < 7 * count, "{sizes:?} for {count} lines");
    assert!(sizes[3] < sizes[2] && sizes[2] < sizes[0], "{sizes:?}");
    assert!(encode(auto().level(0), &lines) == encode(auto(), &lines));
    assert_eq!(encode(auto().level(200), &lines).len(), sizes[3]);
}

#[test]
fn a_copied_phrase_costs_a_few_bytes_in_any_alphabet() {
    let tokens = tokens(4, 300_000, 0.5);
    let spelled =
        Vec::from_iter(tokens.iter().flat_map(|token| format!("t{token:x} ").into_bytes()));
    let wide = Vec::from_iter(
        tokens.iter().flat_map(|&token| (u64::from(token) * 0x1_0001_0001).to_le_bytes()),
    );
    for (options, bytes, kind) in [
        (auto().dtype(Dtype::U16), to_bytes(&tokens, 2), Symbols::U16),
        (auto().symbols(Symbols::U32), to_bytes(&tokens, 4), Symbols::U32),
        (auto().symbols(Symbols::Words), spelled, Symbols::Words),
        (auto().dtype(Dtype::I64), wide, Symbols::Numbers),
    ] {
        let plain = encode(options.clone().repeats(false), &bytes).len();
        let frame = checked_frame(options.repeats(true).level(5), &bytes);
        assert_eq!(inspect(&frame[..]).unwrap()[0].symbols[0].0, kind);
        assert!(frame.len() < plain / 100 * 62, "{kind}: {} against {plain}", frame.len());
    }
}

#[test]
fn an_array_with_a_period_takes_little_more_than_one() {
    let rng = &mut Rng::with_seed(5);
    for period in [7, 1000, 100_000] {
        let row = Vec::from_iter((0..period).map(|_| normal(rng)));
        let array = Vec::from_iter(row.iter().copied().cycle().take(1_000_000));
        let frame = compress(&array);
        assert!(frame.len() < 10 * period + 1500, "{} for {period}", frame.len());
        assert!(decompress::<f64>(&frame).unwrap() == array);
    }
}

#[test]
fn rows_that_are_copies_of_the_one_before_are_found() {
    for seed in 0..4 {
        let (mut rng, mut rows) = (Rng::with_seed(seed), Vec::<i16>::new());
        for row in 0..600 {
            match row > 0 && rng.u8(..10) < 6 {
                true => rows.extend_from_within(500 * (row - 1)..),
                false => rows.extend((0..500).map(|_| rng.i16(0..4096))),
            }
        }
        for level in [3, 9] {
            let size = encode(EncodeOptions::new().level(level), &rows).len();
            assert!(size < 450_000 / 2, "{size} at level {level}");
        }
    }
}

#[test]
fn a_base_that_helps_with_a_part_does_not_cost_the_repeats_of_the_rest() {
    let (old, new) = (log(18, 1 << 20), log(19, 2 << 20));
    let grown = [&old[..], &new].concat();
    let against_old = || auto().base(std::sync::Arc::new(old.clone()));
    assert!(encode(against_old(), &grown).len() <= encode(auto(), &grown).len());
    assert!(encode(against_old(), &old).len() < 500);
}

#[test]
fn data_without_repeats_is_coded_as_without_the_option() {
    let rng = &mut Rng::with_seed(6);
    let weights = (0..200_000).flat_map(|_| (normal(rng) as f32).to_le_bytes()).collect();
    let genome = (0..900_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    for bytes in
        [noise(7, 900_000), text(8, 900_000), weights, genome, prose(9, 900_000, 20_000, LATIN)]
    {
        assert!(encode(auto(), &bytes) == encode(auto().repeats(false), &bytes));
    }
}

#[test]
fn text_of_few_words_in_no_order_stays_words() {
    let (mut rng, words) =
        (Rng::with_seed(16), ["the ", "quick ", "brown ", "fox ", "over ", "a "]);
    for count in [5000, 200_000] {
        let text = String::from_iter((0..count).map(|_| rng.choice(words).unwrap())).into_bytes();
        assert!(encode(auto(), &text) == encode(auto().symbols(Symbols::Words), &text), "{count}");
    }
}

#[test]
fn repeats_that_are_asked_for_are_found_however_few() {
    let mut tokens = zipf(17, 300_000, 4096);
    tokens.copy_within(1000..16_000, 200_000);
    for options in [auto(), auto().dtype(Dtype::U16)] {
        let size = |repeats| encode(options.clone().repeats(repeats), &to_bytes(&tokens, 2)).len();
        assert!(size(true) < size(false) / 100 * 97, "{} against {}", size(true), size(false));
    }
}

#[test]
fn input_that_repeats_do_not_suit_stays_within_the_bound() {
    let inputs = [
        noise(10, 700_000),
        vec![9; 700_001],
        [prose(11, 300_000, 900, LATIN), noise(12, 400_000)].concat(),
    ];
    for symbols in
        [Symbols::Auto, Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words, Symbols::Numbers]
    {
        let options = EncodeOptions::new().symbols(symbols).repeats(true);
        inputs.iter().for_each(|bytes| drop(checked_frame(options.clone(), bytes)));
        (0..200)
            .for_each(|len| drop(checked_frame(options.clone(), &b"ab abc ".repeat(30)[..len])));
    }
}

/// Counts the bytes that are read.
struct Metered(Vec<u8>, std::sync::atomic::AtomicUsize);

impl ReadAt for Metered {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.1.fetch_add(out.len(), std::sync::atomic::Ordering::Relaxed);
        self.0.fill_at(offset, out)
    }
}

#[test]
fn every_reader_reads_repeats() {
    let spelled =
        tokens(13, 300_000, 0.6).into_iter().flat_map(|token| format!("t{token} ").into_bytes());
    let parts = [(auto(), log(14, 9 << 20)), (auto().symbols(Symbols::Words), spelled.collect())];
    let frames = parts.each_ref().map(|(options, bytes)| {
        let frame = encode(options.clone().repeats(true), bytes);
        let mut writer = Writer::new(Vec::new(), options.clone().repeats(true).threads(2));
        bytes.chunks(700_001).for_each(|piece| writer.write_all(piece).unwrap());
        assert!(has_repeats(&frame) && writer.finish().unwrap() == frame);
        frame
    });
    let (file, original) = (frames.concat(), parts.map(|(_, bytes)| bytes).concat());
    let options = DecodeOptions::new().threads(2);
    let mut out = Vec::new();
    Reader::new(&file[..], options.clone()).copy_to(&mut out).unwrap();
    assert!(out == original);

    let (shared, mut rng) =
        (SharedReader::new(&file, options.clone()).unwrap(), Rng::with_seed(15));
    let mut seekable = SeekableReader::new(io::Cursor::new(&file), options.clone()).unwrap();
    for length in [1, 1000, 300_000, 9 << 20, original.len()].repeat(3) {
        let start = rng.usize(..=original.len() - length);
        shared.read_into(start as u64, &mut out[..length]).unwrap();
        assert!(out[..length] == original[start..][..length]);
        seekable
            .range(start as u64..(start + length) as u64)
            .unwrap()
            .read_exact(&mut out[..length])
            .unwrap();
        assert!(out[..length] == original[start..][..length]);
    }
    for phrase in [&b"refused 10.0.3.77 "[..], b"t3 t0 "] {
        let expected = original.windows(phrase.len()).filter(|&bytes| bytes == phrase).count();
        assert_eq!(Search::new([phrase]).unwrap().count(&file).unwrap(), [expected as u64]);
    }

    // Reads that go forward decode each block once, and a read at the start no more than one.
    let metered = SharedReader::new(Metered(file.clone(), 0.into()), options.clone()).unwrap();
    let read = || metered.get_ref().1.load(std::sync::atomic::Ordering::Relaxed);
    metered.read_into(5, &mut [0; 9]).unwrap();
    assert!(read() < frames[0].len() / 25);
    (0..original.len() as u64 - 9)
        .step_by(50_000)
        .for_each(|at| metered.read_into(at, &mut [0; 9]).unwrap());
    assert!(read() < file.len() + 2000);

    let cut = &file[..frames[0].len() / 2];
    out.clear();
    let error = Reader::new(cut, options).read_to_end(&mut out).unwrap_err();
    assert!(
        matches!(error.into(), Error::Truncated)
            && out.len() > 4 << 20
            && original.starts_with(&out)
    );
}
