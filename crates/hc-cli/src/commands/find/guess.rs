//! What the coding of a file with no header says of its tokens.
//!
//! Where no type was declared, or the frame is from a release that did not record it, the coding may
//! be `auto`'s pick, which goes by size. So the values must bear the type out.

use anyhow::Result;
use hc_codec::Dtype;

use crate::status::usage;

/// The type of the tokens that start with `sample`, or `None` for text and floats.
///
/// It is bad usage if they fit another type as well.
pub(super) fn guess(coded: Dtype, sample: &[u8]) -> Result<Option<Dtype>> {
    if !holds_integers(coded) || is_text(sample) {
        return Ok(None);
    }
    match wider(coded, sample).or_else(|| narrower(coded, sample)) {
        None => Ok(Some(coded)),
        Some(other) => Err(usage(format!(
            "it is coded as {coded}, but its tokens may as well be {other}; pass --dtype"
        ))),
    }
}

pub(super) fn holds_integers(dtype: Dtype) -> bool {
    dtype.phrase([0]).is_ok()
}

/// Even random bytes have one control character in ten, and tokens have far more.
pub(super) fn is_text(sample: &[u8]) -> bool {
    let is_control = |byte: &&u8| **byte < b' ' && !b"\t\n\r\x0c\x1b".contains(byte);
    sample.iter().filter(is_control).count() * 64 < sample.len()
}

/// A wider type, of which the upper parts would be all but unused.
fn wider(coded: Dtype, sample: &[u8]) -> Option<Dtype> {
    let picked_by_auto = matches!(coded, Dtype::U8 | Dtype::U16 | Dtype::U32);
    // Each type, the bits that hold its tokens, and a value that some token exceeds.
    let candidates =
        [(Dtype::I64, 32, 0), (Dtype::U32, 16, 0), (Dtype::U32, 20, 255), (Dtype::U16, 8, 0)];
    let fits = |&(wide, bits, least): &(Dtype, u32, u16)| {
        wide.size() > coded.size()
            && values(sample, wide).all(|value| is_within(value, bits))
            && values(sample, wide).any(|value| value > 0 && value as u16 > least)
    };
    candidates.into_iter().find(fits).map(|(wide, ..)| wide).filter(|_| picked_by_auto)
}

/// A narrower type, if the values are too large for tokens, or are pairs of small ones.
fn narrower(coded: Dtype, sample: &[u8]) -> Option<Dtype> {
    let exceed = |bits| values(sample, coded).any(|value| !is_within(value, bits));
    let are_small = || values(sample, Dtype::U16).all(|value| (0..256).contains(&value));
    match coded {
        Dtype::U32 if exceed(24) || (exceed(16) && are_small()) => Some(Dtype::U16),
        Dtype::I64 if exceed(32) => narrower(Dtype::U32, sample).or(Some(Dtype::U32)),
        _ => None,
    }
}

/// As signed numbers, since tokens are often padded with -1 or -100.
fn values(sample: &[u8], dtype: Dtype) -> impl Iterator<Item = i64> {
    sample.chunks_exact(dtype.size()).map(|element| {
        let unused = 64 - 8 * element.len();
        element.iter().rfold(0, |high, &byte| high << 8 | i64::from(byte)) << unused >> unused
    })
}

fn is_within(value: i64, bits: u32) -> bool {
    matches!(value >> bits, 0 | -1)
}
