//! Encoding a segment of columns, stretch by stretch.

use std::convert::Infallible;
use std::ops::Range;

use hc_block::raw::{put_varint, refit, split_columns};

use super::record::Record;
use crate::format::MAX_COLUMNS_BLOCK;
use crate::kinds::numbers::encoder::{ColumnModel, NumberModel, StagedColumn};
use crate::kinds::numbers::view::View;
use crate::kinds::numbers::writer::Pile;
use crate::model::{Body, Estimate, Evidence, Model, Outcome, Task};
use crate::types::Field;
use crate::{Dtype, Error};

/// A block of this many bytes stays in the second cache, beside its columns.
const BLOCK: usize = 256 << 10;

/// A stretch has one table, and about this many bytes, or else this many records.
const STRETCH: usize = 2 << 20;
const STRETCH_ROWS: usize = 64 << 10;

/// About the bits that a column takes beside its classes' code and its elements.
const COLUMN_BITS: f32 = 160.0;

#[derive(Debug)]
pub(super) struct ColumnsModel {
    dtype: Dtype,
    record: Record,
    /// For each width.
    models: [Box<dyn ColumnModel>; 4],
    columns: Vec<u8>,
    table: Vec<u8>,
    /// Those of the columns, which follow the fields in it.
    tables: Vec<u8>,
    /// The coded blocks of the first column, then of the second, and where each lies.
    coded: Pile,
    parts: Vec<Range<usize>>,
}

impl Model for ColumnsModel {
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        let Evidence { kernel, input, shape, is_big_endian, position, .. } = *evidence;
        let element = Field { dtype: self.dtype, is_big_endian, count: 1 };
        let (_, records) = self.record.find(kernel, (element, shape), (position, input))?;
        let mut total = Estimate { uses_order: true, ..Estimate::default() };
        for column in &self.record.columns {
            let model = &mut self.models[column.field.dtype.size().ilog2() as usize];
            let estimate = model.estimate_column(kernel, &self.record.view(column, records));
            total.least += estimate.least + COLUMN_BITS;
            total.likely += estimate.likely + COLUMN_BITS;
        }
        Some(Estimate { most: total.likely, ..total })
    }

    fn encode(&mut self, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error> {
        let Task { options, input, shape, is_big_endian, .. } = task;
        let element = Field { dtype: self.dtype, is_big_endian, count: 1 };
        let place = (body.position(), input);
        let Some((lead, records)) = self.record.find(options.kernel, (element, shape), place)
        else {
            return Ok(Outcome::Declined { bits: f32::MAX });
        };
        let size = self.record.size;
        let rows = self.record.block_rows(BLOCK, body.block_length(MAX_COLUMNS_BLOCK));
        let stretches = records.len().div_ceil(STRETCH.max(STRETCH_ROWS * size));
        let stretch = records.len().div_ceil(stretches).next_multiple_of(rows * size);
        // A segment may start and end within a record.
        let store =
            |part: &[u8], body: &mut Body| part.chunks(BLOCK).for_each(|it| body.push_stored(it));
        store(&input[..lead], body);
        records.chunks(stretch).for_each(|records| self.write_stretch(task, records, rows, body));
        store(&input[lead + records.len()..], body);
        Ok(Outcome::Written)
    }
}

impl ColumnsModel {
    pub(super) fn new(dtype: Dtype) -> Self {
        let models: [Box<dyn ColumnModel>; 4] = [
            Box::new(NumberModel::<u8>::new(Dtype::U8)),
            Box::new(NumberModel::<u16>::new(Dtype::U16)),
            Box::new(NumberModel::<u32>::new(Dtype::U32)),
            Box::new(NumberModel::<u64>::new(Dtype::U64)),
        ];
        let (record, columns, table, tables, coded, parts) = Default::default();
        Self { dtype, record, models, columns, table, tables, coded, parts }
    }

    /// Writes one table, and blocks of so many `rows`.
    fn write_stretch(&mut self, task: Task<'_>, records: &[u8], rows: usize, body: &mut Body) {
        let (width, block) = (self.dtype.size(), rows * self.record.size);
        self.stage(task, records, rows);
        let (Self { table, coded, parts, .. }, blocks) = (self, records.len().div_ceil(block));
        let push_coded = |body: &mut Body| {
            for (index, original) in records.chunks(block).enumerate() {
                let parts = parts[index..].iter().step_by(blocks);
                let size = parts.clone().map(Range::len).sum();
                let Ok(()) =
                    body.push_block::<Infallible>((original, width), size, |mut out, _| {
                        for part in parts {
                            let room = out.split_off_mut(..part.len()).unwrap_or_default();
                            room.copy_from_slice(&coded.bytes[part.clone()]);
                        }
                        Ok(size)
                    });
            }
        };
        if !body.push_if_smaller(table, (0, records.len()), push_coded) {
            body.push_uncoded(records, width, block.next_multiple_of(BLOCK).min(MAX_COLUMNS_BLOCK));
        }
    }

    /// Makes the table, and codes the blocks of one column after another.
    fn stage(&mut self, task: Task<'_>, records: &[u8], block_rows: usize) {
        let Self { record, models, columns, table, tables, coded, parts, .. } = self;
        let (kernel, rows) = (task.options.kernel, records.len() / record.size);
        refit(columns, records.len());
        split_columns(kernel, &record.sizes, records, columns);
        table.clear();
        table.push((record.columns.len() - 1) as u8);
        coded.len = 0;
        parts.clear();
        for (index, column) in record.columns.iter().enumerate() {
            let (field, width) = (column.field, column.field.dtype.size());
            let place = |offset: usize| offset * rows..(offset + field.size()) * rows;
            if field.is_big_endian {
                columns[place(column.offset)].chunks_exact_mut(width).for_each(<[u8]>::reverse);
            }
            let view = View {
                base: column.like.map(|like| &columns[place(record.columns[like].offset)]),
                block: block_rows * field.count,
                axes: record.view(column, records).axes,
                ..View::of(field.dtype, false, &columns[place(column.offset)])
            };
            let task = Task { is_big_endian: field.is_big_endian, ..task };
            let StagedColumn { records, needs_base } =
                models[width.ilog2() as usize].stage_column(task, &view);
            let back = column.like.filter(|_| needs_base).map_or(0, |like| index - like);
            table.extend([width as u8, back as u8]);
            put_varint(table, field.count as u64);
            tables.extend_from_slice(&records.table);
            for block in 0..rows.div_ceil(block_rows) {
                parts.push(records.writer.append_block(kernel, block, &mut records.scratch, coded));
            }
        }
        table.append(tables);
    }
}
