//! Counting a sample's symbols.

use hc_block::raw::value;

use crate::model::{Counts, Estimate, Sample};

#[derive(Debug, Default)]
pub(super) struct Estimator {
    sorted: Vec<u32>,
    spare: Vec<u32>,
}

impl Estimator {
    pub(super) fn estimate<const W: usize>(
        &mut self,
        sample: &Sample,
        counts: &mut Counts,
    ) -> Option<Estimate> {
        if W == 1 {
            counts.set_to_bytes(sample);
            return Some(counts.spectrum(sample.scale)?.estimate_plain(1, 0.0));
        }
        // Sorting gives the gaps that a table stores, as well as the counts.
        let (Self { sorted, spare }, runs) = (self, &mut counts.counts);
        sorted.clear();
        sorted.extend(sample.bytes.as_chunks::<W>().0.iter().map(|&lane| value(lane)));
        radix_sort::<W>(sorted, spare);

        // Where a run ends is unpredictable, so its count is written at every step.
        let mut previous = *sorted.first()?;
        let (mut last, mut count, mut gap_bits) = (0, 0, 0);
        runs.resize(sorted.len(), 0);
        for &symbol in sorted.iter() {
            let gap = symbol - std::mem::replace(&mut previous, symbol);
            gap_bits += (gap | 1).ilog2();
            last += usize::from(gap != 0);
            count = count * u64::from(gap == 0) + 1;
            runs[last] = count;
        }
        runs.truncate(last + 1);
        let gap_bits = gap_bits as f32 / runs.len() as f32;
        let handicap = if W == 2 { 1.015 } else { 1.02 };
        Some(counts.spectrum(sample.scale)?.estimate_plain(W, gap_bits).times(handicap))
    }
}

/// Sorts numbers of `W` bytes, several times as fast as by comparisons.
fn radix_sort<const W: usize>(numbers: &mut Vec<u32>, spare: &mut Vec<u32>) {
    let mut places = [[0_u32; 256]; W];
    for number in numbers.iter() {
        for (places, byte) in places.iter_mut().zip(number.to_le_bytes()) {
            places[usize::from(byte)] += 1;
        }
    }
    spare.resize(numbers.len(), 0);
    for (digit, places) in places.iter_mut().enumerate() {
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        let out = &mut spare[..];
        for &number in numbers.iter() {
            let place = &mut places[usize::from((number >> (8 * digit)) as u8)];
            out[*place as usize] = number;
            *place += 1;
        }
        std::mem::swap(numbers, spare);
    }
}
