//! What a NumPy dtype consists of, from the `descr` of a .npy header.

use std::ffi::c_long;

use hc_codec::{Description, Dtype};

use super::literal::Literal;
use crate::error::Error;
use crate::tensor::{Coding, times_elements};

/// The most that the codec tells apart. A record of more goes as bytes.
const MAX_FIELDS: usize = 4096;

/// A type, or a sub-array of one.
#[derive(Debug)]
pub(super) struct Element {
    pub(super) size: u64,
    unit: Unit,
    pub(super) is_big_endian: bool,
}

#[derive(Debug)]
enum Unit {
    /// A string, padding, or a number that the codec does not know.
    Bytes,
    Number(Description),
    /// Its size, and the fields that have any.
    Record(u64, Vec<Element>),
}

impl Element {
    pub(super) fn coding(&self) -> Coding {
        let mut fields = Vec::new();
        match &self.unit {
            Unit::Number(number) => Coding::Numbers(number.clone()),
            Unit::Record(..) if self.size > 0 && self.flatten(&mut fields).is_some() => {
                Coding::Records(Description::record(fields))
            }
            _ => Coding::Unknown,
        }
    }

    /// Appends the fields that are no records. It gives up at [`MAX_FIELDS`], which bounds its time.
    fn flatten(&self, flat: &mut Vec<Description>) -> Option<()> {
        let unit = match &self.unit {
            Unit::Bytes => Description::new(Dtype::U8),
            Unit::Number(number) => number.clone(),
            Unit::Record(size, fields) => {
                return (0..self.size / size)
                    .flat_map(|_| fields)
                    .try_for_each(|it| it.flatten(flat));
            }
        };
        let count = self.size / unit.element_size() as u64;
        (flat.len() < MAX_FIELDS).then(|| flat.push(unit.with_shape([count])))
    }
}

const LONG: u64 = size_of::<c_long>() as u64;
const POINTER: u64 = size_of::<usize>() as u64;

/// The letters and names that stand for a kind and a size. NumPy writes none, but reads them all.
const ALIASES: [(&str, char, u64); 27] = [
    ("? bool bool_", 'b', 1),
    ("b byte int8", 'i', 1),
    ("h short int16", 'i', 2),
    ("i intc int32", 'i', 4),
    ("q longlong int64", 'i', 8),
    ("l long", 'i', LONG),
    ("n p int int_ intp", 'i', POINTER),
    ("B ubyte uint8", 'u', 1),
    ("H ushort uint16", 'u', 2),
    ("I uintc uint32", 'u', 4),
    ("Q ulonglong uint64", 'u', 8),
    ("L ulong", 'u', LONG),
    ("N P uint uintp", 'u', POINTER),
    ("e half float16", 'f', 2),
    ("f single float32", 'f', 4),
    ("d double float float64", 'f', 8),
    ("g longdouble float128", 'f', 16),
    ("F csingle complex64", 'c', 8),
    ("D cdouble complex complex128", 'c', 16),
    ("G clongdouble complex256", 'c', 32),
    ("M m datetime64 timedelta64", 'M', 8),
    ("c", 'S', 1),
    ("S a U V bytes bytes_ str str_ unicode void", 'S', 0),
    ("O object object_", 'O', 0),
    // NumPy knows these, and the small floats of `field`, once ml_dtypes is imported.
    ("int1 int2 int4 uint1 uint2 uint4", 'u', 1),
    ("bfloat16", 'E', 2),
    ("complex32 bcomplex32", 'c', 4),
];

/// `descr` is a type's string, a pair of a `descr` and a shape, or a list of fields.
pub(super) fn element(descr: &Literal<'_>) -> Result<Element, Error> {
    match descr {
        Literal::Text { value, .. } => of_string(value),
        Literal::Tuple(pair) if pair.len() == 2 => repeated(&pair[0], Some(&pair[1])),
        Literal::List(fields) => record(fields.iter().map(|field| match field.items() {
            Some([_name, descr, shape @ ..]) if shape.len() < 2 => repeated(descr, shape.first()),
            _ => Err(unknown(field)),
        })),
        _ => Err(unknown(descr)),
    }
}

fn unknown(descr: impl ToString) -> Error {
    let start = String::from_iter(descr.to_string().chars().take(60));
    Error::header(format_args!("the dtype {start:?} has no known size"))
}

fn repeated(descr: &Literal<'_>, shape: Option<&Literal<'_>>) -> Result<Element, Error> {
    let unit = element(descr)?;
    let Some(shape) = shape else { return Ok(unit) };
    let size = shape.lengths().and_then(|shape| times_elements(unit.size, &shape));
    Ok(Element { size: size.ok_or_else(|| unknown(shape))?, ..unit })
}

/// A header lists a record's padding too, as fields without a name.
fn record(fields: impl Iterator<Item = Result<Element, Error>>) -> Result<Element, Error> {
    let mut fields = fields.collect::<Result<Vec<_>, _>>()?;
    fields.retain(|field| field.size > 0);
    let size = fields.iter().try_fold(0_u64, |size, field| size.checked_add(field.size));
    let size = size.ok_or_else(|| Error::header("no file can hold its record"))?;
    Ok(Element { size, unit: Unit::Record(size, fields), is_big_endian: false })
}

/// One type, or a record as in `i4, (2,3)f8`.
fn of_string(text: &str) -> Result<Element, Error> {
    let mut is_in_shape = false;
    let fields = Vec::from_iter(text.trim_end().split_terminator(|letter| {
        is_in_shape = letter == '(' || is_in_shape && letter != ')';
        letter == ',' && !is_in_shape
    }));
    match fields[..] {
        [] => Err(unknown(text)),
        [only] => field(only),
        _ => record(fields.into_iter().map(field)),
    }
}

/// A type such as `<f4`, `>M8[ns]` or `double`, after a count or a shape if it has one.
fn field(text: &str) -> Result<Element, Error> {
    let name_start = text.find(|letter: char| letter.is_alphabetic() || letter == '?');
    let (front, name) = text.split_at(name_start.ok_or_else(|| unknown(text))?);
    let name = name.trim_end().split_once('[').map_or(name.trim_end(), |(name, _unit)| name);
    let alias = ALIASES.iter().find(|(names, ..)| names.split(' ').any(|known| known == name));
    let spelt = || match name.split_once('_') {
        Some(("float4" | "float6" | "float8", _)) => Some(('u', 1)),
        _ => Some((name.chars().next()?, name.get(1..)?.parse().ok()?)),
    };
    let kind_and_count = alias.map(|&(_, kind, count)| (kind, count)).or_else(spelt);
    if let Some(('O', _)) = kind_and_count {
        return Err(Error::header("the array holds pickled objects, which are never loaded"));
    }
    let sized = || {
        let (size, number) = kind_and_count.and_then(|(kind, count)| scalar(kind, count))?;
        let shape = match front.trim_matches(['<', '>', '|', '=', ' ']) {
            "" => Vec::new(),
            shape => Literal::parse(shape)?.lengths()?,
        };
        let is_big_endian = front.contains('>');
        let unit = number.map_or(Unit::Bytes, |it| Unit::Number(it.big_endian(is_big_endian)));
        Some(Element { size: times_elements(size, &shape)?, unit, is_big_endian })
    };
    sized().ok_or_else(|| unknown(text))
}

/// The bytes of an element, and what it is coded as.
fn scalar(kind: char, count: u64) -> Option<(u64, Option<Description>)> {
    let dtype = match (kind, count) {
        ('b' | 'u', 1) => Dtype::U8,
        ('u', 2) => Dtype::U16,
        ('u', 4) => Dtype::U32,
        ('u', 8) => Dtype::U64,
        ('i', 1) => Dtype::I8,
        ('i', 2) => Dtype::I16,
        ('i', 4) => Dtype::I32,
        ('i' | 'M' | 'm', 8) => Dtype::I64,
        ('f', 2) => Dtype::F16,
        ('E', 2) => Dtype::BF16,
        ('f', 4) => Dtype::F32,
        ('f', 8) => Dtype::F64,
        ('c', 8) => return Some((count, "complex64".parse().ok())),
        ('c', 16) => return Some((count, "complex128".parse().ok())),
        // The count is of characters, in UTF-32.
        ('U', _) => return Some((count.checked_mul(4)?, Some(Description::new(Dtype::U32)))),
        ('f' | 'c' | 'S' | 'a' | 'V', _) => return Some((count, None)),
        _ => return None,
    };
    Some((count, Some(Description::new(dtype))))
}
