//! The header of a GGUF file, versions 2 and 3: counts, pairs of a key and a value, and the tensors.
//!
//! Nothing tells its length. So the parser asks for the least that the rest can take, and goes on from
//! its last whole item: the time is linear, and no byte of a tensor is read.

use super::fields::{Fields, Halt, name};
use super::ggml;
use crate::entries::{Entries, MAX_ENTRIES};
use crate::tensor::{MAX_AXES, Tensor, times_elements};

const MAX_HEADER: u64 = 100_000_000;
const MAX_DEPTH: usize = 16;
const DEFAULT_ALIGNMENT: u64 = 32;

/// The types of values that are more than bytes to skip.
const UINT32: u64 = 4;
const STRING: u64 = 8;
const ARRAY: u64 = 9;

/// The least bytes of a value of each type, of a pair, and of a tensor's entry.
const LEAST_VALUE: [u64; 13] = [1, 1, 2, 2, 4, 4, 4, 1, 8, 12, 8, 8, 8];
const LEAST_PAIR: u64 = 13;
const LEAST_ENTRY: u64 = 24;

/// Whether the file that `front` starts is big-endian, if it is one of these.
pub(super) fn byte_order(front: &[u8]) -> Option<bool> {
    match front.strip_prefix(b"GGUF")? {
        [2 | 3, 0, 0, 0, ..] => Some(false),
        [0, 0, 0, 2 | 3, ..] => Some(true),
        _ => None,
    }
}

#[derive(Debug, Default)]
pub(crate) struct Parser {
    /// Where the next item starts.
    offset: usize,
    alignment: u64,
    /// What is yet to come, in this order. Each open array has a type and a count, the innermost last.
    values: Vec<(u64, u64)>,
    pairs: u64,
    tensors: u64,
    /// Their places count from the start of the data.
    entries: Entries,
}

impl Parser {
    /// Goes on with `front`, which has grown since the last call, and lies at `start` of the input.
    pub(crate) fn resume(&mut self, front: &[u8], start: u64) -> Result<Entries, Halt> {
        let is_big_endian = byte_order(front) == Some(true);
        let mut fields = Fields { front, offset: self.offset, is_big_endian };
        loop {
            match self.item(&mut fields) {
                Ok(true) => self.offset = fields.offset,
                Ok(false) => return Ok(self.placed(start)),
                Err(Halt::Needs(end)) => {
                    let least = end.max(self.least_left().saturating_add(self.offset as u64));
                    let too_long = Halt::Flawed("it has over 100 MB");
                    return Err(if least > MAX_HEADER { too_long } else { Halt::Needs(least) });
                }
                Err(flaw) => return Err(flaw),
            }
        }
    }

    fn least_left(&self) -> u64 {
        let values = self.values.iter().map(|&(kind, count)| (LEAST_VALUE[kind as usize], count));
        let all = values.chain([(LEAST_PAIR, self.pairs), (LEAST_ENTRY, self.tensors)]);
        all.map(|(size, count)| size.saturating_mul(count)).fold(0, u64::saturating_add)
    }

    /// Reads one item, if any is left. It changes nothing unless that is whole.
    fn item(&mut self, fields: &mut Fields<'_>) -> Result<bool, Halt> {
        if self.offset == 0 {
            fields.bytes(8)?;
            (self.tensors, self.pairs) = (fields.number(8)?, fields.number(8)?);
            self.alignment = DEFAULT_ALIGNMENT;
            if self.tensors > MAX_ENTRIES as u64 {
                return Err(Halt::Flawed("it has over 250000 tensors"));
            }
        } else if let Some(&(kind, count)) = self.values.last() {
            self.value(fields, kind, count)?;
        } else if self.pairs > 0 {
            self.pair(fields)?;
        } else if self.tensors > 0 {
            self.entry(fields)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn pair(&mut self, fields: &mut Fields<'_>) -> Result<(), Halt> {
        let (key, kind) = (string(fields)?, value_type(fields)?);
        if key == b"general.alignment" {
            self.alignment = fields.number(4)?;
            if kind != UINT32 || !self.alignment.is_power_of_two() {
                return Err(Halt::Flawed("its alignment is no power of two"));
            }
        } else {
            self.values.push((kind, 1));
        }
        self.pairs -= 1;
        Ok(())
    }

    /// Skips some of the `count` values that the innermost array has left.
    fn value(&mut self, fields: &mut Fields<'_>, kind: u64, count: u64) -> Result<(), Halt> {
        let (skipped, inner) = match kind {
            STRING if count > 0 => (string(fields).map(|_| 1)?, None),
            ARRAY if count > 0 => (1, Some((value_type(fields)?, fields.number(8)?))),
            _ => (
                fields.bytes(count.saturating_mul(LEAST_VALUE[kind as usize])).map(|_| count)?,
                None,
            ),
        };
        self.values.pop();
        self.values.extend((skipped < count).then_some((kind, count - skipped)));
        self.values.extend(inner);
        if self.values.len() > MAX_DEPTH {
            return Err(Halt::Flawed("its arrays are nested over 16 deep"));
        }
        Ok(())
    }

    fn entry(&mut self, fields: &mut Fields<'_>) -> Result<(), Halt> {
        let (spelt, axes) = (string(fields)?, fields.number(4)?);
        let mut rest = Fields { front: fields.bytes(8 * axes + 12)?, offset: 0, ..*fields };
        let name = name(spelt);
        match tensor(&mut rest, axes) {
            Ok(tensor) => self.entries.tensors.push(Tensor { name, ..tensor }),
            Err(Halt::Flawed(reason)) => self.entries.flaws.push((name, reason)),
            Err(needs) => return Err(needs),
        }
        self.tensors -= 1;
        Ok(())
    }

    fn placed(&mut self, start: u64) -> Entries {
        let data_start =
            start.saturating_add((self.offset as u64).next_multiple_of(self.alignment));
        let mut entries = std::mem::take(&mut self.entries);
        entries.keep_within(u64::MAX - data_start);
        for Tensor { bytes, .. } in &mut entries.tensors {
            *bytes = data_start + bytes.start..data_start + bytes.end;
        }
        entries
    }
}

fn string<'a>(fields: &mut Fields<'a>) -> Result<&'a [u8], Halt> {
    let length = fields.number(8)?;
    fields.bytes(length)
}

fn value_type(fields: &mut Fields<'_>) -> Result<u64, Halt> {
    let kind = Some(fields.number(4)?).filter(|&kind| kind < LEAST_VALUE.len() as u64);
    kind.ok_or(Halt::Flawed("a value has an unknown type"))
}

/// The tensor of an entry's lengths, type and offset, as yet without a name.
fn tensor(fields: &mut Fields<'_>, axes: u64) -> Result<Tensor, Halt> {
    if axes > MAX_AXES as u64 {
        return Err(Halt::Flawed("it has over 64 axes"));
    }
    let mut shape = (0..axes).map(|_| fields.number(8)).collect::<Result<Box<[u64]>, _>>()?;
    // The file has the fastest axis first, and NumPy last.
    shape.reverse();
    let block = ggml::block(fields.number(4)?, fields.is_big_endian);
    let block = block.ok_or(Halt::Flawed("its type is unknown, and so is its size"))?;
    if !shape.last().unwrap_or(&1).is_multiple_of(block.values) {
        return Err(Halt::Flawed("its rows are not whole blocks"));
    }
    let start = fields.number(8)?;
    let end = times_elements(1, &shape)
        .and_then(|values| (values / block.values).checked_mul(block.size)?.checked_add(start));
    Ok(Tensor {
        name: Box::default(),
        type_name: block.type_name.into(),
        coding: block.coding,
        shape,
        bytes: start..end.ok_or(Halt::Flawed("no file can hold its shape"))?,
        is_big_endian: fields.is_big_endian,
        is_column_major: false,
    })
}
