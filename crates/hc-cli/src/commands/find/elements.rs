//! The type and the place of a file's tokens.

use std::cmp::Ordering;
use std::io::{BufRead, Read};

use anyhow::{Result, bail};
use hc_codec::{DecodeOptions, Description, Dtype, Error, Match, Reader, Search};
use hc_tensor::{Format, Layout, Scanner, Tensor};

use super::guess::{guess, holds_integers, is_text};
use crate::columns::plural;
use crate::commands::survey::{Survey, Tee};
use crate::status::usage;

/// The bytes at the start of a file whose values must bear out how they were coded.
const SAMPLE: usize = 1 << 16;

/// What the start of a file has to say of its tokens.
#[derive(Debug)]
pub(super) struct Front {
    layout: Option<Layout>,
    pub(super) declared: Option<Description>,
    sample: Vec<u8>,
    coded_as: Option<Dtype>,
}

impl Front {
    /// What it reads of `frames` is kept in `taken`.
    pub(super) fn read(
        frames: impl Read,
        taken: &mut Vec<u8>,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        let mut reader = Reader::new(Tee { from: frames, copy: taken }, options.clone().threads(1));
        let (mut sample, mut longest, mut coded_as) = (Vec::new(), 0, None);
        reader.fill_buf()?;
        let declared = reader.description();
        // The search meets a fault again, after it has given the matches before it.
        while let Ok(piece @ [_, ..]) = reader.fill_buf() {
            let length = piece.len().min(SAMPLE - sample.len());
            sample.extend_from_slice(&piece[..length]);
            // `auto` may code the first few bytes apart.
            if length > longest {
                (longest, coded_as) = (length, reader.coded_as());
            }
            reader.consume(length);
            if sample.len() == SAMPLE {
                break;
            }
        }
        let layout = match Scanner::new().read_from(sample.as_slice().chain(reader)) {
            Some(Err(hc_tensor::Error::Codec(error))) => return Err(error),
            layout => layout.and_then(Result::ok),
        };
        Ok(Self { layout, declared, sample, coded_as })
    }

    /// The array of a .npy or llm.c file, unless it is of records, which hold several.
    fn array(&self) -> Option<&Tensor> {
        let layout =
            self.layout.as_ref().filter(|it| matches!(it.format(), Format::Npy | Format::LlmC));
        layout?.tensors().first().filter(|array| !array.type_name().starts_with('['))
    }

    /// Whether it holds several arrays, which may start at any byte, as zip and safetensors files do.
    pub(super) fn is_container(&self) -> bool {
        self.sample.starts_with(b"PK\x03\x04") || (self.layout.is_some() && self.array().is_none())
    }

    pub(super) fn is_text(&self) -> bool {
        is_text(&self.sample)
    }

    pub(super) fn is_binary(&self) -> bool {
        !self.sample.is_empty() && !self.is_text()
    }

    /// `None` if neither the file nor `given` tells their type.
    pub(super) fn elements(&self, given: Option<&Description>) -> Result<Option<Elements>> {
        let told = match (self.array(), &self.declared) {
            (Some(array), _) => Some(Elements::of_array(array)?),
            (None, Some(declared)) if holds_integers(declared.dtype()) => {
                check_order(declared.is_fortran_order(), declared.shape().unwrap_or_default())?;
                Some(Elements::bare(declared, Origin::Frame))
            }
            _ => None,
        };
        let agrees = |told: &Elements, given: &Description| {
            told.dtype == given.dtype() && told.is_big_endian >= given.is_big_endian()
        };
        match (told, given, self.coded_as) {
            (Some(told), given, _) if given.is_none_or(|given| agrees(&told, given)) => {
                Ok(Some(told))
            }
            (Some(Elements { dtype, origin: Origin::Header, .. }), Some(given), _) => Err(usage(
                format!("its header says {dtype}, and --dtype says {given}; leave --dtype out"),
            )),
            (_, Some(given), _) => Ok(Some(Elements::bare(given, Origin::Option))),
            (_, None, Some(coded)) if !self.is_container() => Ok(guess(coded, &self.sample)?
                .map(|dtype| Elements::bare(&Description::new(dtype), Origin::Guess))),
            (_, None, _) => Ok(None),
        }
    }
}

/// What has told the type of the tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Header,
    /// It was declared when the file was compressed.
    Frame,
    Option,
    /// Only how the file was coded, which `auto` may have chosen.
    Guess,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Elements {
    pub(super) dtype: Dtype,
    offset: u64,
    /// How many there are, if a header says so. What follows them is not searched.
    pub(super) count: Option<u64>,
    is_big_endian: bool,
    pub(super) origin: Origin,
}

impl Elements {
    fn bare(description: &Description, origin: Origin) -> Self {
        let (dtype, is_big_endian) = (description.dtype(), description.is_big_endian());
        Self { dtype, offset: 0, count: None, is_big_endian, origin }
    }

    fn of_array(array: &Tensor) -> Result<Self> {
        let Some(dtype) = array.coded_as() else {
            bail!("tokens are integers, and its header says {:?}", array.type_name());
        };
        check_order(array.is_column_major(), array.shape())?;
        Ok(Self {
            dtype,
            offset: array.byte_range().start,
            count: Some(array.size() / dtype.size() as u64),
            is_big_endian: array.is_big_endian(),
            origin: Origin::Header,
        })
    }

    /// What the `survey` of the whole file shows to have been missed or misread.
    pub(super) fn objection(self, survey: &Survey) -> Option<String> {
        if self.origin == Origin::Frame && survey.description.is_none() {
            return Some(format!(
                "only its start is known to be {}; its frames differ",
                self.dtype
            ));
        }
        let end = self.offset + self.count? * self.dtype.size() as u64;
        let gap = plural(end.abs_diff(survey.original), "byte");
        match survey.original.cmp(&end) {
            Ordering::Equal => None,
            Ordering::Less => Some(format!("it ends {gap} before its array does")),
            Ordering::Greater => Some(format!(
                "not searched: {gap} after its first array; take joined files one at a time"
            )),
        }
    }

    /// `found`, a match of so many `tokens`, without what lies beyond the last element.
    pub(super) fn clip(self, mut found: Match<'_>, tokens: usize) -> Option<Match<'_>> {
        let Some(count) = self.count else { return Some(found) };
        let room = count.saturating_sub(found.passage_start) * self.dtype.size() as u64;
        found.passage = &found.passage[..room.min(found.passage.len() as u64) as usize];
        (found.start + tokens as u64 <= count).then_some(found)
    }

    pub(super) fn search(self, phrases: &[Vec<i128>]) -> Result<Search> {
        let encode = |tokens: &Vec<i128>| {
            let phrase = self.dtype.phrase(tokens.iter().copied());
            let mut phrase = phrase.map_err(|error| usage(error.to_string()))?;
            if self.is_big_endian {
                phrase.chunks_exact_mut(self.dtype.size()).for_each(<[u8]>::reverse);
            }
            Ok(phrase)
        };
        let phrases: Vec<_> = phrases.iter().map(encode).collect::<Result<_>>()?;
        Ok(Search::new(phrases)?.elements(self.dtype.size(), self.offset)?)
    }

    /// The tokens of `passage`.
    pub(super) fn values(self, passage: &[u8]) -> impl Iterator<Item = i128> {
        let is_signed = matches!(self.dtype, Dtype::I8 | Dtype::I16 | Dtype::I32 | Dtype::I64);
        passage.chunks_exact(self.dtype.size()).map(move |element| {
            let (bytes, append) = (element.iter(), |high, &byte| high << 8 | i128::from(byte));
            let value =
                if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
            let unused = 128 - 8 * element.len();
            if is_signed { value << unused >> unused } else { value }
        })
    }
}

fn check_order(is_column_major: bool, shape: &[u64]) -> Result<()> {
    if is_column_major && shape.iter().filter(|&&length| length > 1).count() > 1 {
        bail!("the array is stored by columns, so its rows cannot be searched; save it in C order");
    }
    Ok(())
}
