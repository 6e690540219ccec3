//! Which columns an array's elements are cut into.

use hc_block::Kernel;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, Word, spread};

use super::{MAX_COLUMNS, MAX_RECORD};
use crate::Dtype;
use crate::kinds::numbers::view::View;
use crate::types::{Axes, Field, Shape, scattered};

/// Fewer records cannot pay for a table in each column.
const MIN_ROWS: usize = 64;

/// So many places of an axis or a sub-array are *few*.
const FEW_PLACES: usize = 16;

/// The bits by which numbers must be closer to those at their own place than to their neighbours, for
/// each place to be a column. Many places take long to try, and are often rows of a grid.
const FEW_DIFFER: f32 = 0.3;
const MANY_DIFFER: f32 = 1.5;

/// Few places of an axis are also tried if each is this many bits closer to the next record's than to any.
const SMOOTH: f32 = 1.0;

/// The records and the places in each that say how close they are.
const PAIRS: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) field: Field,
    /// Where it starts in a record.
    pub(super) offset: usize,
    /// The nearest earlier column of the same type, which it may be predicted from.
    pub(super) like: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Record {
    pub(super) columns: Vec<Column>,
    /// Of the fields, and of the whole.
    pub(super) sizes: Vec<usize>,
    pub(super) size: usize,
    /// Of the array of records.
    axes: Axes,
}

impl Record {
    /// Becomes the record of `input`, which has numbers like `element` unless `shape` has fields, and
    /// stands at `position`. Returns its whole records and the bytes before them, unless there are
    /// too few, or only one column.
    pub(super) fn find<'a>(
        &mut self,
        kernel: Kernel,
        (element, shape): (Field, &Shape),
        (position, input): (u64, &'a [u8]),
    ) -> Option<(usize, &'a [u8])> {
        let last_axis = [Field { count: shape.axes.0[0], ..element }];
        let (fields, axes) = match &shape.fields {
            Some(fields) => (&fields[..], shape.axes),
            None if last_axis[0].count <= MAX_COLUMNS => (&last_axis[..], shape.axes.outer()),
            None => return None,
        };
        let size = fields.iter().map(Field::size).fold(0, usize::saturating_add);
        let size = Some(size).filter(|size| (1..=MAX_RECORD).contains(size))?;
        let (lead, rest) = input.split_at_checked(shape.to_next(position, size))?;
        let records =
            Some(&rest[..rest.len() / size * size]).filter(|_| rest.len() / size >= MIN_ROWS)?;

        (self.size, self.axes) = (size, axes);
        self.columns.clear();
        let mut offset = 0;
        for (index, &field) in fields.iter().enumerate() {
            let room = (MAX_COLUMNS + index + 1).saturating_sub(self.columns.len() + fields.len());
            let whole = Column { field, offset, like: None };
            let view = self.view(&whole, records);
            if (2..=room).contains(&field.count)
                && has_unlike_places(kernel, &view, shape.fields.is_none())
            {
                let (one, width) = (Field { count: 1, ..field }, field.dtype.size());
                (0..field.count).for_each(|place| self.push(one, offset + place * width, false));
            } else {
                self.push(field, offset, fields.len() > MAX_COLUMNS);
            }
            offset += field.size();
        }
        self.sizes.clear();
        self.sizes.extend(self.columns.iter().map(|column| column.field.size()));
        (self.columns.len() > 1).then_some((lead.len(), records))
    }

    /// Where fields are too many, neighbours of one type `share` a column, and the last one takes the rest as bytes.
    fn push(&mut self, field: Field, offset: usize, share: bool) {
        let is_full = self.columns.len() == MAX_COLUMNS;
        match self.columns.last_mut() {
            Some(last) if share && Field { count: field.count, ..last.field } == field => {
                (last.field.count, last.like) = (last.field.count + field.count, None);
            }
            Some(last) if is_full => {
                let count = last.field.size() + field.size();
                (last.field, last.like) =
                    (Field { dtype: Dtype::U8, is_big_endian: false, count }, None);
            }
            _ => {
                let like = self.columns.iter().rposition(|column| column.field == field);
                self.columns.push(Column { field, offset, like });
            }
        }
    }

    /// The records in a block of about `length` bytes, or else of up to `most` that has a few thousand.
    pub(super) fn block_rows(&self, length: usize, most: usize) -> usize {
        let widest = self.columns.iter().map(|column| column.field.count).fold(1, usize::max);
        let enough = if self.axes == Axes::default() { 4096 } else { usize::MAX };
        let rows = (length / self.size).max(enough).min(most / self.size);
        rows.min(MAX_BLOCK_SYMBOLS / widest).max(1)
    }

    /// Of `column` among whole `records`.
    pub(super) fn view<'a>(&self, column: &Column, records: &'a [u8]) -> View<'a> {
        let Column { field, offset, like } = *column;
        View {
            field,
            bytes: &records[offset..],
            base: like.map(|like| &records[self.columns[like].offset..]),
            stride: self.size,
            len: records.len() / self.size * field.count,
            block: MAX_BLOCK_SYMBOLS,
            axes: self.axes.around(field.count),
        }
    }
}

/// Whether the places of a sub-array, or of a last `axis`, may be worth a column each.
fn has_unlike_places(kernel: Kernel, view: &View<'_>, is_axis: bool) -> bool {
    let [next, below, any] = match view.field.dtype.size() {
        1 => distances::<u8>(kernel, view),
        2 => distances::<u16>(kernel, view),
        4 => distances::<u32>(kernel, view),
        _ => distances::<u64>(kernel, view),
    };
    match view.field.count {
        ..=FEW_PLACES => below + FEW_DIFFER < next || is_axis && below + SMOOTH < any,
        _ => below + MANY_DIFFER < next,
    }
}

/// The spread between a number and the next one, the one at its place in the next record, and one far off.
fn distances<T: Word>(kernel: Kernel, view: &View<'_>) -> [f32; 3] {
    let count = view.field.count;
    // The sign of a float would hide its size.
    let mask = if view.field.dtype.mantissa_bits().is_some() { !T::ZERO >> 1 } else { !T::ZERO };
    let pairs = PAIRS.min(view.len / 8);
    let (mut differences, mut far) = ([[T::ZERO; PAIRS]; 3], T::ZERO);
    for (pair, index) in scattered(pairs, 1, view.len - count).enumerate() {
        let [own, next, below] = [0, 1, count].map(|step| view.get::<T>(index + step) & mask);
        for (all, other) in differences.iter_mut().zip([next, below, far]) {
            all[pair] = own.minus(other);
        }
        far = own;
    }
    differences.each_ref().map(|all| spread(kernel, &all[..pairs], T::ZERO))
}
