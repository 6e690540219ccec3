//! Reading the records of a segment of columns.

use std::ops::Range;

use hc_block::raw::{MAX_BLOCK_SYMBOLS, join_columns, refit, take_array, take_size};

use super::{MAX_COLUMNS, MAX_RECORD, MOST_KEPT};
use crate::kinds::numbers::code::NumberCode;
use crate::model::{Code, Target, Workspace};
use crate::types::{Damage, UNKNOWN_FORM};

/// A block's columns, one after another.
#[derive(Debug, Default)]
struct Columns(Vec<u8>);

#[derive(Debug)]
struct Column {
    width: usize,
    /// Where its field starts in a record, and where that of its base does.
    offset: usize,
    base: Option<usize>,
    code: Box<dyn Code>,
}

#[derive(Debug, Default)]
pub(super) struct ColumnsCode {
    columns: Vec<Column>,
    /// Of the fields, and of the whole record.
    sizes: Vec<usize>,
    size: usize,
}

impl Code for ColumnsCode {
    fn read(
        &mut self,
        bytes: &mut &[u8],
        length: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        if self.heap_size() > MOST_KEPT {
            self.columns.clear();
        }
        self.read_fields(bytes, length.min(MAX_RECORD))?;
        let rows = length / self.size;
        for (column, size) in self.columns.iter_mut().zip(&self.sizes) {
            column.code.read(bytes, rows * size, work)?;
            if column.code.needs_base() && column.base.is_none() {
                return Err(Damage("a column is predicted from a base, and has none"));
            }
        }
        Ok(())
    }

    fn decode(
        &self,
        bytes: &mut &[u8],
        Target { out, .. }: Target<'_>,
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        let rows = out.len() / self.size;
        let fits =
            |(column, size): (&Column, &usize)| rows * size <= column.width * MAX_BLOCK_SYMBOLS;
        if rows * self.size != out.len() || !self.columns.iter().zip(&self.sizes).all(fits) {
            return Err(Damage("a block is not whole records, or has too many for a column"));
        }
        let mut all = std::mem::take(&mut work.buffers.get::<Columns>().0);
        refit(&mut all, out.len());
        for (column, size) in self.columns.iter().zip(&self.sizes) {
            let (earlier, rest) = all.split_at_mut(column.offset * rows);
            if let Some(base) = column.base {
                earlier[base * rows..][..size * rows].clone_into(&mut work.base);
            }
            column.code.decode(bytes, Target::whole(&mut rest[..size * rows]), work)?;
        }
        join_columns(work.streams.kernel, &self.sizes, &all, out);
        *work.buffers.get() = Columns(all);
        Ok(0..out.len())
    }

    fn heap_size(&self) -> usize {
        self.columns.iter().map(|column| size_of::<Column>() + column.code.heap_size()).sum()
    }
}

impl ColumnsCode {
    /// Of a record of at most `most` bytes.
    fn read_fields(&mut self, bytes: &mut &[u8], most: usize) -> Result<(), Damage> {
        const BAD_FIELD: Damage = Damage("a field is empty, or its record too large");
        const BAD_BASE: Damage = Damage("a column's base is no earlier column of its size");
        let count = usize::from(take_array::<1>(bytes)?[0]) + 1;
        const { assert!(MAX_COLUMNS == 256) };
        self.columns.truncate(count);
        self.sizes.clear();
        self.size = 0;
        for index in 0..count {
            let [width @ (1 | 2 | 4 | 8), back] = take_array(bytes)?.map(usize::from) else {
                return Err(UNKNOWN_FORM);
            };
            let size = width * take_size(bytes, (most - self.size) / width, BAD_FIELD)?;
            if size == 0 {
                return Err(BAD_FIELD);
            }
            let base = (back > 0).then(|| {
                let base = index.checked_sub(back).filter(|&base| self.sizes[base] == size);
                base.map(|base| self.columns[base].offset).ok_or(BAD_BASE)
            });
            let (offset, base) = (self.size, base.transpose()?);
            match self.columns.get_mut(index) {
                Some(column) if column.width == width => {
                    (column.offset, column.base) = (offset, base)
                }
                Some(column) => *column = Column { width, offset, base, code: code_for(width) },
                None => self.columns.push(Column { width, offset, base, code: code_for(width) }),
            }
            self.sizes.push(size);
            self.size += size;
        }
        Ok(())
    }
}

fn code_for(width: usize) -> Box<dyn Code> {
    match width {
        1 => Box::<NumberCode<u8>>::default(),
        2 => Box::<NumberCode<u16>>::default(),
        4 => Box::<NumberCode<u32>>::default(),
        _ => Box::<NumberCode<u64>>::default(),
    }
}
