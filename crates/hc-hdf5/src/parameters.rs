//! The filter's `cd_values`. Files hold them for good, so docs/hdf5.md specifies them.

use std::ffi::c_uint;

use hc_codec::{Description, Dtype, EncodeOptions, Symbols};

use crate::Result;

/// The most that HDF5 gives back.
pub(crate) const MAX_VALUES: usize = 256;

/// The user's values: the level, and room for later settings.
const SETTINGS: usize = 4;
const MAX_LEVEL: u8 = 19;

/// In the order of their numbers.
const DTYPES: [Dtype; 14] = {
    use Dtype::*;
    [U8, I8, U16, I16, U32, I32, U64, I64, F8E4M3, F8E5M2, F16, BF16, F32, F64]
};
const BIG_ENDIAN: u64 = 1 << 4;
const COUNT_SHIFT: u32 = 5;

/// Some numbers of one type in a row, within an element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Field {
    pub(crate) dtype: Dtype,
    pub(crate) is_big_endian: bool,
    pub(crate) count: u64,
}

impl Field {
    pub(crate) fn bytes(count: u64) -> Self {
        Self { dtype: Dtype::U8, is_big_endian: false, count }
    }

    fn to_number(self) -> Option<u64> {
        let dtype = DTYPES.iter().position(|&dtype| dtype == self.dtype)? as u64;
        Some((self.count << COUNT_SHIFT) | (u64::from(self.is_big_endian) * BIG_ENDIAN) | dtype)
    }

    fn from_number(number: u64) -> Option<Self> {
        let dtype = *DTYPES.get((number % BIG_ENDIAN) as usize)?;
        Some(Self { dtype, is_big_endian: number & BIG_ENDIAN != 0, count: number >> COUNT_SHIFT })
    }

    fn one_number(self) -> Description {
        Description::new(self.dtype).big_endian(self.is_big_endian)
    }
}

/// What each chunk holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) shape: Vec<u64>,
    pub(crate) fields: Vec<Field>,
}

impl Layout {
    /// Its numbers are packed as LEB128, since HDF5's tools expect 20 values at most, and h5py 16.
    fn to_values(&self) -> Option<Vec<c_uint>> {
        let mut numbers = vec![self.shape.len() as u64];
        numbers.extend(&self.shape);
        numbers.extend(self.fields.iter().map(|it| it.to_number()).collect::<Option<Vec<_>>>()?);
        let mut bytes = Vec::new();
        for mut number in numbers {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        }
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        Some(bytes.as_chunks().0.iter().map(|&four| c_uint::from_le_bytes(four)).collect())
    }

    fn from_values(values: &[c_uint]) -> Option<Self> {
        let bytes = Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
        let mut numbers = bytes.split_inclusive(|&byte| byte < 0x80).map(|digits| {
            digits.iter().rfold(0, |number, &digit| (number << 7) | u64::from(digit & 0x7F))
        });
        let axes = numbers.next()?.try_into().ok()?;
        let shape = numbers.by_ref().take(axes).collect();
        let fields = numbers.take_while(|&number| number != 0).map(Field::from_number);
        Some(Self { shape, fields: fields.collect::<Option<_>>()? })
    }

    fn description(&self) -> Option<Description> {
        let shape = self.shape.iter().copied();
        Some(match self.fields[..] {
            [] => return None,
            // An element that is an array is one more axis.
            [only] => {
                only.one_number().with_shape(shape.chain((only.count > 1).then_some(only.count)))
            }
            _ => {
                let fields = self.fields.iter().map(|it| it.one_number().with_shape([it.count]));
                Description::record(fields).with_shape(shape)
            }
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameters {
    level: u8,
    pub(crate) chunk_length: Option<u64>,
    pub(crate) layout: Option<Layout>,
}

impl Parameters {
    /// Fails on a setting that this release does not know. A layout that it cannot read is none.
    pub(crate) fn read(values: &[c_uint]) -> Result<Self> {
        let (settings, rest) = values.split_at(values.len().min(SETTINGS));
        let (&level, later) = settings.split_first().unwrap_or((&0, &[]));
        if later.iter().any(|&setting| setting != 0) {
            return Err(
                format!("the only setting is a level; {settings:?} needs a newer hc").into()
            );
        }
        let known = u8::try_from(level).ok().filter(|&level| level <= MAX_LEVEL);
        Ok(Self {
            level: known.ok_or_else(|| format!("levels are from 1 to {MAX_LEVEL}, not {level}"))?,
            chunk_length: Self::chunk_length(values),
            layout: rest.get(1..).and_then(Layout::from_values),
        })
    }

    /// All that a reader heeds, so that later settings leave files readable.
    pub(crate) fn chunk_length(values: &[c_uint]) -> Option<u64> {
        values.get(SETTINGS).filter(|&&length| length != 0).map(|&length| length.into())
    }

    /// What does not fit is left out, which costs only size.
    pub(crate) fn to_values(&self) -> Vec<c_uint> {
        let mut values = vec![0; SETTINGS];
        values[0] = self.level.into();
        values.push(self.chunk_length.and_then(|length| length.try_into().ok()).unwrap_or(0));
        let layout = self.layout.as_ref().and_then(Layout::to_values).unwrap_or_default();
        if values.len() + layout.len() <= MAX_VALUES {
            values.extend(layout);
        }
        values
    }

    pub(crate) fn options(&self) -> EncodeOptions {
        let options = EncodeOptions::new().symbols(Symbols::Auto).level(self.level);
        let description = self.layout.as_ref().and_then(Layout::description);
        description.into_iter().fold(options, EncodeOptions::describe)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_values_keep_their_meaning() -> Result<()> {
        // Two axes, 300 and 5; one >i2, then 32 of float32.
        let values = [9, 0, 0, 0, 195_000, 0x05_02_AC_02, 0x00_08_8C_33];
        let parameters = Parameters::read(&values)?;
        let expected = ">i2,32float32".parse::<Description>()?.with_shape([300, 5]);
        assert_eq!(parameters.layout.as_ref().and_then(Layout::description), Some(expected));
        assert_eq!((parameters.level, parameters.chunk_length), (9, Some(195_000)));
        assert_eq!(parameters.to_values(), values);
        Ok(())
    }

    #[test]
    fn a_senseless_layout_costs_only_size() -> Result<()> {
        let chunk = Vec::from_iter((0..4000_u32).map(|index| (index * index / 7) as u8));
        let words = [0, 1, 0x2C01_0001, 0x2C7F_7F02, 0x7FFF_FFFF, 0x2CFF_FFFF, u32::MAX];
        for (first, rest) in words.into_iter().flat_map(|first| words.map(|rest| (first, rest))) {
            let options = Parameters::read(&[0, 0, 0, 0, 0, first, rest, rest, 0x3333])?.options();
            let mut frame = Vec::new();
            hc_codec::Encoder::new(options).compress(&chunk, &mut frame)?;
            assert_eq!(hc_codec::decompress::<u8>(&frame)?, chunk);
        }
        Ok(())
    }
}
