//! Logarithmic classes, joined with their fields of varying width.

use std::arch::aarch64::*;

use bytemuck::cast;

use crate::kernel::numbers::Step;
use crate::word::{Word, precision};

/// A step's fields lie within 32 bytes. Table look-ups give each lane the two words that hold its own.
#[target_feature(enable = "neon")]
pub(super) fn join<T: Word>(classes: &[u8], low_bits: &[u8], out: &mut [T]) -> (usize, usize) {
    Step::for_each(classes, low_bits, out, |step, out| {
        let [first, second]: [uint8x16_t; 2] = cast(*step.bits);
        let (bits, bytes) = (
            uint8x16x2_t(first, second),
            [step.classes, step.starts].map(|bytes| vmovl_u8(vcreate_u8(bytes))),
        );
        let low = bytes.map(|bytes| vmovl_u16(vget_low_u16(bytes)));
        if T::BYTES == 8 {
            let pairs = [
                low.map(|four| vmovl_u32(vget_low_u32(four))),
                low.map(|four| vmovl_high_u32(four)),
            ];
            return out
                .copy_from_slice(&cast::<_, [u8; 32]>(pairs.map(|pair| join_two(bits, pair))));
        }
        let fours =
            [low, bytes.map(|bytes| vmovl_high_u16(bytes))].map(|four| join_four::<T>(bits, four));
        match T::BYTES {
            4 => out.copy_from_slice(&cast::<_, [u8; 32]>(fours)),
            _ => out.copy_from_slice(&cast::<_, [u8; 16]>(fours.map(|four| vmovn_u32(four)))),
        }
    })
}

#[inline]
#[target_feature(enable = "neon")]
fn join_four<T: Word>(bits: uint8x16x2_t, [classes, starts]: [uint32x4_t; 2]) -> uint32x4_t {
    let (all, precision) = (|value| vdupq_n_u32(value), vdupq_n_s32(precision::<T>() as i32));
    let ranges = vshrq_n_u32::<1>(classes);
    let widths = vqsubq_u32(vshlq_u32(ranges, vnegq_s32(precision)), all(1));
    let places = vmlaq_n_u32(all(0x0302_0100), vshrq_n_u32::<5>(starts), 0x0404_0404);
    let [low, high] = [places, vaddq_u32(places, all(0x0404_0404))]
        .map(|places| cast(vqtbl2q_u8(bits, cast(places))));
    let right = vnegq_s32(cast(vandq_u32(starts, all(31))));
    let fields =
        vorrq_u32(vshlq_u32(low, right), vshlq_u32(high, vaddq_s32(right, vdupq_n_s32(32))));
    let fields = vbicq_u32(fields, vshlq_u32(all(u32::MAX), cast(widths)));
    let tops = vshlq_u32(vsubq_u32(ranges, vshlq_u32(widths, precision)), cast(widths));
    veorq_u32(vorrq_u32(tops, fields), vtstq_u32(classes, all(1)))
}

#[inline]
#[target_feature(enable = "neon")]
fn join_two(bits: uint8x16x2_t, [classes, starts]: [uint64x2_t; 2]) -> uint64x2_t {
    let (all, precision) = (|value| vdupq_n_u64(value), vdupq_n_s64(precision::<u64>().into()));
    let ranges = vshrq_n_u64::<1>(classes);
    let widths = vqsubq_u64(vshlq_u64(ranges, vnegq_s64(precision)), all(1));
    let words = vqtbl1q_u8(cast(vshrq_n_u64::<6>(starts)), cast([[0_u8; 8], [8; 8]]));
    let places = vaddq_u8(vshlq_n_u8::<3>(words), cast(all(0x0706_0504_0302_0100)));
    let [low, high] =
        [places, vaddq_u8(places, vdupq_n_u8(8))].map(|places| cast(vqtbl2q_u8(bits, places)));
    let right = vnegq_s64(cast(vandq_u64(starts, all(63))));
    let fields =
        vorrq_u64(vshlq_u64(low, right), vshlq_u64(high, vaddq_s64(right, vdupq_n_s64(64))));
    let fields = vbicq_u64(fields, vshlq_u64(all(u64::MAX), cast(widths)));
    let tops = vshlq_u64(vsubq_u64(ranges, vshlq_u64(widths, precision)), cast(widths));
    veorq_u64(vorrq_u64(tops, fields), vtstq_u64(classes, all(1)))
}
