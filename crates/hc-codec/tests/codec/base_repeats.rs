//! Repeats that reach into a base.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use hc_codec::{
    DecodeOptions, Decoder, EncodeOptions, Error, ReadAt, Search, SharedBase, Symbols, Writer,
    decompress, inspect,
};

use crate::base::against;
use crate::support::*;

/// Bytes that are not in memory, and how many have been read of them.
pub(crate) struct Counted(pub(crate) Vec<u8>, pub(crate) Arc<AtomicU64>);

impl ReadAt for Counted {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.1.fetch_add(out.len() as u64, Relaxed);
        self.0.fill_at(offset, out)
    }
}

/// `old` with its halves swapped, and so many `edits` that each put 10 new bytes for up to 20.
pub(crate) fn edited(old: &[u8], edits: usize, seed: u64) -> Vec<u8> {
    let (rng, mut new) = (&mut Rng::with_seed(seed), Vec::new());
    for piece in old.chunks(old.len() / edits) {
        new.extend([&piece[rng.usize(..=20.min(piece.len()))..], &noise(rng.u64(..), 10)].concat());
    }
    new.rotate_left(old.len() / 2);
    new
}

fn auto() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

#[test]
fn a_new_version_costs_its_edits_at_every_strength() {
    for (len, level) in [(3000, 3), (200_000, 1), (200_000, 9), (60_000, 19), (2 << 20, 3)] {
        let (old, edits) = (text(1, len), len / 1000);
        let frame = against(&old, auto().level(level), &edited(&old, edits, 2));
        // Beside its new bytes, an edit takes a token, a length and an offset.
        assert!(frame.len() < 80 + edits * 17, "{len} at level {level}: {}", frame.len());
    }
}

#[test]
fn threads_streams_and_search_work_over_several_segments() {
    let old = noise(3, 9 << 20);
    let new = edited(&old, 50, 4);
    let base = SharedBase::new(Arc::new(old));
    let frame = encode(auto().shared_base(&base), &new);
    assert!(frame.len() < 2000 && inspect(&frame[..]).unwrap()[0].segments > 1, "{}", frame.len());

    let mut writer = Writer::new(Vec::new(), auto().shared_base(&base).threads(2));
    new.chunks(700_001).for_each(|piece| writer.write_all(piece).unwrap());
    assert!(writer.finish().unwrap() == frame);
    let options = DecodeOptions::new().shared_base(&base).threads(2);
    assert!(Decoder::new(options.clone()).decompress::<u8>(&frame).unwrap() == new);
    let search = Search::new([&new[(8 << 20) - 5..][..12]]).unwrap();
    assert_eq!(search.options(options).count(&frame).unwrap(), [1]);
}

#[test]
fn what_the_input_repeats_of_itself_is_not_fetched_from_the_base_in_scraps() {
    let (old, own) = ([text(5, 50_000), vec![0; 300]].concat(), text(6, 2000));
    let new = [&old[..], &[0; 500_000], &own.repeat(100), &old].concat();
    for level in [3, 9] {
        let frame = against(&old, auto().level(level), &new);
        assert!(frame.len() < 1900, "level {level}: {}", frame.len());
    }
}

#[test]
fn records_share_one_reading_of_their_samples() {
    let (rng, phrases) = (&mut Rng::with_seed(7), text(8, 40 * 50));
    let mut record = || -> Vec<u8> {
        let field = |_| [&phrases[40 * rng.usize(..50)..][..40], &[rng.u8(..)]].concat();
        (0..12).flat_map(field).collect()
    };
    let (samples, read) = (Vec::from_iter((0..200).flat_map(|_| record())), Arc::default());
    let length = samples.len() as u64;
    let base = SharedBase::new(Arc::new(Counted(samples, Arc::clone(&read))));
    for record in (0..50).map(|_| record()) {
        let frame = encode(EncodeOptions::new().shared_base(&base), &record);
        // A field takes its own byte, a token, a length and an offset.
        assert!(frame.len() <= 50 + 12 * 5, "{}", frame.len());
        assert!(base.take_has_helped() && !base.take_has_helped());
        let decoded = Decoder::new(DecodeOptions::new().shared_base(&base)).decompress(&frame);
        assert!(decoded.is_ok_and(|decoded: Vec<u8>| decoded == record));
    }
    assert_eq!(read.load(Relaxed), length);
    encode(auto().shared_base(&base), &noise(9, 500));
    assert!(!base.take_has_helped());
}

#[test]
fn options_that_rule_repeats_out_keep_the_base_unsearched() {
    let old = text(10, 50_000);
    let new = edited(&old, 5, 11);
    for options in [auto().repeats(false), auto().small_blocks(true)] {
        let frame = against(&old, options, &new);
        assert!(!inspect(&frame[..]).unwrap()[0].has_repeats && frame.len() > 30_000);
    }
}

#[test]
fn the_base_is_checked_and_may_have_grown() {
    // With repeats of its own, it is one segment of two blocks.
    let old = Vec::from_iter(text(12, 600_000).chunks(500).flat_map(|piece| piece.repeat(2)));
    let new = edited(&old, 5, 13);
    let frame = against(&old, auto().checksums(false), &new);
    assert!(matches!(decompress::<u8>(&frame), Err(Error::MissingBase { .. })));

    let read = |base| Decoder::new(DecodeOptions::new().base(Arc::new(base))).decompress(&frame);
    assert!(read([&old[..], b"more"].concat()).is_ok_and(|read: Vec<u8>| read == new));
    // The halves have changed places, so these bytes serve the first block and the second.
    let changed = |at: usize| {
        // One bit, in both copies of its piece, since either may be the source.
        let mut changed = old.clone();
        [at, at + 500].into_iter().for_each(|at| changed[at] ^= 1);
        changed
    };
    for base in
        [changed(25_000), changed(550_000), old[..old.len() - 1].to_vec(), new.clone(), Vec::new()]
    {
        assert!(matches!(read(base), Err(Error::WrongBase { .. })));
    }
}
