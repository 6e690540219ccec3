//! Taking elements through a form, and writing the table and blocks that come of it.
//!
//! All blocks are staged before any is written, since the code depends on all their classes.

use std::ops::Range;

use hc_block::Kernel;
use hc_block::raw::{
    Scratch, Word, affine, differences, logarithmic, put_varint, sparse, subtract,
};

use super::form::{Classes, Form, Predictor, Tap, put_word};
use super::likeness::Likeness;
use super::rows;
use crate::EncodeOptions;
use crate::entropy::StreamEncoder;

/// Bytes, of which the first `len` are in use. The others stay initialised.
#[derive(Debug, Default)]
pub(super) struct Pile {
    pub(super) bytes: Vec<u8>,
    pub(super) len: usize,
}

impl Pile {
    fn room(&mut self, size: usize) -> &mut [u8] {
        if self.bytes.len() < self.len + size {
            self.bytes.resize(self.len + size, 0);
        }
        &mut self.bytes[self.len..][..size]
    }

    /// Keeps the first `size` bytes of the room.
    fn keep(&mut self, size: usize) -> Range<usize> {
        self.len += size;
        self.len - size..self.len
    }
}

/// Where a block's parts lie.
#[derive(Clone, Debug)]
struct Staged {
    head: Range<usize>,
    gaps: Range<usize>,
    classes: Range<usize>,
    low_bits: Range<usize>,
}

#[derive(Debug, Default)]
pub(super) struct FormWriter {
    blocks: Vec<Staged>,
    heads: Vec<u8>,
    gaps: Vec<u8>,
    classes: Pile,
    low_bits: Pile,
    /// The bytes that the staged blocks spend on patches.
    pub(super) patch_size: usize,
    values: Vec<u64>,
    others: Vec<u64>,
    base: Likeness,
    misfits: Vec<u16>,
    gap_code: StreamEncoder,
    class_code: StreamEncoder,
}

impl FormWriter {
    pub(super) fn clear(&mut self) {
        self.blocks.clear();
        self.heads.clear();
        self.gaps.clear();
        (self.classes.len, self.low_bits.len, self.patch_size) = (0, 0, 0);
    }

    /// Stages a block of 1 to 65,536 `elements`. `base` has as many, if the form needs them.
    pub(super) fn stage<T: Word>(
        &mut self,
        kernel: Kernel,
        form: &Form<T>,
        elements: &[T::Bytes],
        base: &[T::Bytes],
    ) {
        if self.stage_bare_floats(kernel, form, elements) {
            return;
        }
        let Self { heads, gaps, classes, low_bits, misfits, .. } = self;
        let (mut len, head_start, gaps_start) = (elements.len(), heads.len(), gaps.len());
        let (mut values, mut others) =
            (rows::<T>(&mut self.values, len), rows::<T>(&mut self.others, len));
        let base = if form.needs_base() { self.base.of(kernel, form, base) } else { &[] };
        misfits.clear();
        form.mapping.apply(kernel, elements, values, misfits);
        if form.predictor == Predictor::Base {
            subtract(kernel, values, base);
        } else {
            // A patch will replace it, so it may as well be cheap, and keep its neighbour cheap.
            for place in misfits.iter().map(|&place| usize::from(place)).filter(|&place| place > 0)
            {
                values[place] = values[place - 1];
            }
        }
        for _ in 0..form.predictor.order() {
            put_word(heads, differences(kernel, &values[..len], others));
            std::mem::swap(&mut values, &mut others);
        }
        for &Tap { lag, weight } in &*form.taps {
            let first = usize::from(lag).min(len);
            others[..first].copy_from_slice(&values[..first]);
            let like = if lag == 0 { base } else { &*values };
            weight.subtract(kernel, &values[first..len], like, &mut others[first..]);
            std::mem::swap(&mut values, &mut others);
        }
        affine(kernel, values, form.inverse(), T::ZERO.minus(form.centre).times(form.inverse()));
        if let Some(common) = form.common {
            len = sparse::remove(kernel, &mut values[..len], common, gaps);
        }

        let unmapped = misfits.len();
        if let Some(sole) = form.sole {
            for (value, place) in
                values[..len].iter_mut().zip(0..=u16::MAX).filter(|(value, _)| **value != sole)
            {
                *value = sole;
                misfits.push(place);
            }
        }
        let values = &mut values[..len.next_multiple_of(T::LANES)];
        let (class_size, size) = match form.classes {
            Classes::Even(even) => {
                // The rest of the last row gets low bits of zero.
                values[len..].fill(even.floor << even.bits);
                let size = even.size(len);
                if !even.split(kernel, values, classes.room(values.len()), low_bits.room(size)) {
                    even.note_misfits(kernel, values, misfits);
                }
                (len, size)
            }
            Classes::Logarithmic => {
                let room = low_bits.room(logarithmic::room::<T>(len));
                (len, logarithmic::split(kernel, &values[..len], classes.room(len), room))
            }
            Classes::Whole => {
                let room: &mut [T::Bytes] = bytemuck::cast_slice_mut(classes.room(len * T::BYTES));
                room.iter_mut().zip(values).for_each(|(out, value)| *out = value.store());
                (len * T::BYTES, 0)
            }
        };

        if form.common.is_some() {
            // These count only the values that were kept.
            let (mut places, mut passed) = (sparse::places(&gaps[gaps_start..]), 0);
            for misfit in &mut misfits[unmapped..] {
                let skipped =
                    usize::from(*misfit) - std::mem::replace(&mut passed, usize::from(*misfit) + 1);
                *misfit = places.nth(skipped).unwrap_or(0) as u16;
            }
        }
        misfits.sort_unstable();
        misfits.dedup();
        put_varint(heads, misfits.len() as u64);
        for &place in misfits.iter() {
            put_word(heads, place);
            put_word(heads, T::load(elements[usize::from(place)]));
        }
        self.patch_size += misfits.len() * (2 + T::BYTES);
        if form.common.is_some() {
            put_varint(heads, (gaps.len() - gaps_start) as u64);
        }
        self.blocks.push(Staged {
            head: head_start..heads.len(),
            gaps: gaps_start..gaps.len(),
            classes: classes.keep(class_size),
            low_bits: low_bits.keep(size),
        });
    }

    /// The same in one pass, for whole rows of floats that are only split, and all fit.
    fn stage_bare_floats<T: Word>(
        &mut self,
        kernel: Kernel,
        form: &Form<T>,
        elements: &[T::Bytes],
    ) -> bool {
        let (Some((even, shift)), len) = (form.bare_floats(), elements.len()) else { return false };
        let (classes, low_bits) = (self.classes.room(len), self.low_bits.room(even.size(len)));
        if !len.is_multiple_of(T::LANES)
            || !even.split_floats(kernel, shift, elements, classes, low_bits)
        {
            return false;
        }
        // No patches.
        self.heads.push(0);
        self.blocks.push(Staged {
            head: self.heads.len() - 1..self.heads.len(),
            gaps: 0..0,
            classes: self.classes.keep(len),
            low_bits: self.low_bits.keep(even.size(len)),
        });
        true
    }

    /// Builds the codes of the staged blocks, and appends the form and those.
    pub(super) fn write_table<T: Word>(
        &mut self,
        options: &EncodeOptions,
        form: &Form<T>,
        out: &mut Vec<u8>,
    ) {
        form.write(out);
        if form.common.is_some() {
            self.gap_code.fit(options.tuning(), 1, &self.gaps, out);
        }
        let classes = &self.classes.bytes[..self.classes.len];
        self.class_code.fit(options.tuning(), form.classes.alphabet().0, classes, out);
    }

    fn parts(&self, index: usize) -> [&[u8]; 4] {
        let Staged { head, gaps, classes, low_bits } = self.blocks[index].clone();
        [
            &self.heads[head],
            &self.gaps[gaps],
            &self.classes.bytes[classes],
            &self.low_bits.bytes[low_bits],
        ]
    }

    /// The bytes that [`Self::write_block`] needs.
    pub(super) fn room(&self, index: usize) -> usize {
        let [head, gaps, classes, low_bits] = self.parts(index);
        head.len() + self.gap_code.room(gaps) + self.class_code.room(classes) + low_bits.len()
    }

    /// The same as [`Self::write_block`], to the end of `out`.
    pub(super) fn append_block(
        &self,
        kernel: Kernel,
        index: usize,
        scratch: &mut Scratch,
        out: &mut Pile,
    ) -> Range<usize> {
        let size = self.write_block(kernel, index, scratch, out.room(self.room(index)));
        out.keep(size)
    }

    /// Writes the block that was staged as number `index`, and returns its size.
    pub(super) fn write_block(
        &self,
        kernel: Kernel,
        index: usize,
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> usize {
        let [head, gaps, classes, low_bits] = self.parts(index);
        out[..head.len()].copy_from_slice(head);
        let mut size = head.len();
        size += self.gap_code.encode(kernel, gaps, scratch, &mut out[size..]);
        size += self.class_code.encode(kernel, classes, scratch, &mut out[size..]);
        out[size..][..low_bits.len()].copy_from_slice(low_bits);
        size + low_bits.len()
    }
}
