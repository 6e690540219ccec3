//! The replay against the plain one, on sound and on damaged streams, between guard pages.

use fastrand::Rng;
use hc_repeats::{Error, Kernel, MAX_BLOCK, Replayer, Sizes, Streams, Symbol};

use crate::data::{noise, skewed};
use crate::each_width;
use crate::guard::at_both_edges;
use crate::plain::{self, Sequence};

/// Every kernel must give the plain result, and the same error. `room` bytes follow the block.
fn check<S: Symbol>(
    streams: &Streams<S>,
    history: &[u8],
    block_len: usize,
    room: usize,
) -> Result<(), Error> {
    let (start, expected) =
        (history.len() / size_of::<S>(), plain::replay(streams, history, block_len));
    let end = history.len() + block_len * size_of::<S>();
    let mut results = Vec::new();
    at_both_edges(&[history, &vec![0xA5; end - history.len() + room]].concat(), |out| {
        for kernel in Kernel::available() {
            out[history.len()..].fill(0xA5);
            let result = Replayer::new(kernel).replay(streams, out, start..start + block_len);
            assert!(
                result.is_ok().then_some(&out[..end]) == expected.as_deref(),
                "{kernel}: {result:?}"
            );
            assert!(
                out.starts_with(history) && out.iter().skip(end + 64).all(|&byte| byte == 0xA5)
            );
            results.push(result);
        }
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    results[0]
}

/// Sound streams, and the length of their block.
fn any_streams<S: Symbol>(rng: &mut Rng, history: usize) -> (Streams<S>, usize) {
    let (mut sequences, mut at, mut literals) = (Vec::<Sequence>::new(), history, 0);
    let (bits, recent) = (rng.u32(2..9), rng.u8(..));
    for _ in 0..skewed(rng, 10) {
        let run = (skewed(rng, bits) as usize).max(usize::from(at == 0));
        let offset = match sequences.iter().nth_back(rng.usize(..6)) {
            Some(earlier) if rng.u8(..) < recent => earlier.offset,
            _ => (1 + skewed(rng, 16) as usize).min(at + run),
        };
        let len = 2 + skewed(rng, bits) as usize;
        sequences.push(Sequence { run, len, offset });
        (at, literals) = (at + run + len, literals + run);
    }
    let last = skewed(rng, 7) as usize;
    let literals = noise((literals + last) * size_of::<S>(), rng.u64(..));
    (plain::write(&sequences, &literals), at + last - history)
}

#[test]
fn the_example_of_the_format_page() {
    let mut streams = Streams::<u8>::new();
    plain::fill(&mut streams, b"abcde-+.", [&[0x8F, 0x05, 0xFD], &[2], &[9], &[8, 0]], &[1])
        .unwrap();
    let mut out = [0; 60];
    Replayer::default().replay(&streams, &mut out, 0..60).unwrap();
    assert_eq!(out[..], [&b"abcdeabcde-bcd"[..], &[b'+'; 45], b"."].concat());
}

#[test]
fn sound_streams_give_what_the_plain_loop_does() {
    fn sweep<S: Symbol>() {
        let rng = &mut Rng::with_seed(1);
        for _ in 0..150 {
            let history = skewed(rng, 12) as usize;
            let (streams, len) = any_streams::<S>(rng, history);
            check(&streams, &noise(history * size_of::<S>(), 2), len, skewed(rng, 8) as usize)
                .unwrap();
        }
    }
    each_width!(sweep);
}

#[test]
fn every_short_period_at_every_distance_from_the_end() {
    fn sweep<S: Symbol>() {
        for offset in 1..=66 / size_of::<S>() {
            let sequences =
                Vec::from_iter((2..100).map(|len| Sequence { run: offset, len, offset }));
            let streams = plain::write::<S>(&sequences, &noise(98 * offset * size_of::<S>(), 3));
            let len = sequences.iter().map(|sequence| sequence.run + sequence.len).sum();
            check(&streams, &[], len, offset).unwrap();
        }
        for (run, len) in [(0, 2), (17, 2), (0, 33), (81, 97)] {
            let (run, len) =
                (usize::div_ceil(run, size_of::<S>()), usize::div_ceil(len, size_of::<S>()).max(2));
            let streams = plain::write::<S>(
                &[Sequence { run, len, offset: 40 }],
                &noise(run * size_of::<S>(), 4),
            );
            (0..70).for_each(|room| check(&streams, &noise(160, 5), run + len, room).unwrap());
        }
    }
    each_width!(sweep);
}

#[test]
fn damaged_streams_are_refused_exactly_where_the_plain_loop_refuses_them() {
    fn sweep<S: Symbol>() {
        let (rng, mut errors) = (&mut Rng::with_seed(6), Vec::new());
        for _ in 0..600 {
            let history = skewed(rng, 10) as usize;
            let (mut streams, mut len) = any_streams::<S>(rng, history);
            let [a, b, c, d] = streams.bytes();
            let mut parts =
                [bytemuck::cast_slice(streams.literals()), a, b, c, d, streams.extra_bits()]
                    .map(<[u8]>::to_vec);
            let part = &mut parts[rng.usize(..6)];
            let place = rng.usize(..part.len().max(1));
            match rng.u8(..6) {
                0 => part.truncate(place),
                1 => part.extend([0; 4]),
                2 => part.fill([0, 75, 119, 255][rng.usize(..4)]),
                3 => len = (len + rng.usize(..5)).saturating_sub(2),
                _ => part.iter_mut().skip(place).take(1).for_each(|byte| *byte ^= 1 << rng.u8(..8)),
            }
            let [literals, a, b, c, d, bits] = &parts;
            if plain::fill(&mut streams, literals, [a, b, c, d], bits).is_some() {
                errors.extend(
                    check(
                        &streams,
                        &noise(history * size_of::<S>(), 7),
                        len,
                        skewed(rng, 8) as usize,
                    )
                    .err(),
                );
            }
        }
        for error in
            [Error::UnknownClass, Error::WrongSize, Error::WrongLength, Error::OffsetTooFar]
        {
            assert!(errors.contains(&error), "{error}");
        }
    }
    each_width!(sweep);
}

#[test]
fn the_first_unknown_class_of_each_stream_is_refused() {
    // The token has a long run, a long match and a new offset.
    for classes in [[76, 0, 0], [0, 76, 0], [0, 0, 120]] {
        let ([run, len, offset], mut streams) =
            (classes.map(|class| [class]), Streams::<u8>::new());
        plain::fill(&mut streams, b"abc", [&[0xFF], &run, &len, &offset], &[0; 4]).unwrap();
        assert_eq!(check(&streams, &[], 36, 0), Err(Error::UnknownClass), "{classes:?}");
    }
}

#[test]
fn a_match_may_reach_the_first_symbol_and_no_further() {
    fn sweep<S: Symbol>() {
        for (offset, expected) in [
            (11, Ok(())),
            (12, Err(Error::OffsetTooFar)),
            ((1 << 30) + 1, Err(Error::OffsetTooFar)),
            ((1 << 31) - 4, Err(Error::OffsetTooFar)),
        ] {
            let streams = plain::write::<S>(
                &[Sequence { run: 1, len: 5, offset }],
                &noise(size_of::<S>(), 8),
            );
            for room in [0, 200] {
                assert_eq!(check(&streams, &noise(10 * size_of::<S>(), 9), 6, room), expected);
            }
        }
    }
    each_width!(sweep);
}

/// Untouched pages cost nothing, so only the sources and the block are ever in memory.
#[test]
#[cfg(target_pointer_width = "64")]
fn offsets_of_every_length_find_their_source() {
    let (start, rng) = ((1 << 30) + (1 << 20), &mut Rng::with_seed(10));
    let mut out = vec![0; start + 4 * 400];
    let (mut sequences, mut expected) = (Vec::new(), Vec::new());
    for i in 0..400 {
        // Rising at first, since the 128-bit loops stop at the first that is too long for them.
        let bits = if i < 200 { 21 + i as u32 / 20 } else { rng.u32(12..31) };
        let offset = (1 << bits) + 4 * rng.usize(..1 << if bits < 30 { bits - 2 } else { 18 });
        out[start + 4 * i - offset..][..4].copy_from_slice(&rng.u32(..).to_le_bytes());
        sequences.push(Sequence { run: 0, len: 4, offset });
    }
    (0..).zip(&sequences).for_each(|(i, sequence)| {
        expected.extend_from_slice(&out[start + 4 * i - sequence.offset..][..4])
    });
    for kernel in Kernel::available() {
        out[start..].fill(0);
        Replayer::new(kernel)
            .replay(&plain::write::<u8>(&sequences, &[]), &mut out, start..start + 1600)
            .unwrap();
        assert!(out[start..] == expected, "{kernel}");
    }
}

#[test]
fn the_longest_run_and_match_fit() {
    let longest = [
        Sequence { run: 1, len: MAX_BLOCK - 1, offset: 1 },
        Sequence { run: MAX_BLOCK - 2, len: 2, offset: 9 },
    ];
    for sequence in longest {
        check(&plain::write::<u8>(&[sequence], &noise(sequence.run, 11)), &[], MAX_BLOCK, 0)
            .unwrap();
    }
}

#[test]
fn impossible_sizes_are_refused_before_any_allocation() {
    let mut streams = Streams::<u32>::new();
    let most = Sizes { literals: 40, bytes: [30; 4], extra_bits: 240 };
    let refused = [
        (most, 99),
        (most, MAX_BLOCK + 1),
        (Sizes { literals: usize::MAX, ..most }, 100),
        (Sizes { bytes: [usize::MAX; 4], ..most }, 100),
        (Sizes { bytes: [30, 30, 30, 31], ..most }, 100),
        (Sizes { extra_bits: 241, ..most }, 100),
    ];
    let used = allocation_counter::measure(|| {
        refused
            .iter()
            .for_each(|&(sizes, len)| assert_eq!(streams.resize(sizes, len), Err(Error::TooLong)));
    });
    assert_eq!(used.count_total, 0);
    streams.resize(most, 100).unwrap();
    assert_eq!(streams.sizes(), most);
}

#[test]
fn a_used_replayer_allocates_nothing_and_remembers_nothing() {
    let (rng, mut replayer) = (&mut Rng::with_seed(12), Replayer::default());
    let blocks = Vec::from_iter((0..40).map(|_| any_streams::<u16>(rng, 0)));
    for round in 0..2 {
        for (streams, len) in &blocks {
            let mut out = vec![0; 2 * len];
            let used = allocation_counter::measure(|| {
                replayer.replay(streams, &mut out, 0..*len).unwrap()
            });
            assert!(round == 0 || used.count_total == 0);
            assert!(Some(out) == plain::replay(streams, &[], *len));
        }
    }
}
