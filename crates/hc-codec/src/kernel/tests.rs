//! Every kernel against the definition of each operation, on every length across a few groups.

use fastrand::Rng;

use super::{ByteSet, GROUP, Kernel, Ops, SLACK};
use crate::lane::{Lane, lane, max_value, value};

fn lengths() -> impl Iterator<Item = usize> {
    (0..=3 * GROUP + 1).chain([1000, 4096])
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

fn check_nodes<const W: usize>(ops: Ops<W>, rng: &mut Rng) {
    for len in lengths() {
        for pivot in [1, max_value::<W>() / 8, max_value::<W>() / 2 + 1, max_value::<W>()] {
            let ranks = noise::<W>(rng, len + SLACK);
            let bits: Vec<bool> = ranks[..len].iter().map(|&rank| value(rank) >= pivot).collect();
            let (mut right, mut left): (Vec<_>, Vec<_>) =
                ranks[..len].iter().partition(|&&rank| value(rank) >= pivot);

            for keep_left in [true, false] {
                let (mut data, mut spare) = (ranks.clone(), noise(rng, len + SLACK));
                let mut bytes = vec![0xAA; len.div_ceil(8) + SLACK];
                assert_eq!(
                    ops.split(&mut data, len, pivot, keep_left, &mut bytes, &mut spare),
                    right.len()
                );
                assert_holds_bits(&bytes, &bits);
                assert_eq!(spare[..right.len()], right);
                assert!(!keep_left || data[..left.len()] == left);
            }

            let bytes = bits_to_bytes(&bits, rng);
            let bitmap = ops.bitmap(&bytes, len);
            assert_eq!((bitmap.zeros(), bitmap.ones()), (left.len(), right.len()));
            left.extend(noise(rng, SLACK));
            right.extend(noise(rng, SLACK));
            let mut out = noise(rng, len.next_multiple_of(GROUP));
            ops.merge(bitmap, &left, &right, &mut out);
            assert_eq!(out[..len], ranks[..len]);
            ops.merge_constant(bitmap, left[0], &right, &mut out);
            assert!((0..len).all(|at| out[at] == if bits[at] { ranks[at] } else { left[0] }));
        }
    }
}

fn check_leaves<const W: usize>(ops: Ops<W>, rng: &mut Rng) {
    for height in 1..=(8 * W as u32).min(24) {
        let symbols = if height > 20 {
            vec![[0; W]; (1 << height) + GROUP]
        } else {
            noise(rng, (1 << height) + GROUP)
        };
        for len in lengths() {
            let first = rng.u32(..=max_value::<W>() - ((1 << height) - 1));
            let offsets: Vec<u32> = (0..len).map(|_| rng.u32(..1 << height)).collect();
            let bits: Vec<bool> = offsets
                .iter()
                .flat_map(|offset| (0..height).map(move |bit| offset >> bit & 1 == 1))
                .collect();
            let mut ranks: Vec<_> = offsets.iter().map(|offset| lane(first + offset)).collect();
            ranks.extend(noise(rng, len.next_multiple_of(GROUP) - len));

            let mut packed = vec![0xAA; bits.len().div_ceil(8) + SLACK];
            assert_eq!(ops.pack(&ranks, len, first, height, &mut packed), bits.len().div_ceil(8));
            assert_holds_bits(&packed, &bits);

            let mut out = noise(rng, len.next_multiple_of(GROUP));
            ops.unpack(&bits_to_bytes(&bits, rng), len, height, &symbols, &mut out);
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
    for kernel in Kernel::available() {
        println!("{kernel}");
        check_nodes(kernel.ops1(), rng);
        check_nodes(kernel.ops2(), rng);
        check_nodes(kernel.ops4(), rng);
    }
}

#[test]
fn offsets_of_every_height_are_packed_lowest_bit_first() {
    let rng = &mut Rng::with_seed(2);
    for kernel in Kernel::available() {
        println!("{kernel}");
        check_leaves(kernel.ops1(), rng);
        check_leaves(kernel.ops2(), rng);
        check_leaves(kernel.ops4(), rng);
    }
}

#[test]
fn bytes_are_translated_and_marked() {
    let rng = &mut Rng::with_seed(3);
    for kernel in Kernel::available() {
        for (len, top) in lengths().flat_map(|len| [(len, 127), (len, 255)]) {
            let bytes: Vec<u8> = (0..len).map(|_| rng.u8(..=top)).collect();
            let table: [u8; 256] = std::array::from_fn(|_| rng.u8(..));
            let mut out = vec![0; len];
            kernel.ops1().translate(&bytes, &table, &mut out);
            assert!((0..len).all(|at| out[at] == table[usize::from(bytes[at])]), "{kernel}");

            // One stranger among members must be found too.
            let (mut set, stranger) = (ByteSet::EMPTY, rng.u8(..));
            let mut nearly_full = ByteSet::EMPTY;
            (0..=255).filter(|&byte| byte != stranger).for_each(|byte| nearly_full.insert(byte));
            kernel.ops1().mark(&bytes, &mut set);
            kernel.ops1().mark(&bytes, &mut nearly_full);
            assert!((0..=255).all(|byte| set.contains(byte) == bytes.contains(&byte)), "{kernel}");
            assert_eq!(nearly_full.contains(stranger), bytes.contains(&stranger), "{kernel}");
        }
    }
}

#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn neon_is_chosen_on_arm() {
    assert_eq!(Kernel::best().name(), "neon");
}
