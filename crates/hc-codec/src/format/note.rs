//! Notes: what a frame says about its bytes, and a reader may skip.

use hc_block::raw::{put_varint, take, take_array, take_varint};

use crate::types::MAX_AXES;
use crate::{Description, Dtype};

/// The type of note that holds a [`Description`].
pub(super) const DESCRIPTION: u8 = 1;

const BIG_ENDIAN: u8 = 1;
const FORTRAN_ORDER: u8 = 2;
const HAS_SHAPE: u8 = 4;

/// From here on, the field of the type gives the size of a name, and not the number of a [`Dtype`].
const NAMED: u8 = 128;

/// The most bytes that a description adds to a frame, with its span.
pub(crate) const MAX_DESCRIPTION_SIZE: usize = 160 + 9 * MAX_AXES;

pub(super) fn write_description(description: &Description, out: &mut Vec<u8>) {
    if description.name().len() >= NAMED.into() {
        return write_description(&description.opaque(), out);
    }
    // A varint has 63 bits.
    let shape = description.shape().filter(|shape| shape.iter().all(|&axis| axis >> 63 == 0));
    let flags = (u8::from(description.is_big_endian()) * BIG_ENDIAN)
        | (u8::from(description.is_fortran_order()) * FORTRAN_ORDER)
        | (u8::from(shape.is_some()) * HAS_SHAPE);
    out.extend([DESCRIPTION, flags]);
    match description.name() {
        name if name == description.dtype().name() => out.push(description.dtype() as u8),
        name => out.extend([NAMED + name.len() as u8].iter().chain(name.as_bytes())),
    }
    shape.into_iter().flatten().for_each(|&axis| put_varint(out, axis));
}

/// `None` for another note, and for one that only a later release understands.
pub(crate) fn read_description(mut note: &[u8]) -> Option<Description> {
    let note = &mut note;
    let [DESCRIPTION, flags @ ..8, dtype] = take_array(note).ok()? else { return None };
    let description = match dtype.checked_sub(NAMED) {
        None => Description::new(Dtype::ALL.get(usize::from(dtype))?.0),
        Some(size) => str::from_utf8(take(note, size.into()).ok()?).ok()?.parse().ok()?,
    };
    let description =
        description.big_endian(flags & BIG_ENDIAN != 0).fortran_order(flags & FORTRAN_ORDER != 0);
    if flags & HAS_SHAPE == 0 {
        return Some(description);
    }
    let axes = std::iter::from_fn(|| (!note.is_empty()).then(|| take_varint(note).ok()));
    Some(description.with_shape(axes.collect::<Option<Vec<_>>>()?))
}
