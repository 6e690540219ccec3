//! Reading the records of a segment of numbers.

use std::ops::Range;

use hc_block::Kernel;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, Word, gather, refit, take_array, take_size};

use super::reader::FormCode;
use super::{BIG_ENDIAN, DICTIONARY, swap_bytes};
use crate::entropy::StreamDecoder;
use crate::model::{Code, History, Target, Workspace};
use crate::types::{Damage, UNKNOWN_FORM};

/// A block's indices in the dictionary.
#[derive(Debug, Default)]
struct Indices(Vec<u8>);

#[derive(Debug, Default)]
pub(super) struct NumberCode<T> {
    is_big_endian: bool,
    /// Empty, unless the blocks hold its indices. Then `elements` is the code of the dictionary itself.
    dictionary: Vec<u8>,
    elements: FormCode<T>,
    narrow: FormCode<u8>,
    wide: FormCode<u16>,
    /// With repeats, the code of the indices that are literals, in place of those two.
    literals: Option<StreamDecoder>,
}

impl<T: Word> Code for NumberCode<T> {
    fn read(
        &mut self,
        bytes: &mut &[u8],
        length: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        let [flags @ ..=3] = take_array(bytes)? else {
            return Err(UNKNOWN_FORM);
        };
        self.is_big_endian = flags & BIG_ENDIAN != 0;
        self.dictionary.clear();
        self.elements.read(bytes, length / T::BYTES, work)?;
        if flags & DICTIONARY == 0 {
            return if self.literals.is_none() { Ok(()) } else { Err(UNKNOWN_FORM) };
        }
        const BAD_SIZE: Damage = Damage("a dictionary is empty, or larger than its blocks");
        const BASE: Damage = Damage("a dictionary is predicted from the base");
        let count = take_size(bytes, (length / T::BYTES).min(MAX_BLOCK_SYMBOLS), BAD_SIZE)?;
        if count == 0 || self.elements.needs_base() {
            return Err(if count == 0 { BAD_SIZE } else { BASE });
        }
        refit(&mut self.dictionary, count * T::BYTES);
        self.elements.decode(bytes, 0..count, &mut self.dictionary, work)?;
        let width = if self.is_narrow() { 1 } else { 2 };
        if let Some(literals) = &mut self.literals {
            History::clear(work);
            return literals.read(bytes, (width, count as u32 - 1), count, &mut work.streams);
        }
        let needs_base = if self.is_narrow() {
            self.narrow.read(bytes, length / T::BYTES, work).map(|()| self.narrow.needs_base())
        } else {
            self.wide.read(bytes, length / T::BYTES, work).map(|()| self.wide.needs_base())
        };
        if needs_base? { Err(BASE) } else { Ok(()) }
    }

    fn decode(
        &self,
        bytes: &mut &[u8],
        Target { out, history, wanted, .. }: Target<'_>,
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        if self.is_big_endian && self.needs_base() {
            swap_bytes::<T>(&mut work.base);
        }
        let wanted = wanted.start / T::BYTES..wanted.end.div_ceil(T::BYTES);
        let (out, kernel) = (&mut out[history..], work.streams.kernel);
        let filled = match (&self.dictionary[..], &self.literals) {
            (_, Some(code)) => {
                let gather =
                    if self.is_narrow() { Self::gather::<u8> } else { Self::gather::<u16> };
                let len = out.len() / T::BYTES;
                History::replay(code, bytes, len, work, |indices| {
                    gather(self, kernel, indices, out)
                })?;
                0..len
            }
            ([], _) => self.elements.decode(bytes, wanted, out, work)?,
            _ if self.is_narrow() => self.look_up(&self.narrow, bytes, wanted, out, work)?,
            _ => self.look_up(&self.wide, bytes, wanted, out, work)?,
        };
        let filled = filled.start * T::BYTES..filled.end * T::BYTES;
        if self.is_big_endian {
            swap_bytes::<T>(&mut out[filled.clone()]);
        }
        Ok(filled)
    }

    fn needs_base(&self) -> bool {
        self.elements.needs_base()
    }

    fn heap_size(&self) -> usize {
        let codes = self.elements.heap_size() + self.narrow.heap_size() + self.wide.heap_size();
        let literals = self.literals.as_ref().map_or(0, StreamDecoder::heap_size);
        size_of::<Self>() + self.dictionary.capacity() + codes + literals
    }
}

impl<T: Word> NumberCode<T> {
    pub(super) fn new(has_repeats: bool) -> Self {
        Self { literals: has_repeats.then(StreamDecoder::default), ..Self::default() }
    }

    fn is_narrow(&self) -> bool {
        self.dictionary.len() <= 256 * T::BYTES
    }

    fn look_up<I: Word>(
        &self,
        code: &FormCode<I>,
        bytes: &mut &[u8],
        wanted: Range<usize>,
        out: &mut [u8],
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        let mut indices = std::mem::take(&mut work.buffers.get::<Indices>().0);
        indices.resize(out.len() / T::BYTES * I::BYTES, 0);
        let filled = code.decode(bytes, wanted, &mut indices, work)?;
        let part = &indices[filled.start * I::BYTES..filled.end * I::BYTES];
        let result =
            self.gather::<I>(work.streams.kernel, part, &mut out[filled.start * T::BYTES..]);
        *work.buffers.get() = Indices(indices);
        result.map(|()| filled)
    }

    /// Writes the entries of `indices` to the front of `out`.
    fn gather<I: Word>(
        &self,
        kernel: Kernel,
        indices: &[u8],
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let (indices, out) = (I::all(indices), bytemuck::cast_slice_mut(out));
        let is_sound =
            gather::<I, _>(kernel, indices, T::all(&self.dictionary), &mut out[..indices.len()]);
        if is_sound { Ok(()) } else { Err(Damage("an index lies beyond its dictionary")) }
    }
}
