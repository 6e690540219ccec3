//! What a dataset's chunks hold, as HDF5 tells it.

use std::ffi::c_int;

use hc_codec::Dtype;

use crate::library::{Hdf5, Id};
use crate::parameters::{Field, Layout, MAX_VALUES, Parameters};
use crate::{FILTER_ID, Result};

const H5T_INTEGER: c_int = 0;
const H5T_FLOAT: c_int = 1;
const H5T_BITFIELD: c_int = 4;
const H5T_COMPOUND: c_int = 6;
const H5T_ENUM: c_int = 8;
const H5T_ARRAY: c_int = 10;
const H5T_COMPLEX: c_int = 11;
const H5T_ORDER_BE: c_int = 1;
const H5T_SGN_2: c_int = 1;

const H5Z_FILTER_SHUFFLE: c_int = 2;
const H5Z_FILTER_FLETCHER32: c_int = 3;
const FLETCHER32_SIZE: u64 = 4;

/// No more fit in the parameters, where each takes a byte at least.
const MAX_FIELDS: u64 = 4 * MAX_VALUES as u64;

/// Puts the length and the layout of the chunks in the filter's parameters, in place of any that
/// were copied from another dataset.
pub(crate) fn record(hdf5: &Hdf5, properties: Id, datatype: Id) -> Result<()> {
    let pipeline = hdf5.pipeline(properties);
    let Some(place) = pipeline.iter().position(|filter| filter.id == FILTER_ID) else {
        return Ok(());
    };
    let shape = hdf5.chunk_shape(properties)?;
    let mut parameters = Parameters::read(&pipeline[place].values)?;
    let element_size = (hdf5.H5Tget_size)(datatype) as u64;
    let mut length = shape.iter().try_fold(element_size, |length, &axis| length.checked_mul(axis));
    let mut layout = numbers(hdf5, datatype).map(|fields| Layout { shape, fields });
    // The filter is given what those before it have made of a chunk.
    for earlier in &pipeline[..place] {
        match earlier.id {
            H5Z_FILTER_FLETCHER32 => length = length.and_then(|it| it.checked_add(FLETCHER32_SIZE)),
            H5Z_FILTER_SHUFFLE => layout = None,
            _ => (length, layout) = (None, None),
        }
    }
    (parameters.chunk_length, parameters.layout) = (length, layout);
    hdf5.set_values(properties, pipeline[place].flags, &parameters.to_values())
}

/// The fields of a type, unless it is text or otherwise has no numbers that the codec knows.
fn numbers(hdf5: &Hdf5, datatype: Id) -> Option<Vec<Field>> {
    let size = (hdf5.H5Tget_size)(datatype) as u64;
    let dtype = match (hdf5.H5Tget_class)(datatype) {
        H5T_INTEGER => integer(size, (hdf5.H5Tget_sign)(datatype) == H5T_SGN_2)?,
        H5T_BITFIELD => integer(size, false)?,
        H5T_FLOAT => float(size, (hdf5.H5Tget_ebias)(datatype))?,
        H5T_COMPOUND => return members(hdf5, datatype, size),
        H5T_ENUM | H5T_ARRAY | H5T_COMPLEX => {
            let (fields, part_size) = examine(hdf5, (hdf5.H5Tget_super)(datatype));
            return repeated(fields?, size.checked_div(part_size)?);
        }
        _ => return None,
    };
    let is_big_endian = (hdf5.H5Tget_order)(datatype) == H5T_ORDER_BE;
    Some(vec![Field { dtype, is_big_endian, count: 1 }])
}

/// The numbers and the size of a type that has just been opened. It closes it.
fn examine(hdf5: &Hdf5, datatype: Id) -> (Option<Vec<Field>>, u64) {
    let found = (numbers(hdf5, datatype), (hdf5.H5Tget_size)(datatype) as u64);
    (hdf5.H5Tclose)(datatype);
    found
}

/// In the order of memory. Padding, and each member that is not numbers, are bytes.
fn members(hdf5: &Hdf5, compound: Id, size: u64) -> Option<Vec<Field>> {
    let indices = 0..(hdf5.H5Tget_nmembers)(compound).try_into().ok()?;
    let offset = |index| (hdf5.H5Tget_member_offset)(compound, index) as u64;
    let mut places = Vec::from_iter(indices.map(|index| (offset(index), index)));
    places.sort_unstable();
    let (mut fields, mut end) = (Vec::new(), 0);
    for (offset, index) in places {
        let (numbers, size) = examine(hdf5, (hdf5.H5Tget_member_type)(compound, index));
        fields.push(Field::bytes(offset.checked_sub(end)?));
        fields.extend(numbers.unwrap_or_else(|| vec![Field::bytes(size)]));
        end = offset + size;
    }
    fields.push(Field::bytes(size.checked_sub(end)?));
    fields.retain(|field| field.count > 0);
    Some(fields)
}

fn repeated(fields: Vec<Field>, times: u64) -> Option<Vec<Field>> {
    match fields[..] {
        [only] => Some(vec![Field { count: only.count * times, ..only }]),
        _ => (fields.len() as u64 * times <= MAX_FIELDS).then(|| fields.repeat(times as usize)),
    }
}

fn integer(size: u64, is_signed: bool) -> Option<Dtype> {
    use Dtype::*;
    let dtypes = if is_signed { [I8, I16, I32, I64] } else { [U8, U16, U32, U64] };
    dtypes.into_iter().find(|dtype| dtype.size() as u64 == size)
}

fn float(size: u64, exponent_bias: usize) -> Option<Dtype> {
    match (size, exponent_bias) {
        (1, 7) => Some(Dtype::F8E4M3),
        (1, 15) => Some(Dtype::F8E5M2),
        (2, 15) => Some(Dtype::F16),
        (2, 127) => Some(Dtype::BF16),
        (4, 127) => Some(Dtype::F32),
        (8, 1023) => Some(Dtype::F64),
        _ => None,
    }
}
