//! From a sample's residuals to the bits that each element will take.

use hc_block::Kernel;
use hc_block::raw::{Word, log2, logarithmic};

use crate::kinds::numbers::form::{Classes, Form};

pub(super) fn patch_bits<T: Word>() -> f32 {
    (16 + T::BITS) as f32
}

/// The residuals that were sampled, and the elements that they stand for.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub(super) kernel: Kernel,
    pub(super) sampled: f32,
    pub(super) len: f32,
}

impl Scale {
    pub(super) fn bits<T: Word>(self, classes: Classes<T>, residuals: &[T]) -> f32 {
        let (mut counts, total) = ([0_u16; 256], residuals.len() as f32);
        let (mut batch, mut low_bits, mut misfits) = ([0; 256], 0, 0);
        for residuals in residuals.chunks(batch.len()) {
            let batch = &mut batch[..residuals.len()];
            if let Classes::Even(even) = classes {
                misfits += even.classify(self.kernel, residuals, batch);
                low_bits += even.bits as usize * batch.len();
            } else {
                low_bits += logarithmic::classify(self.kernel, residuals, batch);
            }
            batch.iter().for_each(|&class| counts[usize::from(class)] += 1);
        }
        // Which are in use is unpredictable, so each is written, and only those kept.
        let (mut kept, mut used) = ([0.0; 256 + 8], 0);
        for counts in counts.as_chunks::<8>().0.iter().filter(|counts| **counts != [0; 8]) {
            for &count in counts {
                kept[used] = f32::from(count);
                used += usize::from(count > 0);
            }
        }
        // A sample this small has not shown that there is no second class.
        let floor = if used > 1 || self.sampled < self.len { 1.0 } else { 0.0 };
        let (all, mut sums) = (log2(total), [0.0; 8]);
        for counts in &kept.as_chunks::<8>().0[..used.div_ceil(8)] {
            for (sum, &count) in sums.iter_mut().zip(counts) {
                let length = all - log2(count);
                *sum += count * if length > floor { length } else { floor };
            }
        }
        let bits = sums.iter().sum::<f32>() + low_bits as f32 + misfits as f32 * patch_bits::<T>();
        // Miller and Madow's correction for the size of the sample, and the table.
        (bits + 0.72 * used as f32) / self.sampled + 6.0 * used as f32 / self.len
    }

    /// For a form with a common residual. `others` are the sample's but for that one.
    pub(super) fn sparse<T: Word>(self, form: &Form<T>, others: &[T]) -> f32 {
        let (kept, dropped) = (others.len() as f32, self.sampled - others.len() as f32);
        let gaps = kept * (log2(self.sampled) - log2(kept))
            + dropped * (log2(self.sampled) - log2(dropped));
        let gaps = gaps.max(kept) + 0.05 * kept;
        let others = if form.sole.is_some() { 0.0 } else { self.bits(form.classes, others) };
        gaps / self.sampled + others
    }
}
