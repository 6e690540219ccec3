//! A block's base, in the terms that the block is predicted from it in.

use hc_block::Kernel;
use hc_block::raw::{Word, differences};

use super::form::Form;
use super::rows;

#[derive(Debug, Default)]
pub(super) struct Likeness {
    values: Vec<u64>,
    others: Vec<u64>,
    misfits: Vec<u16>,
}

impl Likeness {
    /// Takes the elements of `base` through the mapping and the differences of `form`.
    pub(super) fn of<T: Word>(
        &mut self,
        kernel: Kernel,
        form: &Form<T>,
        base: &[T::Bytes],
    ) -> &[T] {
        let (mut values, len) = (rows::<T>(&mut self.values, base.len()), base.len());
        self.misfits.clear();
        form.mapping.apply(kernel, base, values, &mut self.misfits);
        if form.predictor.order() > 0 {
            let mut others = rows::<T>(&mut self.others, len);
            for _ in 0..form.predictor.order() {
                differences(kernel, &values[..len], others);
                std::mem::swap(&mut values, &mut others);
            }
        }
        &values[..len]
    }
}
