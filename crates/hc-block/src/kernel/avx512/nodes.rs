//! A merge is two expands, and a split two compresses.
//!
//! Both stay between registers, since on Zen 4 their forms with a memory operand are slower.

use std::arch::{asm, x86_64::*};

use super::{load, splat, store};
use crate::kernel::avx2::drain::{Drain, with_drain};
use crate::kernel::{GROUP, MARGIN, Sink};
use crate::lane::{Lane, value};

/// The bits of vector number `step`, loaded into a mask register. The compiler would use an ordinary one,
/// and on Zen 5 such a load among loads of whole vectors slows a merge by a third.
///
/// # Safety
/// `bits` holds that many.
#[inline]
#[target_feature(enable = "avx512bw")]
unsafe fn mask_at<const W: usize>(bits: &[u8], step: usize) -> u64 {
    macro_rules! load_mask {
        ($mask:ty, $kmov:literal) => {{
            let mask: $mask;
            asm!(
                concat!($kmov, " {}, [{}]"),
                out(kreg) mask,
                in(reg) bits.as_ptr().cast::<$mask>().add(step),
                options(pure, readonly, nostack, preserves_flags),
            );
            mask.into()
        }};
    }
    // SAFETY: the caller's promise.
    unsafe {
        match W {
            1 => load_mask!(u64, "kmovq"),
            2 => load_mask!(u32, "kmovd"),
            _ => load_mask!(u16, "kmovw"),
        }
    }
}

/// Deals the first lanes of `lanes` to the set bits of `mask`, over `under`.
#[inline]
#[target_feature(enable = "avx512vbmi2")]
fn expand<const W: usize>(under: __m512i, mask: u64, mut lanes: __m512i) -> __m512i {
    // SAFETY: it holds no instruction. It keeps the compiler from folding a load into the expand.
    unsafe {
        asm!("/* {} */", inout(zmm_reg) lanes, options(pure, nomem, nostack, preserves_flags))
    };
    by_width!(
        _mm512_mask_expand_epi8
            | _mm512_mask_expand_epi16
            | _mm512_mask_expand_epi32(under, mask as _, lanes)
    )
}

/// Moves the lanes of `mask` to the front. It merges into its input, because the zeroing form
/// waits for its destination's last value on Zen 4.
#[inline]
#[target_feature(enable = "avx512vbmi2")]
fn compress<const W: usize>(mask: u64, lanes: __m512i) -> __m512i {
    by_width!(
        _mm512_mask_compress_epi8
            | _mm512_mask_compress_epi16
            | _mm512_mask_compress_epi32(lanes, mask as _, lanes)
    )
}

#[target_feature(enable = "avx512vbmi2,popcnt")]
pub(super) unsafe fn merge<const W: usize>(
    bits: &[u8],
    len: usize,
    left: &[Lane<W>],
    right: &[Lane<W>],
    out: Sink<'_, W>,
) {
    let lanes = 64 / W;
    let mut ones = 0;
    with_drain!(out, |out| for step in 0..len.div_ceil(lanes) {
        // SAFETY: the steps before this one used real bits only, so both sides are read from within
        // their counts, by one vector; `out` is written up to a multiple of the vector.
        unsafe {
            let mask = mask_at::<W>(bits, step);
            let left = load(left.as_ptr().add(MARGIN + step * lanes - ones));
            let right = load(right.as_ptr().add(MARGIN + ones));
            let merged = expand::<W>(expand::<W>(left, !mask, left), mask, right);
            out.push(merged);
            out.prefetch();
            ones += mask.count_ones() as usize;
        }
    });
}

#[target_feature(enable = "avx512vbmi2,popcnt")]
pub(super) unsafe fn merge_constant<const W: usize>(
    bits: &[u8],
    len: usize,
    left: Lane<W>,
    right: &[Lane<W>],
    out: Sink<'_, W>,
) {
    let lanes = 64 / W;
    let left = splat::<W>(value(left));
    let mut ones = 0;
    with_drain!(out, |out| for step in 0..len.div_ceil(lanes) {
        // SAFETY: as in `merge`.
        unsafe {
            let mask = mask_at::<W>(bits, step);
            let merged = expand::<W>(left, mask, load(right.as_ptr().add(MARGIN + ones)));
            out.push(merged);
            out.prefetch();
            ones += mask.count_ones() as usize;
        }
    });
}

/// Deposits the leaf's bits at the zeros of the fork's, so that the leaf is never unpacked.
#[target_feature(enable = "avx512vbmi2,bmi2,popcnt")]
pub(super) unsafe fn merge_pair<const W: usize>(
    bits: &[u8],
    len: usize,
    (packed, [first, second]): (&[u8], [Lane<W>; 2]),
    right: &[Lane<W>],
    out: Sink<'_, W>,
) {
    let lanes = 64 / W;
    let (first, second) = (splat::<W>(value(first)), splat::<W>(value(second)));
    let (mut right, mut zeros) = (right[MARGIN..].as_ptr(), 0);
    with_drain!(out, |out| for step in 0..len.div_ceil(lanes) {
        // SAFETY: as in `merge`; the 9 bytes of `packed` start within its real bits or just after.
        unsafe {
            let mask = mask_at::<W>(bits, step);
            let (places, from) = (!mask & u64::MAX >> (64 - lanes), packed.as_ptr().add(zeros / 8));
            let (count, mut picks) =
                (places.count_ones(), from.cast::<u64>().read_unaligned() >> (zeros % 8));
            if count > 57 {
                picks |= u64::from(from.add(8).read_volatile()) << 1 << (63 - zeros % 8);
            }
            let picks = _pdep_u64(picks, places);
            let left = by_width!(
                _mm512_mask_blend_epi8
                    | _mm512_mask_blend_epi16
                    | _mm512_mask_blend_epi32(picks as _, first, second)
            );
            out.push(expand::<W>(left, mask, load(right.wrapping_sub(zeros))));
            out.prefetch();
            (right, zeros) = (right.wrapping_add(lanes), zeros + count as usize);
        }
    });
}

#[target_feature(enable = "avx512vbmi2,popcnt")]
pub(super) unsafe fn split<const W: usize, const KEEP_LEFT: bool>(
    ranks: &mut [Lane<W>],
    len: usize,
    pivot: u32,
    bits: &mut [u8],
    right: &mut [Lane<W>],
) -> usize {
    let lanes = 64 / W;
    let pivot = splat::<W>(pivot);
    let ranks = ranks.as_mut_ptr();
    let mut ones = 0;
    for step in 0..len.next_multiple_of(GROUP) / lanes {
        // SAFETY: neither side runs ahead of the vector just read, which ends within the last group.
        unsafe {
            let vector = load(ranks.add(step * lanes));
            let mask: u64 = by_width!(
                _mm512_cmpge_epu8_mask
                    | _mm512_cmpge_epu16_mask
                    | _mm512_cmpge_epu32_mask(vector, pivot)
            );
            bits.as_mut_ptr()
                .add(step * (8 / W))
                .copy_from_nonoverlapping(mask.to_le_bytes().as_ptr(), 8 / W);
            if KEEP_LEFT {
                store(ranks.add(step * lanes - ones), compress::<W>(!mask, vector));
            }
            store(right.as_mut_ptr().add(ones), compress::<W>(mask, vector));
            ones += mask.count_ones() as usize;
        }
    }
    ones
}
