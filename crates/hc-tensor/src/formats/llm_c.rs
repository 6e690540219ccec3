//! The header of a token file of llm.c: 256 integers, which start with a magic number, a version and
//! the count of tokens. The numbers are those of its `dev/data/data_common.py`.

use hc_codec::Dtype;

use crate::error::Error;
use crate::tensor::{Tensor, place};

const HEADER: usize = 1024;

fn tokens(front: &[u8]) -> Option<(&'static str, Dtype, u32)> {
    match front.as_chunks().0.first_chunk()?.map(u32::from_le_bytes) {
        [20_240_520, 1, count] => Some(("<u2", Dtype::U16, count)),
        [20_240_801, 7, count] => Some(("<u4", Dtype::U32, count)),
        _ => None,
    }
}

/// The end of the header, which has no text.
pub(super) fn locate(front: &[u8]) -> Option<(usize, u32)> {
    tokens(front).map(|_| (HEADER, 0))
}

pub(super) fn parse(header: &[u8], data_start: u64) -> Result<Tensor, Error> {
    let (type_name, dtype, count) = tokens(header).ok_or(Error::UnknownFormat)?;
    let shape = [count.into()];
    Ok(Tensor {
        name: Box::default(),
        type_name: type_name.into(),
        coding: dtype.into(),
        bytes: place(data_start, dtype.size() as u64, &shape)?,
        shape: shape.into(),
        is_big_endian: false,
        is_column_major: false,
    })
}
