//! A table record of numbers and its blocks, in the making.

use std::convert::Infallible;
use std::ops::Range;

use hc_block::raw::{MAX_BLOCK_SYMBOLS, Scratch, Word, is_run, put_varint};

use super::fit::{Fit, Fitter};
use super::form::Form;
use super::view::Numbers;
use super::writer::FormWriter;
use super::{BIG_ENDIAN, DICTIONARY};
use crate::EncodeOptions;
use crate::model::{Body, Task};
use crate::types::Axes;

/// The values of a block of at most this many bytes stay in the second cache.
const BLOCK: usize = 256 << 10;

/// A block's first rows have none above them, so a block with `axes` is as long as it can be.
pub(super) fn block_len<T: Word>(body: &Body, axes: Axes) -> usize {
    let usual = if axes == Axes::default() { BLOCK } else { usize::MAX };
    MAX_BLOCK_SYMBOLS.min(body.block_length(usual) / T::BYTES)
}

#[derive(Debug, Default)]
pub(super) struct Records {
    pub(super) writer: FormWriter,
    pub(super) table: Vec<u8>,
    reference: Vec<u8>,
    pub(super) scratch: Scratch,
}

impl Records {
    pub(super) fn start_table(&mut self, task: Task<'_>, flags: u8) -> &mut Self {
        self.table.clear();
        self.table.push(flags | if task.is_big_endian { BIG_ENDIAN } else { 0 });
        self
    }

    /// Starts a table with a dictionary of these `entries`. The code of its indices is yet to come.
    pub(super) fn start_with_dictionary<T: Word>(
        &mut self,
        task: Task<'_>,
        fitter: &mut Fitter<T>,
        entries: Numbers<'_, T>,
    ) {
        let fit = fitter.fit(task.options.kernel, &entries.view(), true);
        let form = self.stage(task.options, fitter, entries, fit);
        let Self { writer, table, scratch, .. } = self.start_table(task, DICTIONARY);
        writer.write_table(task.options, &form, table);
        put_varint(table, entries.elements.len() as u64);
        let start = table.len();
        table.resize(start + writer.room(0), 0);
        let size = writer.write_block(task.options.kernel, 0, scratch, &mut table[start..]);
        table.truncate(start + size);
    }

    /// Stages the blocks of `numbers`: by `fit`, unless its sample was misleading.
    pub(super) fn stage<T: Word>(
        &mut self,
        options: &EncodeOptions,
        fitter: &mut Fitter<T>,
        numbers: Numbers<'_, T>,
        fit: Fit<T>,
    ) -> Form<T> {
        let mut stage = |form: &Form<T>| {
            self.writer.clear();
            let mut bases = numbers.base.chunks(numbers.block);
            for elements in numbers.elements.chunks(numbers.block) {
                self.writer.stage(options.kernel, form, elements, bases.next().unwrap_or_default());
            }
            8.0 * self.writer.patch_size as f32 / numbers.elements.len() as f32
        };
        let patch_bits = stage(&fit.form);
        if patch_bits > fit.bits / 256.0 {
            let safe = fitter.fit(options.kernel, &numbers.view(), false);
            if safe.bits < fit.bits + patch_bits {
                stage(&safe.form);
                return safe.form;
            }
        }
        fit.form
    }

    /// Stages `indices` and ends the table, unless they should take `budget` bits each, or more.
    pub(super) fn stage_indices<I: Word>(
        &mut self,
        options: &EncodeOptions,
        fitter: &mut Fitter<I>,
        indices: Numbers<'_, I>,
        as_they_are: Option<Fit<I>>,
        budget: f32,
    ) -> bool {
        let fit = fitter.fit(options.kernel, &indices.view(), false);
        let fit = as_they_are
            .filter(|other| fit.form.is_orderless() || other.bits < fit.bits)
            .unwrap_or(fit);
        if fit.bits < budget {
            let form = self.stage(options, fitter, indices, fit);
            self.writer.write_table(options, &form, &mut self.table);
        }
        fit.bits < budget
    }

    /// Writes the table and the staged blocks, which hold `elements` of the input, a `block` in each.
    pub(super) fn push<T: Word>(
        &mut self,
        task: Task<'_>,
        (elements, block): (Range<usize>, usize),
        needs_base: bool,
        body: &mut Body,
    ) {
        let Self { writer, table, reference, .. } = self;
        let (start, block) = (elements.start * T::BYTES, block * T::BYTES);
        let input = &task.input[start..elements.end * T::BYTES];
        let push_coded = |body: &mut Body| {
            for (index, bytes) in input.chunks(block).enumerate() {
                reference.clear();
                if let Some(base) = task.base.filter(|_| needs_base) {
                    let start = start + index * block;
                    base.write_reference(start..start + bytes.len(), reference);
                }
                let room = reference.len() + writer.room(index);
                let Ok(()) =
                    body.push_block::<Infallible>((bytes, T::BYTES), room, |out, scratch| {
                        let (head, rest) = out.split_at_mut(reference.len());
                        head.copy_from_slice(reference);
                        Ok(head.len()
                            + writer.write_block(task.options.kernel, index, scratch, rest))
                    });
            }
        };
        if input.chunks(block).all(|bytes| is_run(bytes, T::BYTES))
            || !body.push_if_smaller(table, (0, input.len()), push_coded)
        {
            body.push_uncoded(input, T::BYTES, block);
        } else if needs_base {
            body.set_needs_base();
        }
    }
}
