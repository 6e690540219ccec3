//! NEON, as in ARMv8.0.
//!
//! `TBL` gives zero for an index past its table, and `TBX` keeps the byte that was there. `USHL` shifts
//! each lane by the signed low byte of the same lane of another vector: left if that is positive.

mod join;

use std::arch::aarch64::*;

use bytemuck::cast;

use super::vector::Vector;
use crate::kernel::portable;
use crate::word::Word;

pub(super) type V = uint8x16_t;

#[expect(clippy::undocumented_unsafe_blocks, reason = "each needs only NEON, which the target has")]
impl Vector for V {
    const NAME: &str = "neon";
    const TABLE_ROWS: usize = 16;

    fn is_supported() -> bool {
        true
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        unsafe { vandq_u8(self, other) }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        unsafe { vorrq_u8(self, other) }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        unsafe { veorq_u8(self, other) }
    }

    #[inline(always)]
    fn add<const W: usize>(self, other: Self) -> Self {
        unsafe {
            match W {
                1 => vaddq_u8(self, other),
                2 => cast(vaddq_u16(cast(self), cast(other))),
                4 => cast(vaddq_u32(cast(self), cast(other))),
                _ => cast(vaddq_u64(cast(self), cast(other))),
            }
        }
    }

    #[inline(always)]
    fn multiply<const W: usize>(self, other: Self) -> Self {
        unsafe {
            match W {
                2 => cast(vmulq_u16(cast(self), cast(other))),
                _ => cast(vmulq_u32(cast(self), cast(other))),
            }
        }
    }

    #[inline(always)]
    fn shift_right<const W: usize>(self, bits: u32) -> Self {
        unsafe {
            match W {
                1 => vshlq_u8(self, vdupq_n_s8(-(bits as i8))),
                2 => cast(vshlq_u16(cast(self), vdupq_n_s16(-(bits as i16)))),
                _ => cast(vshlq_u32(cast(self), vdupq_n_s32(-(bits as i32)))),
            }
        }
    }

    #[inline(always)]
    fn at_least<const W: usize>(self, other: Self) -> Self {
        unsafe {
            match W {
                1 => vcgeq_u8(self, other),
                2 => cast(vcgeq_u16(cast(self), cast(other))),
                _ => cast(vcgeq_u32(cast(self), cast(other))),
            }
        }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        unsafe { vmaxvq_u32(cast(self)) == 0 }
    }

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        unsafe { vqtbl1q_u8(self, indices) }
    }

    #[inline(always)]
    fn shuffle_or(self, indices: Self, otherwise: Self) -> Self {
        unsafe { vqtbx1q_u8(otherwise, self, indices) }
    }

    #[inline(always)]
    fn merge(left: Self, right: Self, sources: Self) -> Self {
        right.shuffle_or(sources, left.shuffle(sources.not()))
    }

    #[inline(always)]
    fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
        unsafe {
            match W {
                1 => [vzip1q_u8(self, other), vzip2q_u8(self, other)],
                _ => {
                    cast([vzip1q_u16(cast(self), cast(other)), vzip2q_u16(cast(self), cast(other))])
                }
            }
        }
    }

    #[inline(always)]
    fn low_bytes<const W: usize>(parts: [Self; W]) -> Self {
        let even = |a, b| unsafe { vuzp1q_u8(a, b) };
        match parts[..] {
            [a, b] => even(a, b),
            [a, b, c, d] => even(even(a, b), even(c, d)),
            _ => parts[0],
        }
    }

    /// Each byte keeps the bit that is its own, and three pairwise sums gather eight in one.
    #[inline(always)]
    fn bitmap(bytes: [Self; 4]) -> u64 {
        let mut own_bits = Self::splat::<8>(0x8040_2010_0804_0201);
        unsafe {
            // No instruction. Knowing the bits, the compiler would turn each sum into three.
            std::arch::asm!("/* {:v} */", inout(vreg) own_bits, options(pure, nomem, nostack));
            let [a, b, c, d] = bytes.map(|bytes| bytes.and(own_bits));
            let nibbles = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            cast(vget_low_u8(vpaddq_u8(nibbles, nibbles)))
        }
    }

    #[inline(always)]
    fn look_up<const ROWS: usize>(table: &[Self; ROWS], mut indices: Self) -> Self {
        unsafe {
            match table.as_chunks::<4>() {
                ([first, rest @ ..], _) => {
                    let mut entries = vqtbl4q_u8(cast(*first), indices);
                    for &four in rest {
                        indices = vsubq_u8(indices, vdupq_n_u8(64));
                        entries = vqtbx4q_u8(entries, cast(four), indices);
                    }
                    entries
                }
                (_, &[first, second]) => vqtbl2q_u8(uint8x16x2_t(first, second), indices),
                _ => vqtbl1q_u8(table[0], indices),
            }
        }
    }

    #[inline(always)]
    fn fields<const H: usize>(self) -> Self {
        let (mask, gap) = (Self::splat::<1>((1 << H) - 1), 8 - H as i8);
        // In each byte: the byte where field number `of` starts, and the shift that moves it to bit `to`.
        let locate = |of: Self, to: i8| unsafe {
            let starts = vmulq_u8(of, vdupq_n_u8(H as u8));
            (vshrq_n_u8::<3>(starts), vsubq_s8(vdupq_n_s8(to), cast(starts.and(vdupq_n_u8(7)))))
        };
        let places: Self = cast([0_u8, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        unsafe {
            match H {
                8 => self,
                // No field crosses from one byte to the next.
                1 | 2 | 4 => {
                    let (spread, shifts) = locate(places, 0);
                    vshlq_u8(self.shuffle(spread), shifts).and(mask)
                }
                // Four fields are centred in 32 bits, which leaves a pair in each half. Each pair is
                // centred in turn, which leaves a field in each byte.
                _ => {
                    let (first_bytes, centre_quads) = locate(places.and(vdupq_n_u8(!3)), 2 * gap);
                    let spread = first_bytes.add::<1>(places.and(vdupq_n_u8(3)));
                    let quads = vshlq_u32(cast(self.shuffle(spread)), cast(centre_quads));
                    let pairs = vshlq_u16(cast(quads), cast([[-i16::from(gap), gap.into()]; 4]));
                    vshlq_u8(cast(pairs), cast([[-gap, 0]; 8])).and(mask)
                }
            }
        }
    }

    /// Shifts neighbours together three times over.
    #[inline(always)]
    fn close_up(self, height: u32) -> Self {
        let gap = 8 - height as i32;
        unsafe {
            let pairs = vshlq_u8(self, cast([[gap as i8, 0]; 8]));
            let quads = vshlq_u16(cast(pairs), cast([[gap as i16, -gap as i16]; 4]));
            let words = vshlq_u32(cast(quads), cast([[2 * gap, -2 * gap]; 2]));
            cast(vshlq_u64(cast(words), vdupq_n_s64((-4 * gap).into())))
        }
    }

    /// One count and one product give the ones up to the end of every byte, and calls share them.
    #[inline(always)]
    fn ones_within(bits: u64, len: usize) -> usize {
        let counts: u64 = cast(unsafe { vcnt_u8(cast(bits << (len % 8))) });
        let sums = counts.wrapping_mul(0x0101_0101_0101_0101).to_le_bytes();
        len.div_ceil(8).checked_sub(1).map_or(0, |last| sums[last].into())
    }

    #[inline(always)]
    fn count_ones(words: &[[u8; 8]]) -> usize {
        let (steps, tail) = words.as_chunks::<8>();
        let mut ones = portable::count_ones(tail);
        for &step in steps {
            let [a, b, c, d] = cast::<_, [Self; 4]>(step).map(|bytes| unsafe { vcntq_u8(bytes) });
            ones += usize::from(unsafe { vaddlvq_u8(a.add::<1>(b).add::<1>(c.add::<1>(d))) });
        }
        ones
    }

    #[inline(always)]
    fn join<T: Word>(classes: &[u8], low_bits: &[u8], out: &mut [T]) -> (usize, usize) {
        unsafe { join::join(classes, low_bits, out) }
    }
}
