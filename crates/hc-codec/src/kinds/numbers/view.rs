//! Numbers where they lie in the input, for sampling them without a copy.

use std::ops::Range;

use hc_block::raw::Word;

use crate::Dtype;
use crate::types::{Axes, Field};

/// What there is to code: little-endian elements in a row.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a, T: Word> {
    pub(super) dtype: Dtype,
    pub(super) elements: &'a [T::Bytes],
    /// As many, or none.
    pub(super) base: &'a [T::Bytes],
    pub(super) axes: Axes,
    /// The elements in a block.
    pub(super) block: usize,
}

impl<'a, T: Word> Numbers<'a, T> {
    /// For one block, with no base and no shape.
    pub(super) fn of(dtype: Dtype, elements: &'a [T::Bytes]) -> Self {
        Self { dtype, elements, base: &[], axes: Axes::default(), block: usize::MAX }
    }

    pub(super) fn part(&self, range: Range<usize>) -> Self {
        let base = self.base.get(range.clone()).unwrap_or_default();
        Self { elements: &self.elements[range], base, ..*self }
    }

    pub(super) fn view(&self) -> View<'a> {
        let Self { dtype, elements, base, axes, block } = *self;
        let base = (!base.is_empty()).then(|| bytemuck::cast_slice(base));
        View { base, axes, block, ..View::of(dtype, false, bytemuck::cast_slice(elements)) }
    }
}

/// What there is to fit for: one field of each record.
#[derive(Clone, Copy, Debug)]
pub(super) struct View<'a> {
    pub(super) field: Field,
    /// These start with the field of the first record.
    pub(super) bytes: &'a [u8],
    pub(super) base: Option<&'a [u8]>,
    /// The bytes of a record.
    pub(super) stride: usize,
    /// The numbers in all, and in a block.
    pub(super) len: usize,
    pub(super) block: usize,
    pub(super) axes: Axes,
}

impl<'a> View<'a> {
    /// Of numbers in a row, with no base and no shape.
    pub(super) fn of(dtype: Dtype, is_big_endian: bool, bytes: &'a [u8]) -> Self {
        let (field, stride) = (Field { dtype, is_big_endian, count: 1 }, dtype.size());
        let (len, axes) = (bytes.len() / stride, Axes::default());
        Self { field, bytes, base: None, stride, len, block: usize::MAX, axes }
    }

    pub(super) fn of_base(&self) -> Option<Self> {
        Some(Self { bytes: self.base?, base: None, ..*self })
    }

    #[inline]
    pub(super) fn get<T: Word>(&self, index: usize) -> T {
        let start = match self.field.count {
            1 => index * self.stride,
            count => index / count * self.stride + index % count * T::BYTES,
        };
        let mut word: T::Bytes = bytemuck::pod_read_unaligned(&self.bytes[start..][..T::BYTES]);
        if self.field.is_big_endian {
            bytemuck::bytes_of_mut(&mut word).reverse();
        }
        T::load(word)
    }

    /// Appends the first element of each run that has one of these `starts`, then the second of each,
    /// and so on. So whatever is done to neighbours is done to whole rows, in vectors.
    pub(super) fn draw<T: Word, const RUN: usize>(
        &self,
        starts: impl ExactSizeIterator<Item = usize>,
        sample: &mut Vec<u8>,
    ) {
        let (runs, before) = (starts.len(), sample.len());
        sample.resize(before + runs * RUN * T::BYTES, 0);
        let sample: &mut [T::Bytes] = bytemuck::cast_slice_mut(&mut sample[before..]);
        let is_plain = self.stride == self.field.size() && !self.field.is_big_endian;
        let plain = if is_plain { T::all(self.bytes) } else { &[] };
        for (run, start) in starts.enumerate() {
            match plain.get(start..).and_then(<[_]>::first_chunk::<RUN>) {
                Some(elements) => (0..RUN).for_each(|at| sample[at * runs + run] = elements[at]),
                None if start + RUN <= self.len => (0..RUN)
                    .for_each(|at| sample[at * runs + run] = self.get::<T>(start + at).store()),
                // Too few for a run are repeated.
                None => (0..RUN).for_each(|at| {
                    sample[at * runs + run] = self.get::<T>((start + at) % self.len).store()
                }),
            }
        }
    }
}
