//! Taking a block back through its form.

use std::ops::Range;

use hc_block::raw::{Weight, Word, affine, logarithmic, running_sum, sparse, take, take_size};

use super::form::{Classes, Form, MAX_ORDER, Predictor, Tap, take_word};
use super::likeness::Likeness;
use super::{rows, swap_bytes};
use crate::entropy::{Decoding, StreamDecoder};
use crate::model::Workspace;
use crate::types::Damage;

const TOO_MANY: Damage = Damage("a block has more gaps or patches than elements");

/// A block's values on their way.
#[derive(Debug, Default)]
struct Buffers {
    classes: Vec<u8>,
    gaps: Vec<u8>,
    values: Vec<u64>,
    others: Vec<u64>,
    base: Likeness,
}

/// A form, with the codes of its classes and gaps.
#[derive(Debug, Default)]
pub(super) struct FormCode<T> {
    form: Option<Form<T>>,
    classes: StreamDecoder,
    gaps: StreamDecoder,
}

impl<T: Word> FormCode<T> {
    pub(super) fn read(
        &mut self,
        bytes: &mut &[u8],
        elements: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        let form = self.form.insert(Form::read(bytes)?);
        if form.common.is_some() {
            self.gaps.read_fitted(bytes, (1, 0xFF), elements, &mut work.streams)?;
        }
        self.classes.read_fitted(bytes, form.classes.alphabet(), elements, &mut work.streams)
    }

    pub(super) fn needs_base(&self) -> bool {
        self.form.is_some_and(|form| form.needs_base())
    }

    pub(super) fn heap_size(&self) -> usize {
        self.classes.heap_size() + self.gaps.heap_size()
    }

    /// `out` has room for the block's 1 to 65,536 little-endian elements. Returns those that were
    /// filled in: `wanted` at least.
    pub(super) fn decode(
        &self,
        bytes: &mut &[u8],
        wanted: Range<usize>,
        out: &mut [u8],
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        let form = self.form.as_ref().ok_or(Damage("a coded block has no table"))?;
        let out: &mut [T::Bytes] = bytemuck::cast_slice_mut(out);
        let mut seeds = [T::ZERO; MAX_ORDER as usize];
        let seeds = &mut seeds[..form.predictor.order()];
        for seed in seeds.iter_mut() {
            *seed = take_word(bytes)?;
        }
        let patches = take_size(bytes, out.len(), TOO_MANY)?;
        let patches = take(bytes, patches * (2 + T::BYTES))?;

        let stands_alone = seeds.is_empty()
            && form.taps.is_empty()
            && form.common.is_none()
            && form.classes != Classes::Logarithmic;
        let rows = wanted.start / T::LANES * T::LANES
            ..wanted.end.next_multiple_of(T::LANES).min(out.len());
        let part = Rows { len: out.len(), range: if stands_alone { rows } else { 0..out.len() } };
        self.read_elements(form, seeds, bytes, &part, &mut out[part.range.clone()], work)?;
        for mut patch in patches.chunks_exact(2 + T::BYTES) {
            let place = out.get_mut(usize::from(take_word::<u16>(&mut patch)?));
            *place.ok_or(Damage("a patch lies beyond its block"))? =
                take_word::<T>(&mut patch)?.store();
        }
        Ok(part.range)
    }

    fn read_elements(
        &self,
        form: &Form<T>,
        seeds: &[T],
        bytes: &mut &[u8],
        part: &Rows,
        out: &mut [T::Bytes],
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        let Buffers { classes, gaps, values, others, base } = work.buffers.get();
        let (kernel, streams) = (work.streams.kernel, &mut work.streams);
        if let Some((even, shift)) =
            form.bare_floats().filter(|_| out.len().is_multiple_of(T::LANES))
        {
            classes.resize(out.len(), 0);
            self.classes.decode(bytes, part.place(), classes, streams)?;
            let low_bits = take(bytes, even.size(part.len))?;
            even.join_floats(kernel, shift, classes, low_bits, part.range.start / T::LANES, out);
            return Ok(());
        }

        let values = rows::<T>(values, out.len());
        if let Some(common) = form.common {
            gaps.resize(take_size(bytes, part.len, TOO_MANY)?, 0);
            self.gaps.decode(bytes, (gaps.len(), 0), gaps, streams)?;
            let len = sparse::count(kernel, gaps, part.len).ok_or(TOO_MANY)?;
            let (kept, others) = (Rows { len, range: 0..len }, rows(others, len));
            self.read_residuals(form, bytes, &kept, classes, others, streams)?;
            sparse::restore(kernel, others, common, gaps, values);
        } else {
            self.read_residuals(form, bytes, part, classes, values, streams)?;
        }
        affine(kernel, values, form.factor, form.centre);
        let base = match form.needs_base() {
            true => base.of(kernel, form, &T::all(&work.base)[part.range.clone()]),
            false => &[],
        };
        for &Tap { lag, weight } in form.taps.iter().rev() {
            match lag {
                0 => weight.add(kernel, values, base),
                _ => weight.add_lagged(kernel, values, lag.into()),
            }
        }
        seeds.iter().rev().for_each(|&seed| running_sum(kernel, values, seed));
        if form.predictor == Predictor::Base {
            Weight::WHOLE.add(kernel, values, base);
        }
        form.mapping.undo(kernel, values, out);
        Ok(())
    }

    /// `out` holds the rows of the part.
    fn read_residuals(
        &self,
        form: &Form<T>,
        bytes: &mut &[u8],
        part: &Rows,
        classes: &mut Vec<u8>,
        out: &mut [T],
        streams: &mut Decoding,
    ) -> Result<(), Damage> {
        let (kernel, count) = (streams.kernel, part.range.len());
        if form.classes == Classes::Whole {
            let out = bytemuck::cast_slice_mut(&mut out[..count]);
            self.classes.decode(bytes, part.place(), out, streams)?;
            if cfg!(target_endian = "big") {
                swap_bytes::<T>(out);
            }
            return Ok(());
        }
        classes.resize(out.len(), 0);
        self.classes.decode(bytes, part.place(), &mut classes[..count], streams)?;
        if let Classes::Even(even) = form.classes {
            let low_bits = take(bytes, even.size(part.len))?;
            even.join(kernel, classes, low_bits, part.range.start / T::LANES, out);
            return Ok(());
        }
        take(bytes, logarithmic::join(kernel, &classes[..count], bytes, out)).map(drop)
    }
}

/// Some of `len` values, from the start of a row on.
struct Rows {
    len: usize,
    range: Range<usize>,
}

impl Rows {
    fn place(&self) -> (usize, usize) {
        (self.len, self.range.start)
    }
}
