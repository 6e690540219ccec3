//! Where the arrays lie in an input.

use std::ops::Range;

use crate::{Description, Dtype};

/// Arrays below this size share their segments and tables, up to [`SHARED`] bytes of them.
const SMALL: u64 = 64 << 10;
const SHARED: u64 = 1 << 20;

/// Less than this cannot pay for a segment of its own, and goes with the bytes around it.
const TINY: u64 = 512;

/// So does a crowd: this many arrays in a row that differ in type, each of less than these bytes.
const CROWD: (usize, u64) = (8, 16 << 10);

/// Some bytes of the input that are elements of one type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Array {
    pub(crate) bytes: Range<u64>,
    pub(crate) description: Description,
    pub(crate) base_offset: Option<u64>,
    is_boundary: bool,
}

impl Array {
    /// Little-endian elements at `bytes` of the input, which may end sooner.
    pub fn new(bytes: Range<u64>, dtype: Dtype) -> Self {
        Self::described(bytes, Description::new(dtype))
    }

    /// The same with all that is known of the array: its shape, and the fields of its records.
    pub fn described(bytes: Range<u64>, description: Description) -> Self {
        Self { bytes, description, base_offset: None, is_boundary: false }
    }

    /// No array, but a place where a segment ends, as at a call of [`set_arrays`](crate::Writer::set_arrays).
    /// It comes before any array that starts there.
    #[doc(hidden)]
    pub fn boundary(position: u64) -> Self {
        Self { is_boundary: true, ..Self::new(position..position, Dtype::U8) }
    }

    /// Whether each element has its highest byte first.
    pub fn big_endian(self, is_big_endian: bool) -> Self {
        Self { description: self.description.big_endian(is_big_endian), ..self }
    }

    /// Where the like array starts in the [base](crate::EncodeOptions::base).
    pub fn base_offset(self, offset: u64) -> Self {
        Self { base_offset: Some(offset), ..self }
    }

    fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        let nature = |Self { description: it, base_offset, .. }: &Self| {
            (it.dtype(), it.is_big_endian(), it.fields().cloned(), base_offset.is_some())
        };
        self.bytes.end == next.bytes.start
            && nature(self) == nature(next)
            && self.len().is_multiple_of(self.description.dtype().size() as u64)
    }
}

/// Both lists ascend, and have no overlaps.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    arrays: Vec<Array>,
    /// The same with the small ones joined.
    joined: Vec<Array>,
}

impl Layout {
    pub(crate) fn new(mut arrays: Vec<Array>) -> Self {
        arrays.sort_by_key(|array| array.bytes.start);
        let mut end = 0;
        arrays.retain_mut(|Array { bytes, description, base_offset, is_boundary }| {
            let dtype = description.dtype();
            let overlap = end.max(bytes.start) - bytes.start;
            let overlap = overlap.checked_next_multiple_of(dtype.size() as u64).unwrap_or(u64::MAX);
            bytes.start = bytes.start.saturating_add(overlap);
            *base_offset = base_offset.map(|offset| offset.saturating_add(overlap));
            end = if bytes.start < bytes.end { bytes.end } else { end };
            bytes.start < bytes.end || *is_boundary && overlap == 0
        });

        let (mut joined, mut is_open) = (Vec::<Array>::new(), false);
        for array in &arrays {
            let is_small = array.len() < SMALL && !array.is_boundary;
            match joined.last_mut() {
                Some(last)
                    if is_open
                        && is_small
                        && last.len() < SHARED
                        && last.is_continued_by(array) =>
                {
                    last.bytes.end = array.bytes.end;
                    last.description.forget_shape();
                }
                _ => joined.push(array.clone()),
            }
            is_open = is_small;
        }
        let rows = joined
            .chunk_by(|a, b| a.len().max(b.len()) < CROWD.1 && !a.is_boundary && !b.is_boundary)
            .filter(|row| row.len() < CROWD.0);
        let is_kept = |array: &&Array| array.len() >= TINY || array.is_boundary;
        let joined = rows.flatten().filter(is_kept).cloned().collect();
        Self { arrays, joined }
    }

    /// The arrays to code.
    pub(crate) fn len(&self) -> usize {
        self.joined.len()
    }

    /// The array to code that holds `position`, or else the next one.
    pub(crate) fn from(&self, position: u64) -> Option<&Array> {
        from(&self.joined, position)
    }

    pub(crate) fn starts_before(&self, position: u64) -> bool {
        self.arrays.first().is_some_and(|first| first.bytes.start < position)
    }

    /// How many of the bytes `range` belong to no array.
    pub(crate) fn outside_arrays(&self, range: Range<u64>) -> u64 {
        let first = self.arrays.partition_point(|array| array.bytes.end <= range.start);
        let arrays = self.arrays[first..].iter().take_while(|array| array.bytes.start < range.end);
        let inside = arrays.map(|it| it.bytes.end.min(range.end) - it.bytes.start.max(range.start));
        range.end - range.start - inside.sum::<u64>()
    }

    /// Where the byte at `position` has its like in the base, and up to where the next ones follow it.
    pub(crate) fn in_base(&self, position: u64) -> (Option<u64>, u64) {
        match from(&self.arrays, position) {
            Some(Array { bytes, base_offset, .. }) if bytes.contains(&position) => {
                (base_offset.map(|offset| offset.saturating_add(position - bytes.start)), bytes.end)
            }
            next => (Some(position), next.map_or(u64::MAX, |array| array.bytes.start)),
        }
    }
}

fn from(arrays: &[Array], position: u64) -> Option<&Array> {
    arrays.get(arrays.partition_point(|array| array.bytes.end <= position))
}
