//! Every kernel against the definition of each operation, on every length across a few groups.
//!
//! Each buffer is the smallest that [`Ops`] accepts and touches a guard page, so a loop that reads or
//! writes outside its contract kills the test. `--nocapture` then shows which kernel was running.

use super::guard::{Edge, Guarded};
use super::{ByteSet, GROUP, Kernel, MARGIN, Ops, SLACK, Sink, begin_count, gather, translate};
use crate::lane::{Lane, lane, max_value, value};
use crate::word::Word;
use fastrand::Rng;

const MAX_LEN: usize = 4096;

fn lengths() -> impl Iterator<Item = usize> {
    (0..=3 * GROUP + 1).chain([1000, MAX_LEN])
}

fn kernels_and_edges() -> impl Iterator<Item = (Kernel, Edge)> {
    Kernel::available()
        .flat_map(|kernel| [(kernel, Edge::Start), (kernel, Edge::End)])
        .inspect(|(kernel, edge)| println!("{kernel}, guarded at the {edge:?}"))
}

fn rooms<const N: usize>(edge: Edge) -> [Guarded; N] {
    std::array::from_fn(|_| Guarded::new(4 * (MARGIN + MAX_LEN + SLACK), edge))
}

fn noise<const W: usize>(rng: &mut Rng, len: usize) -> Vec<Lane<W>> {
    (0..len).map(|_| lane(rng.u32(..))).collect()
}

/// Lowest bit first, then noise for the slack.
fn bits_to_bytes(bits: &[bool], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = noise::<1>(rng, bits.len().div_ceil(8) + SLACK).into_flattened();
    for (at, &bit) in bits.iter().enumerate() {
        bytes[at / 8] = bytes[at / 8] & !(1 << (at % 8)) | u8::from(bit) << (at % 8);
    }
    bytes
}

fn assert_holds_bits(bytes: &[u8], bits: &[bool]) {
    for at in 0..bits.len().next_multiple_of(8) {
        assert_eq!(
            bytes[at / 8] >> (at % 8) & 1 == 1,
            bits.get(at) == Some(&true),
            "bit {at} of {}",
            bits.len()
        );
    }
}

fn check_nodes<const W: usize>(ops: Ops<W>, edge: Edge, rng: &mut Rng) {
    let [bits_room, left_room, right_room, out_room, picks_room] = &mut rooms(edge);
    for len in lengths() {
        for pivot in [1, max_value::<W>() / 8, max_value::<W>() / 2 + 1, max_value::<W>()] {
            let mut ranks = noise::<W>(rng, len + SLACK);
            // Noise all but never lands beside a wide pivot, where a comparison can be off by one.
            for near in [pivot - 1, pivot] {
                ranks[rng.usize(..=len)] = lane(near);
            }
            let bits: Vec<bool> = ranks[..len].iter().map(|&rank| value(rank) >= pivot).collect();
            let (right, left): (Vec<_>, Vec<_>) =
                ranks[..len].iter().partition(|&&rank| value(rank) >= pivot);

            for keep_left in [true, false] {
                let data = left_room.copy_of(&ranks);
                let spare = right_room.copy_of(&noise(rng, len + SLACK));
                let bytes = bits_room.copy_of(&vec![0xAA; len.div_ceil(8) + SLACK]);
                assert_eq!(ops.split(data, len, pivot, keep_left, bytes, spare), right.len());
                assert_holds_bits(bytes, &bits);
                assert_eq!(spare[..right.len()], right);
                assert!(!keep_left || data[..left.len()] == left);
            }

            let bitmap = ops.bitmap(bits_room.copy_of(&bits_to_bytes(&bits, rng)), len);
            assert_eq!((bitmap.zeros(), bitmap.ones()), (left.len(), right.len()));
            let [left, right] =
                [left, right].map(|side| [noise(rng, MARGIN), side, noise(rng, SLACK)].concat());
            let (left, right) = (left_room.copy_of(&left), right_room.copy_of(&right));
            let out = out_room.copy_of(&noise(rng, len.next_multiple_of(GROUP)));
            // Some merges may stream, and some prefetch what is not there.
            let (upcoming, is_far) = (rng.bool().then_some(std::ptr::null()), rng.bool());
            ops.merge(bitmap, left, right, Sink { lanes: out, upcoming, is_far });
            assert_eq!(out[..len], ranks[..len]);
            ops.merge_constant(bitmap, left[0], right, Sink { lanes: out, upcoming, is_far });
            assert!((0..len).all(|at| out[at] == if bits[at] { ranks[at] } else { left[0] }));

            if ops.merges_pairs() {
                let (pair, picks) = ([left[0], left[1]], noise::<1>(rng, bitmap.zeros()));
                let picks: Vec<bool> = picks.iter().map(|[byte]| byte % 2 == 1).collect();
                let packed = picks_room.copy_of(&bits_to_bytes(&picks, rng));
                ops.merge_pair(
                    bitmap,
                    (packed, pair),
                    right,
                    Sink { lanes: out, upcoming, is_far },
                );
                let mut picked = picks.iter().map(|&pick| pair[usize::from(pick)]);
                let mut expected =
                    |at: usize| if bits[at] { Some(ranks[at]) } else { picked.next() };
                assert!((0..len).all(|at| Some(out[at]) == expected(at)));
            }
        }
    }
}

fn check_leaves<const W: usize>(ops: Ops<W>, edge: Edge, rng: &mut Rng) {
    let max_height = (8 * W as u32).min(24);
    let [packed_room, lanes_room] = &mut rooms(edge);
    let mut symbols_room = Guarded::new(W * ((1 << max_height) + GROUP), edge);
    rng.fill(symbols_room.buffer(W * ((1 << max_height) + GROUP)));
    for height in 1..=max_height {
        let symbols = symbols_room.buffer((1 << height) + GROUP);
        for len in lengths() {
            let first = rng.u32(..=max_value::<W>() - ((1 << height) - 1));
            let offsets: Vec<u32> = (0..len).map(|_| rng.u32(..1 << height)).collect();
            let bits: Vec<bool> = offsets
                .iter()
                .flat_map(|offset| (0..height).map(move |bit| offset >> bit & 1 == 1))
                .collect();
            let mut ranks: Vec<_> = offsets.iter().map(|offset| lane(first + offset)).collect();
            ranks.extend(noise(rng, len.next_multiple_of(GROUP) - len));

            let ranks = lanes_room.copy_of(&ranks);
            let packed = packed_room.copy_of(&vec![0xAA; bits.len().div_ceil(8) + SLACK]);
            assert_eq!(ops.pack(ranks, len, first, height, packed), bits.len().div_ceil(8));
            assert_holds_bits(packed, &bits);

            let packed = packed_room.copy_of(&bits_to_bytes(&bits, rng));
            let out = lanes_room.copy_of(&noise(rng, len.next_multiple_of(GROUP)));
            ops.unpack(packed, len, height, symbols, out);
            assert!(
                (0..len).all(|at| out[at] == symbols[offsets[at] as usize]),
                "{len} of height {height}"
            );
        }
    }
}

#[test]
fn merges_and_splits_follow_their_bitmap() {
    let rng = &mut Rng::with_seed(1);
    for (kernel, edge) in kernels_and_edges() {
        check_nodes(kernel.ops::<1>(), edge, rng);
        check_nodes(kernel.ops::<2>(), edge, rng);
        check_nodes(kernel.ops::<4>(), edge, rng);
    }
}

#[test]
fn offsets_of_every_height_are_packed_lowest_bit_first() {
    let rng = &mut Rng::with_seed(2);
    for (kernel, edge) in kernels_and_edges() {
        check_leaves(kernel.ops::<1>(), edge, rng);
        check_leaves(kernel.ops::<2>(), edge, rng);
        check_leaves(kernel.ops::<4>(), edge, rng);
    }
}

#[test]
fn bytes_are_translated_and_marked() {
    let rng = &mut Rng::with_seed(3);
    for (kernel, edge) in kernels_and_edges() {
        let [bytes_room, out_room] = &mut rooms(edge);
        for (len, top) in lengths().flat_map(|len| [(len, 127), (len, 255)]) {
            let bytes = bytes_room.buffer(len);
            bytes.fill_with(|| rng.u8(..=top));
            let table: [u8; 256] = std::array::from_fn(|_| rng.u8(..));
            let out = out_room.buffer(len);
            translate(kernel, bytes, &table, out);
            assert!((0..len).all(|at| out[at] == table[usize::from(bytes[at])]), "{kernel}");

            // One stranger among members must be found too.
            let (mut set, stranger) = (ByteSet::EMPTY, rng.u8(..));
            let mut nearly_full = ByteSet::EMPTY;
            (0..=255).filter(|&byte| byte != stranger).for_each(|byte| nearly_full.insert(byte));
            set.extend(kernel, bytes);
            nearly_full.extend(kernel, bytes);
            assert!((0..=255).all(|byte| set.contains(byte) == bytes.contains(&byte)), "{kernel}");
            assert_eq!(nearly_full.contains(stranger), bytes.contains(&stranger), "{kernel}");
        }
    }
}

#[test]
fn bytes_are_counted_or_left() {
    let rng = &mut Rng::with_seed(6);
    for (kernel, edge) in kernels_and_edges() {
        let mut room = Guarded::new(70_000, edge);
        for len in [0, 511, 512, 513, 8191, 8192, 8704, 70_000] {
            for values in [0..=255, 200..=200, 30..=70] {
                let bytes = room.buffer(len);
                bytes.fill_with(|| rng.u8(values.clone()));
                bytes.iter_mut().skip(300).step_by(5000).for_each(|rare| *rare = rng.u8(..));
                let (mut counts, mut expected) = ([7; 256], [7; 256]);
                let rest = begin_count(kernel, bytes, &mut counts);
                let counted = bytes.strip_suffix(rest).unwrap();
                counted.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
                assert_eq!(counts, expected, "{kernel}");
                assert!(kernel.name() != "avx512" || rest.len() < 512);
            }
        }
    }
}

#[test]
fn a_sink_at_any_alignment_may_be_streamed_to() {
    let rng = &mut Rng::with_seed(4);
    let (bits, sides) = (noise::<1>(rng, 32 + SLACK).into_flattened(), noise::<1>(rng, 512));
    for (kernel, start) in
        Kernel::available().flat_map(|kernel| (0..64).map(move |at| (kernel, at)))
    {
        let (ops, mut near, mut far) = (kernel.ops(), [[0]; 256], [[0]; 320]);
        let lanes = &mut far[start..][..256];
        ops.merge(ops.bitmap(&bits, 256), &sides, &sides[1..], Sink::near(&mut near));
        ops.merge(
            ops.bitmap(&bits, 256),
            &sides,
            &sides[1..],
            Sink { lanes, upcoming: Some(bits.as_ptr()), is_far: true },
        );
        assert_eq!(lanes, near, "{kernel} at {start}");
    }
}

fn check_gather<I: Word, const W: usize>(kernel: Kernel, edge: Edge, rng: &mut Rng) {
    let [indices_room, out_room, table_room] = &mut rooms(edge);
    for (len, entries) in
        lengths().map(|len| len.min(2100)).flat_map(|len| [(len, 255), (len, 256)])
    {
        let table = table_room.buffer::<[u8; W]>(entries);
        rng.fill(table.as_flattened_mut());
        let (indices, out) = (indices_room.buffer::<I::Bytes>(len), out_room.buffer(len));
        indices.fill_with(|| I::of(rng.u64(..entries as u64)).store());
        assert!(gather::<I, _>(kernel, indices, table, out));
        assert!((0..len).all(|at| out[at] == table[I::load(indices[at]).get() as usize]));
        if len > 0 && entries == 255 {
            indices[rng.usize(..len)] = I::of(255).store();
            assert!(!gather::<I, _>(kernel, indices, table, out));
        }
    }
}

#[test]
fn indices_are_looked_up_and_one_beyond_the_table_is_refused() {
    let rng = &mut Rng::with_seed(5);
    for (kernel, edge) in kernels_and_edges() {
        check_gather::<u8, 1>(kernel, edge, rng);
        check_gather::<u8, 8>(kernel, edge, rng);
        check_gather::<u16, 2>(kernel, edge, rng);
        check_gather::<u16, 4>(kernel, edge, rng);
        check_gather::<u32, 4>(kernel, edge, rng);
    }
}

#[test]
fn the_128_bit_kernel_comes_just_before_the_portable_one() {
    let expected = match std::env::consts::ARCH {
        #[cfg(target_arch = "x86_64")]
        _ if is_x86_feature_detected!("sse4.2") => Some("sse"),
        "aarch64" if cfg!(target_endian = "little") => Some("neon"),
        _ => cfg!(target_feature = "simd128").then_some("simd128"),
    };
    let names: Vec<_> = Kernel::available().map(Kernel::name).collect();
    assert_eq!(names.into_iter().nth_back(1), expected);
}
