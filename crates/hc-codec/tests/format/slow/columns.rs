//! "Segments of columns".

use super::cursor::Cursor;
use super::{Refusal, Seen, numbers, require};

struct Field {
    width: usize,
    count: usize,
    base: Option<usize>,
}

impl Field {
    fn size(&self) -> usize {
        self.width * self.count
    }
}

pub(super) struct Table {
    columns: Vec<(Field, numbers::Table)>,
    /// Of a record.
    size: usize,
}

impl Table {
    pub(super) fn read(cursor: &mut Cursor, served: u64, seen: &mut Seen) -> Result<Self, Refusal> {
        let (mut fields, mut size) = (Vec::<Field>::new(), 0);
        for index in 0..=cursor.integer(1)? as usize {
            let (width, back) = (cursor.integer(1)? as usize, cursor.integer(1)? as usize);
            require([1, 2, 4, 8].contains(&width), "a column's width is known")?;
            let count = cursor.varint()?;
            size += width as u128 * u128::from(count);
            let fits = count > 0 && size <= served.min(65_536).into();
            require(fits, "a field has numbers, and its record fits")?;
            let field = Field { width, count: count as usize, base: None };
            let is_like = |&base: &usize| fields[base].size() == field.size();
            let base = (back > 0).then(|| index.checked_sub(back).filter(is_like));
            let base = base.map(|base| base.ok_or("a base is an earlier column of the same size"));
            seen.insert(if count == 1 { "a column" } else { "a column of sub-arrays" });
            seen.extend(base.map(|_| "a column with a base"));
            fields.push(Field { base: base.transpose()?, ..field });
        }
        let (size, rows) = (size as usize, served / size as u64);
        let columns = fields.into_iter().map(|field| {
            let (has_base, length) = (field.base.is_some(), rows * field.size() as u64);
            numbers::Table::read(cursor, field.width, has_base, false, length, seen)
                .map(|table| (field, table))
        });
        Ok(Self { columns: columns.collect::<Result<_, _>>()?, size })
    }

    pub(super) fn read_block(
        &self,
        cursor: &mut Cursor,
        length: usize,
        seen: &mut Seen,
    ) -> Result<Vec<u8>, Refusal> {
        let (rows, mut columns) = (length / self.size, Vec::<Vec<u8>>::new());
        require(length.is_multiple_of(self.size), "a block is whole records")?;
        for (field, table) in &self.columns {
            require(
                rows * field.count <= 65_536,
                "a column has at most 65,536 numbers in a block",
            )?;
            let base = field.base.map_or(&[][..], |base| &columns[base]);
            cursor.align();
            columns.push(table.read_against(cursor, rows * field.size(), base, None, seen)?);
        }
        let record =
            |row| columns.iter().flat_map(move |all| all.chunks(all.len() / rows).nth(row));
        Ok((0..rows).flat_map(record).flatten().copied().collect())
    }
}
