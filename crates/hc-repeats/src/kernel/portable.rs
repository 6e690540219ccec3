//! The loops before the copies, one number at a time. No branch depends on sound data.

use std::hint::select_unpredictable as select;

use super::{Batch, LANES, Numbers};
use crate::format::{
    LONG_MATCH, LONG_RUN, MATCH_SHIFT, MIN_MATCH, NEW_OFFSET, RECENT_CLASSES, class_base,
};

/// For each class: its least number, the mask of its extra bits, and how many they are.
static CLASSES: [[u32; 3]; 128] = {
    let (mut table, mut class) = ([[0; 3]; 128], 0);
    while class < table.len() {
        let (base, extra) = class_base(class as u8);
        table[class] = [base, (1 << extra) - 1, extra];
        class += 1;
    }
    table
};

#[inline]
pub(super) fn join(classes: &[u8], bits: &[u8], mut used: usize, out: &mut [u32]) -> Option<usize> {
    for (&class, number) in classes.iter().zip(out) {
        let [base, mask, extra] = CLASSES[usize::from(class) % CLASSES.len()];
        let word = u64::from_le_bytes(*bits.get(used / 8..used / 8 + 8)?.first_chunk()?);
        *number = base | (word >> (used % 8)) as u32 & mask;
        used += extra as usize;
    }
    Some(used)
}

#[inline]
pub(super) fn offsets(classes: &[u8], bits: &[u8], used: usize, list: &mut [u32]) -> Option<usize> {
    let used = join(classes, bits, used, &mut list[LANES..])?;
    resolve(&mut list[..LANES + classes.len()]);
    Some(used)
}

/// Turns the numbers after the first [`LANES`] into offsets, as those are already.
pub(super) fn resolve(list: &mut [u32]) {
    for i in LANES..list.len() {
        let number = list[i];
        let recent = list[i - 2 - (number % RECENT_CLASSES) as usize];
        list[i] = select(number < RECENT_CLASSES, recent, number.wrapping_sub(RECENT_CLASSES - 1));
    }
}

/// Starts at the token `first`.
#[inline]
pub(super) fn expand<'a>(
    tokens: &[u8],
    first: usize,
    numbers: Numbers<'a>,
    batch: &mut Batch,
) -> Option<Numbers<'a>> {
    let Numbers { runs, lens, offsets } = numbers;
    let (mut run_at, mut len_at, mut offset_at) = (0, 0, 0);
    for (i, &token) in tokens.iter().enumerate().take(super::BATCH).skip(first) {
        let (run, len) =
            (u32::from(token) & LONG_RUN, u32::from(token) >> MATCH_SHIFT & LONG_MATCH);
        batch.runs[i] = run + select(run == LONG_RUN, *runs.get(run_at)?, 0);
        run_at += usize::from(run == LONG_RUN);
        batch.lens[i] = MIN_MATCH + len + select(len == LONG_MATCH, *lens.get(len_at)?, 0);
        len_at += usize::from(len == LONG_MATCH);
        offset_at += usize::from(token >= NEW_OFFSET);
        batch.offsets[i] = *offsets.get(offset_at)?;
    }
    Some(Numbers { runs: &runs[run_at..], lens: &lens[len_at..], offsets: &offsets[offset_at..] })
}

#[inline(always)]
pub(super) fn shuffle(bytes: [u8; 32], places: [u8; 32]) -> [u8; 32] {
    places.map(|place| bytes[usize::from(place) % 32])
}
