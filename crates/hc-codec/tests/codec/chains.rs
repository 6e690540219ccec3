//! Bases that have bases.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hc_codec::{
    Array, DecodeOptions, Decoder, Dtype, EncodeOptions, Error, ReadAt, SharedBase, Symbols,
};

use crate::base_repeats::{Counted, edited};
use crate::support::*;

/// The last of so many versions, and the frames of all, the newest first. `next` gives a version and its
/// options from the one before.
fn versions(
    mut last: Vec<u8>,
    count: usize,
    next: impl Fn(&[u8], u64) -> (Vec<u8>, EncodeOptions),
) -> (Vec<u8>, Vec<Vec<u8>>) {
    let mut frames = vec![encode(EncodeOptions::new(), &last)];
    for step in 1..count {
        let (version, options) = next(&last, step as u64);
        frames.insert(0, encode(options.base(Arc::new(last)), &version));
        assert!(frames[0].len() < version.len() / 20);
        last = version;
    }
    (last, frames)
}

/// Each array has lost its first numbers, so no block starts where one of its base does.
fn shifted(old: &[u8], _: u64) -> (Vec<u8>, EncodeOptions) {
    let array = Array::new(0..u64::MAX, Dtype::U16).base_offset(1000);
    (old[1000..].to_vec(), EncodeOptions::new().arrays([array]))
}

/// Small arrays have changed places, so each block needs a little of every block of its base.
fn shuffled(old: &[u8], step: u64) -> (Vec<u8>, EncodeOptions) {
    const SIZE: usize = 32 << 10;
    let mut starts = Vec::from_iter((0..old.len()).step_by(SIZE));
    fastrand::Rng::with_seed(step).shuffle(&mut starts);
    let arrays = starts
        .iter()
        .zip((0..).step_by(SIZE))
        .map(|(&start, at)| Array::new(at..at + SIZE as u64, Dtype::U32).base_offset(start as u64));
    let new = starts.iter().flat_map(|&start| &old[start..][..SIZE]).copied().collect();
    (new, EncodeOptions::new().arrays(arrays))
}

fn rewritten(old: &[u8], step: u64) -> (Vec<u8>, EncodeOptions) {
    (edited(old, 20, step), EncodeOptions::new().symbols(Symbols::Auto))
}

fn chain(frames: &[Vec<u8>], read: &Arc<AtomicU64>) -> Result<SharedBase, Error> {
    let link = |(frame, index): (&Vec<u8>, usize)| {
        (format!("#{index}"), Counted(frame.clone(), Arc::clone(read)))
    };
    SharedBase::chain(frames.iter().zip(1..).map(link), &DecodeOptions::new())
}

fn decode_first(frames: &[Vec<u8>], read: &Arc<AtomicU64>) -> Result<Vec<u8>, Error> {
    let options = DecodeOptions::new().shared_base(&chain(&frames[1..], read)?);
    Decoder::new(options).decompress(&frames[0])
}

#[test]
fn each_link_is_read_about_once_however_long_the_chain() {
    for next in [shifted, rewritten] {
        let ((last, frames), read) = (versions(noise(1, 1 << 20), 12, next), Arc::default());
        assert!(decode_first(&frames, &read).unwrap() == last);
        let stored: usize = frames.iter().map(Vec::len).sum();
        assert!(read.load(Relaxed) < stored as u64 * 5 / 4, "{read:?} of {stored}");
    }
}

#[test]
fn arrays_that_change_places_at_every_link_do_not_multiply_the_work() {
    let ((last, frames), read) = (versions(noise(5, 4 << 20), 5, shuffled), Arc::default());
    assert!(decode_first(&frames, &read).unwrap() == last);
    let stored: usize = frames.iter().map(Vec::len).sum();
    assert!(read.load(Relaxed) < stored as u64 * 8, "{read:?} of {stored}");
}

#[test]
fn a_chain_holds_two_copies_at_most() {
    let (_, frames) = versions(noise(2, 100_000), 6, rewritten);
    let read = Arc::default();
    let base = chain(&frames[1..], &read).unwrap();
    Decoder::new(DecodeOptions::new().shared_base(&base)).decompress::<u8>(&frames[0]).unwrap();
    let is_held = |link: &SharedBase| {
        read.store(0, Relaxed);
        link.fill_at(0, &mut [0; 9]).is_ok() && read.load(Relaxed) == 0
    };
    let mut links = Vec::from_iter(base.links());
    // To read a link brings back the copy of the next, so the oldest are asked first.
    links.reverse();
    assert_eq!(Vec::from_iter(links.into_iter().map(is_held)), [false, false, false, false, true]);
}

#[test]
fn a_missing_wrong_or_damaged_link_is_named() {
    for next in [shifted, rewritten] {
        let (_, frames) = versions(noise(3, 100_000), 5, next);
        let message = |frames: &[Vec<u8>]| {
            decode_first(frames, &Arc::default()).map(drop).unwrap_err().to_string()
        };
        assert_eq!(message(&frames[..4]), "the base #3 needs a base itself, and none follows it");
        let skipped = [&frames[..3], &frames[4..]].concat();
        assert!(message(&skipped).starts_with("#3 is not the base that #2 was written against"));
        let mut damaged = frames.clone();
        damaged[4][50_000] ^= 1;
        assert!(message(&damaged).starts_with("the base #4: damaged"));
    }
}

#[test]
fn a_chain_ends_where_no_base_is_needed_and_has_a_limit() {
    let (last, frames) = versions(noise(4, 140_000), 1 + SharedBase::MAX_LINKS, shifted);
    let read = Arc::default();
    assert!(decode_first(&frames, &read).unwrap() == last);
    for links in [&frames[..], &[]] {
        assert!(matches!(chain(links, &read), Err(Error::ChainLength { .. })));
    }
    let [.., second, first] = &frames[..] else { unreachable!() };
    for end in [first, &last] {
        let links = [second.clone(), end.clone(), first.clone()];
        assert_eq!(chain(&links, &read).unwrap().links().count(), 2);
    }
}
