//! The header of a safetensors file: its length in 8 bytes, and a JSON object.
//!
//! The `safetensors` crate refuses a whole file for one flaw, and needs its length. Here each entry
//! stands or falls alone, so that the sound tensors of a flawed or partial file are still known.

use std::fmt;
use std::ops::Range;

use hc_codec::Dtype;
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::entries::{Entries, MAX_ENTRIES};
use crate::error::Error;
use crate::tensor::{Coding, MAX_AXES, Tensor, times_elements};

/// The format's own limit.
pub(super) const MAX_HEADER: u32 = 100_000_000;
/// Bounds the memory that an entry takes while it is parsed.
const MAX_ENTRY_TEXT: usize = 64 << 10;

/// The start of the header's text, and its length.
pub(super) fn locate(front: &[u8]) -> Option<(usize, u32)> {
    let (length, text) = front.split_first_chunk()?;
    let length = u32::try_from(u64::from_le_bytes(*length)).ok()?;
    // JSON allows space before the object, and before its first name.
    let marks = text.iter().take(length as usize).filter(|byte| !b" \t\r\n".contains(byte));
    let is_likely = length >= 2
        && text.len() >= 2
        && marks.zip([&b"{"[..], b"\"}"]).all(|(mark, allowed)| allowed.contains(mark));
    is_likely.then_some((8, length))
}

pub(super) fn parse(header: &[u8], text: Range<usize>, data_start: u64) -> Result<Entries, Error> {
    let mut json = serde_json::Deserializer::from_slice(&header[text]);
    let entries = json.deserialize_map(EntriesOf { header, data_start }).map_err(Error::header)?;
    json.end().map_err(Error::header)?;
    Ok(entries)
}

struct EntriesOf<'a> {
    header: &'a [u8],
    data_start: u64,
}

impl<'a> Visitor<'a> for EntriesOf<'a> {
    type Value = Entries;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of tensors")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Entries, M::Error> {
        let mut entries = Entries::default();
        while let Some((name, value)) = map.next_entry::<Box<str>, &RawValue>()? {
            let text = value.get();
            if &*name == "__metadata__" {
                let start = text.as_ptr().addr() - self.header.as_ptr().addr();
                entries.metadata = Some(start..start + text.len());
                continue;
            }
            if entries.tensors.len() + entries.flaws.len() == MAX_ENTRIES {
                return Err(de::Error::custom(format_args!("over {MAX_ENTRIES} tensors")));
            }
            match tensor(text, self.data_start) {
                Ok(tensor) => entries.tensors.push(Tensor { name, ..tensor }),
                Err(reason) => entries.flaws.push((name, reason)),
            }
        }
        Ok(entries)
    }
}

#[derive(Deserialize)]
struct Entry {
    dtype: Box<str>,
    shape: Box<[u64]>,
    data_offsets: [u64; 2],
}

/// The tensor that the JSON `text` describes, as yet without a name.
fn tensor(text: &str, data_start: u64) -> Result<Tensor, &'static str> {
    if text.len() > MAX_ENTRY_TEXT {
        return Err("its entry has over 64 KiB");
    }
    let Entry { dtype: type_name, shape, data_offsets: [start, end] } =
        serde_json::from_str(text).or(Err("its entry is not a dtype, a shape and two offsets"))?;
    if shape.len() > MAX_AXES {
        return Err("it has over 64 axes");
    }
    if start > end || end.checked_add(data_start).is_none() {
        return Err("its offsets are not a range of a file");
    }
    let (bits, coding) = element(&type_name).unzip();
    let fills = |total: u64| total.is_multiple_of(8) && total / 8 == end - start;
    if bits.is_some_and(|bits| !times_elements(bits, &shape).is_some_and(fills)) {
        return Err("its offsets disagree with its dtype and shape");
    }
    Ok(Tensor {
        name: Box::default(),
        type_name,
        coding: coding.unwrap_or_default(),
        shape,
        bytes: data_start + start..data_start + end,
        is_big_endian: false,
        is_column_major: false,
    })
}

/// The bits of an element of a known type, and what it is coded as.
fn element(type_name: &str) -> Option<(u64, Coding)> {
    let dtype = match type_name {
        "F4" => return Some((4, Coding::Unknown)),
        "F6_E2M3" | "F6_E3M2" => return Some((6, Coding::Unknown)),
        "C64" => return Some((64, Coding::Numbers("complex64".parse().ok()?))),
        "BOOL" | "U8" | "F8_E8M0" => Dtype::U8,
        "I8" => Dtype::I8,
        "F8_E4M3" | "F8_E4M3FNUZ" => Dtype::F8E4M3,
        "F8_E5M2" | "F8_E5M2FNUZ" => Dtype::F8E5M2,
        "U16" => Dtype::U16,
        "I16" => Dtype::I16,
        "F16" => Dtype::F16,
        "BF16" => Dtype::BF16,
        "U32" => Dtype::U32,
        "I32" => Dtype::I32,
        "F32" => Dtype::F32,
        "U64" => Dtype::U64,
        "I64" => Dtype::I64,
        "F64" => Dtype::F64,
        _ => return None,
    };
    Some((8 * dtype.size() as u64, dtype.into()))
}
