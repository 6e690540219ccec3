//! Counting bytes, which takes longer than coding them unless most are skipped.

use hc_block::Kernel;
use hc_block::raw::{ByteSet, begin_count};
use hc_core::Histogram;

/// One run is counted in each window.
const RUN: usize = 32;
const WINDOW: usize = 512;

#[derive(Debug, Default)]
pub(crate) struct ByteCounter {
    histogram: Histogram<u8>,
    sample: Vec<[u8; RUN]>,
}

impl ByteCounter {
    /// What one sampled byte stands for.
    pub(crate) const SCALE: u32 = (WINDOW / RUN) as u32;

    pub(crate) fn count<'a>(
        &mut self,
        kernel: Kernel,
        blocks: impl Iterator<Item = &'a [u8]>,
        counts: &mut [u32],
    ) {
        counts.copy_from_slice(&count(kernel, blocks, &mut self.histogram));
    }

    /// Estimates the counts. Every byte is still looked at, so none that occurs has count 0.
    pub(crate) fn estimate<'a>(
        &mut self,
        kernel: Kernel,
        blocks: impl Iterator<Item = &'a [u8]> + Clone,
        counts: &mut [u32],
    ) {
        self.sample.clear();
        // The runs move about in their windows, so that no record size lines up with them.
        let mut state = 0_u32;
        for block in blocks.clone() {
            self.sample.extend(block.as_chunks::<WINDOW>().0.iter().map(|window| {
                state = state.wrapping_add(0x9E37_79B9);
                window.as_chunks().0
                    [((state ^ state << 7).wrapping_mul(0x85EB_CA6B) >> 28) as usize]
            }));
        }
        let sampled = count(kernel, [self.sample.as_flattened()].into_iter(), &mut self.histogram);

        let mut present = ByteSet::EMPTY;
        (0..=u8::MAX)
            .zip(sampled)
            .filter(|&(_, count)| count > 0)
            .for_each(|(byte, _)| present.insert(byte));
        blocks.for_each(|block| present.extend(kernel, block));
        for ((count, sampled), byte) in counts.iter_mut().zip(sampled).zip(0..=u8::MAX) {
            *count = (sampled * Self::SCALE).max(present.contains(byte).into());
        }
    }
}

/// `rest` counts what the kernel leaves.
fn count<'a>(
    kernel: Kernel,
    blocks: impl Iterator<Item = &'a [u8]>,
    rest: &mut Histogram<u8>,
) -> [u32; 256] {
    let mut counts = [0; 256];
    rest.clear();
    blocks.for_each(|block| rest.add(begin_count(kernel, block, &mut counts)));
    counts.iter_mut().zip(rest.counts()).for_each(|(count, &more)| *count += more as u32);
    counts
}
