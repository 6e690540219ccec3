//! What the encoder can use of an array's description.

use std::sync::Arc;

use super::description::Field;
use crate::Description;

/// Which numbers of the input are neighbours. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shape {
    /// Where the array starts in the input.
    pub(crate) start: u64,
    /// Of its elements, if they are records.
    pub(crate) fields: Option<Arc<[Field]>>,
    pub(crate) axes: Axes,
}

/// The lengths of the innermost axes, from the one that varies fastest, and then zeros. Axes of length 1
/// are left out, and so is the outermost, whose length makes no two elements neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Axes(pub(crate) [usize; 3]);

impl Shape {
    /// The parts of a complex number are an axis.
    pub(crate) fn of(description: &Description, start: u64) -> Self {
        let lengths = description.shape().unwrap_or_default().iter().filter(|&&length| length != 1);
        let lengths = lengths.map(|&length| usize::try_from(length).unwrap_or(0));
        let inner = lengths.clone().count().saturating_sub(1);
        let axes = match description.is_fortran_order() {
            true => Axes::new(lengths.take(inner)),
            false => Axes::new(lengths.rev().take(inner)),
        };
        match description.fields() {
            Some(fields) => Self { start, fields: Some(fields.clone()), axes },
            None => {
                let parts = description.element_size() / description.dtype().size();
                Self { start, fields: None, axes: axes.around(parts) }
            }
        }
    }

    /// The bytes from `position` of the input to the next start of a record or a row of `size`.
    pub(crate) fn to_next(&self, position: u64, size: usize) -> usize {
        let size = size as u64;
        ((size + self.start % size - position % size) % size) as usize
    }
}

impl Axes {
    pub(crate) fn new(mut lengths: impl Iterator<Item = usize>) -> Self {
        Self(std::array::from_fn(|_| lengths.next().unwrap_or(0)))
    }

    /// The same outside one more axis, of `length`.
    pub(crate) fn around(self, length: usize) -> Self {
        Self::new([length].into_iter().filter(|&length| length != 1).chain(self.0))
    }

    /// Those outside the innermost.
    pub(crate) fn outer(self) -> Self {
        Self::new(self.0.into_iter().skip(1))
    }

    /// How far apart neighbours lie along each next axis. It is 0 where there is none.
    pub(crate) fn strides(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().scan(1_usize, |stride, length| {
            *stride = stride.saturating_mul(length);
            Some(*stride)
        })
    }
}
