//! "Notes": the description.

use super::Seen;
use super::cursor::Cursor;
use crate::frame::{Frame, Kind};

const ANY_LENGTH: u64 = (1 << 63) - 1;

/// Each name, NumPy's code for it, and its bytes. The first 14 have numbers.
const TYPES: [(&str, &str, u64); 19] = [
    ("uint8", "u1", 1),
    ("int8", "i1", 1),
    ("uint16", "u2", 2),
    ("int16", "i2", 2),
    ("uint32", "u4", 4),
    ("int32", "i4", 4),
    ("uint64", "u8", 8),
    ("int64", "i8", 8),
    ("float8_e4m3fn", "", 1),
    ("float8_e5m2", "", 1),
    ("float16", "f2", 2),
    ("bfloat16", "bfloat16", 2),
    ("float32", "f4", 4),
    ("float64", "f8", 8),
    ("bool", "b1", 1),
    ("complex64", "c8", 8),
    ("complex128", "c16", 16),
    ("datetime64", "M8", 8),
    ("timedelta64", "m8", 8),
];

#[derive(Debug, PartialEq)]
pub(crate) struct Described {
    pub(crate) name: String,
    pub(crate) element_size: u64,
    pub(crate) is_big_endian: bool,
    pub(crate) is_fortran_order: bool,
    pub(crate) shape: Option<Vec<u64>>,
}

/// `None` if the frame has none that the page explains.
pub(crate) fn description(frame: &Frame, seen: &mut Seen) -> Option<Described> {
    let first = frame.segments.first().filter(|segment| segment.kind == Kind::Note)?;
    let mut note = Cursor::new(&first.records[0].bytes);
    let &[1, flags @ 0..8, dtype] = note.bytes(3).ok()? else { return None };
    let name = match usize::from(dtype) {
        number @ ..128 => TYPES[..14].get(number)?.0,
        named => str::from_utf8(note.bytes(named - 128).ok()?).ok()?,
    };
    seen.insert(match (dtype, name.contains(',')) {
        (..128, _) => "a type by its number",
        (_, false) => "a type by its name",
        (_, true) => "a record",
    });
    let element_size = name.split_terminator(',').map(field_size).sum::<Option<u64>>()?;
    let mut shape = (flags & 4 != 0).then(Vec::new);
    while let Some(axes) = shape.as_mut().filter(|_| !note.is_empty()) {
        axes.push(note.varint().ok()?);
    }
    if let Some(axes) = &mut shape
        && let Some(open) = axes.iter().position(|&axis| axis == ANY_LENGTH)
    {
        seen.insert("an axis of any length");
        axes[open] = 1;
        let length: u64 = frame.segments.iter().map(|segment| segment.length()).sum();
        axes[open] = length / (element_size * axes.iter().product::<u64>());
    }
    let (is_big_endian, is_fortran_order) = (flags & 1 != 0, flags & 2 != 0);
    Some(Described { name: name.into(), element_size, is_big_endian, is_fortran_order, shape })
}

fn field_size(field: &str) -> Option<u64> {
    let (count, rest) = field.split_at(field.find(|letter: char| !letter.is_ascii_digit())?);
    let bare = rest.split('[').next()?;
    let is_it = |&&(name, code, _): &&(&str, &str, u64)| bare == name || bare == format!(">{code}");
    Some(count.parse().unwrap_or(1) * TYPES.iter().find(is_it)?.2)
}
