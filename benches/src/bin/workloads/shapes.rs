//! The workloads of arrays whose shape counts.

use anyhow::Result;
use hc_benches::stand_in;
use hc_codec::{Description, EncodeOptions, Symbols};

use crate::codec::{Path, on_path};
use crate::suite::Suite;

const ROW: usize = 256;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    // Each value is its neighbours' plane, plus noise.
    let noise = stand_in::<u8>("minilm-int8.u8", ROW * ROW)?;
    let mut grid = Vec::from_iter(noise.iter().map(|&byte| i32::from(byte as i8)));
    for lag in [ROW, 1] {
        (lag..grid.len()).for_each(|at| grid[at] = grid[at].wrapping_add(grid[at - lag]));
    }
    let numbers = Vec::from_iter(grid.iter().flat_map(|value| value.to_le_bytes()));
    let records = grid.iter().zip(&noise).zip(0_u64..).flat_map(|((value, &byte), time)| {
        [&(7 * time).to_le_bytes()[..], &value.to_le_bytes(), &[byte % 4]].concat()
    });
    let records = Vec::from_iter(records.take(13 << 14));
    let shaped = |dtype: &str, shape: [usize; 2]| {
        let description = dtype.parse::<Description>()?.with_shape(shape.map(|axis| axis as u64));
        anyhow::Ok(EncodeOptions::new().describe(description))
    };
    for (name, bytes, options) in [
        ("a grid", &numbers, shaped("int32", [ROW, ROW])?),
        ("records", &records, shaped("uint64,int32,uint8", [1 << 14, 1])?),
        ("records without a header", &records, EncodeOptions::new().symbols(Symbols::Auto)),
    ] {
        on_path(suite, name, bytes, &options, Path::Plain(Symbols::Numbers))?;
    }
    Ok(())
}
