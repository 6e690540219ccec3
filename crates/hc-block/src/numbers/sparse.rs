//! Leaving out the commonest value.
//!
//! A gap says how many common values stand before the next other one. The gap 255 stands for that many,
//! and for no other value.

use super::Word;
use crate::Kernel;

const FAR: u8 = u8::MAX;

/// Moves the values other than `common` to the front, adds their gaps, and returns their number.
pub fn remove<T: Word>(kernel: Kernel, values: &mut [T], common: T, gaps: &mut Vec<u8>) -> usize {
    let (mut kept, mut next) = (0, 0);
    kernel.vectorised(
        #[inline(always)]
        || {
            for start in (0..values.len()).step_by(64) {
                let mut flags = [0; 64];
                for (flag, &value) in flags.iter_mut().zip(&values[start..]) {
                    *flag = u8::from(value != common);
                }
                // The product collects the lowest bit of each byte in its top byte.
                let gather =
                    |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
                let mut others = flags
                    .as_chunks()
                    .0
                    .iter()
                    .rev()
                    .fold(0, |bits, &eight| bits << 8 | gather(eight));
                while others != 0 {
                    let place = start + others.trailing_zeros() as usize;
                    while place - next >= FAR.into() {
                        gaps.push(FAR);
                        next += usize::from(FAR);
                    }
                    gaps.push((place - next) as u8);
                    values[kept] = values[place];
                    (kept, next, others) = (kept + 1, place + 1, others & (others - 1));
                }
            }
        },
    );
    kept
}

/// How many values `gaps` lead to, or `None` if they reach beyond `len` places.
pub fn count(kernel: Kernel, gaps: &[u8], len: usize) -> Option<usize> {
    let add = |(sum, others): (u32, u32), &gap: &u8| {
        (sum + u32::from(gap), others + u32::from(gap != FAR))
    };
    let (commons, others) = kernel.vectorised(
        #[inline(always)]
        || gaps.iter().fold((0, 0), add),
    );
    ((commons + others) as usize <= len).then_some(others as usize)
}

/// The place of each value that `gaps` lead to.
pub fn places(gaps: &[u8]) -> impl Iterator<Item = usize> {
    let mut next = 0;
    gaps.iter().filter_map(move |&gap| {
        next += usize::from(gap) + usize::from(gap != FAR);
        (gap != FAR).then(|| next - 1)
    })
}

/// The inverse of [`remove`], for gaps that [`count`] has accepted.
pub fn restore<T: Word>(kernel: Kernel, others: &[T], common: T, gaps: &[u8], out: &mut [T]) {
    kernel.vectorised(
        #[inline(always)]
        || out.fill(common),
    );
    let (mut next, mut others) = (0, others.iter());
    for &gap in gaps {
        next += usize::from(gap);
        if gap != FAR {
            out[next] = others.next().copied().unwrap_or(common);
            next += 1;
        }
    }
}
