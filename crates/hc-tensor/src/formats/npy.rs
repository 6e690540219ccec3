//! The header of a .npy file: a magic string, a version, a length, and a Python dictionary.

use std::ops::Range;

use super::descr::element;
use super::literal::Literal;
use crate::error::Error;
use crate::tensor::{MAX_AXES, Tensor, place};

/// NumPy itself reads 10,000 bytes unless it is told otherwise.
pub(super) const MAX_HEADER: u32 = 1 << 20;

const MAGIC: &[u8] = b"\x93NUMPY";

/// The start of the header's text, and its length.
pub(super) fn locate(front: &[u8]) -> Option<Result<(usize, u32), Error>> {
    Some(match *front.strip_prefix(MAGIC)? {
        [1, 0, a, b, ..] => Ok((10, u16::from_le_bytes([a, b]).into())),
        [2 | 3, 0, a, b, c, d, ..] => Ok((12, u32::from_le_bytes([a, b, c, d]))),
        _ => Err(Error::header("it is cut short, or of an unknown version of .npy")),
    })
}

pub(super) fn parse(header: &[u8], text: Range<usize>, data_start: u64) -> Result<Tensor, Error> {
    let text = match header[MAGIC.len()] {
        3 => str::from_utf8(&header[text]).map_err(Error::header)?.into(),
        _ => String::from_iter(header[text].iter().copied().map(char::from)),
    };
    let refuse = || Error::header("it is not a dictionary of a dtype, an order and a shape");
    let Some(Literal::Dictionary(items)) = Literal::parse(&text) else { return Err(refuse()) };
    let (mut descr, mut order, mut shape) = (None, None, None);
    for (key, value) in &items {
        *match key.text() {
            Some("descr") => &mut descr,
            Some("fortran_order") => &mut order,
            Some("shape") => &mut shape,
            _ => return Err(refuse()),
        } = Some(value);
    }
    let (Some(descr), Some(&Literal::Bool(is_column_major)), Some(shape @ Literal::Tuple(_))) =
        (descr, order, shape)
    else {
        return Err(refuse());
    };
    let shape = shape.lengths().ok_or_else(refuse)?;
    let axes = shape.len();
    if axes > MAX_AXES {
        return Err(Error::header(format_args!(
            "the array has over {MAX_AXES} axes: {axes} is over the limit of {MAX_AXES}"
        )));
    }
    let element = element(descr)?;
    Ok(Tensor {
        name: Box::default(),
        type_name: descr.text().map_or_else(|| descr.to_string().into(), Box::from),
        coding: element.coding(),
        bytes: place(data_start, element.size, &shape)?,
        shape: shape.into(),
        is_big_endian: element.is_big_endian,
        is_column_major,
    })
}
