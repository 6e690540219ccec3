//! Short pieces from all over the input.

use hc_block::raw::is_run;
use hc_core::Histogram;

/// Long enough to hold dozens of words, and a multiple of every symbol's width.
const PIECE: usize = 256;

/// A block of this many equal bytes costs next to nothing in any kind, and is left out.
const RUN: usize = 32 << 10;

#[derive(Debug, Default)]
pub(crate) struct Sample {
    pub(crate) bytes: Vec<u8>,
    pub(crate) histogram: Histogram<u8>,
    /// The bytes of input that each byte stands for.
    pub(crate) scale: f32,
}

impl Sample {
    /// Takes at most `size` bytes of `input`.
    pub(crate) fn draw(&mut self, input: &[u8], size: usize) {
        self.gather(input, size);
        self.histogram.clear();
        self.histogram.add(&self.bytes);
    }

    fn gather(&mut self, input: &[u8], size: usize) {
        self.bytes.clear();
        self.scale = (input.len() as f32 / size as f32).max(1.0);
        if input.len() <= size {
            return self.bytes.extend_from_slice(input);
        }
        let (pieces, count) = (input.as_chunks::<PIECE>().0, size / PIECE);
        let mut last_block = None;
        for index in 0..count {
            // The pieces move about in their shares, so that no record size lines up with them.
            let [first, end] = [index, index + 1].map(|index| index * pieces.len() / count);
            let jitter = (index as u32).wrapping_mul(0x9E37_79B9) as usize >> 16;
            let piece = first + ((jitter * (end - first)) >> 16);

            let start = piece * PIECE / RUN * RUN;
            last_block.take_if(|&mut (last, _)| last != start);
            let block = &input[start..input.len().min(start + RUN)];
            if !last_block.get_or_insert_with(|| (start, is_run(block, 1))).1 {
                self.bytes.extend_from_slice(&pieces[piece]);
            }
        }
    }

    /// The parts of the sample that were contiguous in the input.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes.chunks(if self.is_whole() { usize::MAX } else { PIECE })
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.scale == 1.0
    }
}
