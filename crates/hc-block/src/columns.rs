//! Between records and their columns.
//!
//! The columns lie one after another. Each has a field of every record, and `sizes` has the fields' bytes.

use crate::Kernel;

/// So many bytes of records stay in the first cache while each column visits them.
const TILE: usize = 16 << 10;

/// Calls `$function` with the size and the number of fields as constants, where they are few and alike.
/// Then the compiler makes shuffles of it.
macro_rules! if_uniform {
    ($sizes:expr, $function:ident $arguments:tt) => {
        if_uniform!($sizes, $function $arguments,
            1 2, 1 3, 1 4, 2 2, 2 3, 2 4, 4 2, 4 3, 4 4, 8 2, 8 3, 8 4)
    };
    ($sizes:expr, $function:ident $arguments:tt, $($size:literal $fields:literal),*) => {
        $(if $sizes == [$size; $fields] {
            return $function::<$size, $fields> $arguments;
        })*
    };
}

/// Fills `columns` from as many bytes of whole `records`.
pub fn split(kernel: Kernel, sizes: &[usize], records: &[u8], columns: &mut [u8]) {
    if_uniform!(sizes, split_uniform(kernel, records, columns));
    for_each_tile(sizes, records.len(), |size, from, to, rows| {
        copy_fields(size, rows, (&records[from.0..], from.1), (&mut columns[to..], size));
    });
}

/// The inverse of [`split`].
pub fn join(kernel: Kernel, sizes: &[usize], columns: &[u8], records: &mut [u8]) {
    if_uniform!(sizes, join_uniform(kernel, columns, records));
    for_each_tile(sizes, records.len(), |size, to, from, rows| {
        copy_fields(size, rows, (&columns[from..], size), (&mut records[to.0..], to.1));
    });
}

fn split_uniform<const SIZE: usize, const FIELDS: usize>(
    kernel: Kernel,
    records: &[u8],
    columns: &mut [u8],
) {
    let records = records.as_chunks::<SIZE>().0.as_chunks::<FIELDS>().0;
    let mut rest = columns.as_chunks_mut::<SIZE>().0;
    let columns: [_; FIELDS] =
        std::array::from_fn(|_| rest.split_off_mut(..records.len()).unwrap_or_default());
    kernel.vectorised(
        #[inline(always)]
        move || {
            let columns = columns.map(|column| &mut column[..records.len()]);
            for (row, record) in records.iter().enumerate() {
                (0..FIELDS).for_each(|field| columns[field][row] = record[field]);
            }
        },
    );
}

fn join_uniform<const SIZE: usize, const FIELDS: usize>(
    kernel: Kernel,
    columns: &[u8],
    records: &mut [u8],
) {
    let records = records.as_chunks_mut::<SIZE>().0.as_chunks_mut::<FIELDS>().0;
    kernel.vectorised(
        #[inline(always)]
        move || {
            let (all, rows) = (columns.as_chunks::<SIZE>().0, records.len());
            let columns: [_; FIELDS] = std::array::from_fn(|field| &all[field * rows..][..rows]);
            for row in 0..rows {
                (0..FIELDS).for_each(|field| records[row][field] = columns[field][row]);
            }
        },
    );
}

/// Gives `copy` a field's size, its first place among the records and their size, its first place
/// among the columns, and a number of rows.
fn for_each_tile(
    sizes: &[usize],
    length: usize,
    mut copy: impl FnMut(usize, (usize, usize), usize, usize),
) {
    let record: usize = sizes.iter().sum();
    let (rows, tile) = (length / record, (TILE / record).max(16));
    for first in (0..rows).step_by(tile) {
        let mut offset = 0;
        for &size in sizes {
            let in_columns = offset * rows + first * size;
            copy(size, (first * record + offset, record), in_columns, tile.min(rows - first));
            offset += size;
        }
    }
}

/// Copies `rows` fields of `size`, which is at least one, between places that are each a stride apart.
fn copy_fields(size: usize, rows: usize, from: (&[u8], usize), to: (&mut [u8], usize)) {
    #[inline(always)]
    fn copy(size: usize, rows: usize, from: (&[u8], usize), to: (&mut [u8], usize)) {
        // The last field may lack the rest of its stride.
        let (sources, source) = from.0.split_at((rows - 1) * from.1);
        let (targets, target) = to.0.split_at_mut((rows - 1) * to.1);
        target[..size].copy_from_slice(&source[..size]);
        for (target, source) in targets.chunks_exact_mut(to.1).zip(sources.chunks_exact(from.1)) {
            target[..size].copy_from_slice(&source[..size]);
        }
    }
    // A size that is known is one move.
    match size {
        1 => copy(1, rows, from, to),
        2 => copy(2, rows, from, to),
        4 => copy(4, rows, from, to),
        8 => copy(8, rows, from, to),
        16 => copy(16, rows, from, to),
        32 => copy(32, rows, from, to),
        _ => copy(size, rows, from, to),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_goes_to_its_column_and_back() {
        let uniform =
            [1, 2, 4, 8].into_iter().flat_map(|size| (2..=5).map(move |count| vec![size; count]));
        for sizes in uniform.chain([vec![7], vec![2, 32], vec![4, 1, 16, 8, 3, 2], vec![1, 2000]]) {
            let size: usize = sizes.iter().sum();
            for rows in [0, 1, 67, 40_000 / size] {
                let records = Vec::from_iter((0..rows * size).map(|at| (at * at % 251) as u8));
                let (mut expected, mut offset) = (Vec::<u8>::new(), 0);
                for &field in &sizes {
                    records.chunks(size).for_each(|it| expected.extend(&it[offset..][..field]));
                    offset += field;
                }
                for kernel in Kernel::available() {
                    let [mut columns, mut joined] = [(); 2].map(|()| vec![0; records.len()]);
                    split(kernel, &sizes, &records, &mut columns);
                    join(kernel, &sizes, &columns, &mut joined);
                    assert!(columns == expected && joined == records, "{sizes:?} on {kernel}");
                }
            }
        }
    }
}
