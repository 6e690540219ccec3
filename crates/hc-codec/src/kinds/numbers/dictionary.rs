//! Numbering the distinct elements in ascending order.

use hashbrown::HashMap;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, Word, log2};

use super::form::put_word;
use crate::Dtype;

/// The entries of the cache before the hash map. Few elements share one, so it answers nearly always.
const CACHED: usize = 1 << 17;

/// So many indices are counted for each entry, at least.
const COUNTED: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Dictionary<T> {
    /// The distinct elements are first numbered in order of their first use.
    numbers: HashMap<T, u16>,
    distinct: Vec<T>,
    most: usize,
    /// Numbers that are only guesses, and may be left from another array.
    cache: Vec<u16>,
    sorted: Vec<(T, u16)>,
    counts: Vec<u32>,
    ranks: Vec<u16>,
    /// The distinct elements in ascending order.
    pub(super) entries: Vec<u8>,
    /// Each element's place among them: a byte, or two if there are more than 256.
    pub(super) indices: Vec<u8>,
}

impl<T: Word> Dictionary<T> {
    pub(super) fn len(&self) -> usize {
        self.distinct.len()
    }

    /// Whether the last array had too many distinct elements.
    pub(super) fn has_overflowed(&self) -> bool {
        self.distinct.len() > self.most
    }

    /// Returns `false`, and soon, if too few of `elements` repeat. There is at least one.
    pub(super) fn build(&mut self, dtype: Dtype, elements: &[T::Bytes]) -> bool {
        if !self.number(elements) {
            return false;
        }
        let Self { distinct, sorted, ranks, entries, indices, .. } = self;
        let top = if dtype.is_unsigned() { T::ZERO } else { T::ONE << (T::BITS - 1) };
        let flip = if dtype.mantissa_bits().is_some() { !top } else { T::ZERO };
        sorted.clear();
        sorted.extend(
            distinct
                .iter()
                .map(|&element| element ^ top ^ (element.sign() & flip))
                .zip(0..=u16::MAX),
        );
        sorted.sort_unstable_by_key(|&(key, _)| key);
        entries.clear();
        ranks.resize(1 << 16, 0);
        for (&(_, number), rank) in sorted.iter().zip(0..=u16::MAX) {
            ranks[usize::from(number)] = rank;
            put_word(entries, distinct[usize::from(number)]);
        }
        let ranks = &ranks[..1 << 16];
        for index in indices.as_chunks_mut().0 {
            *index = ranks[usize::from(u16::from_le_bytes(*index))].to_le_bytes();
        }
        if distinct.len() <= 256 {
            for start in (0..elements.len()).step_by(64) {
                let (mut narrow, len) = ([0; 64], 64.min(elements.len() - start));
                let wide = indices[2 * start..].as_chunks::<2>().0;
                narrow
                    .iter_mut()
                    .zip(wide)
                    .for_each(|(narrow, &wide)| *narrow = u16::from_le_bytes(wide) as u8);
                indices[start..][..len].copy_from_slice(&narrow[..len]);
            }
            indices.truncate(elements.len());
        }
        true
    }

    fn number(&mut self, elements: &[T::Bytes]) -> bool {
        self.most = MAX_BLOCK_SYMBOLS.min(elements.len() / 2);
        let Self { numbers, distinct, most, cache, indices, .. } = self;
        numbers.clear();
        distinct.clear();
        cache.resize(CACHED, 0);
        indices.resize(2 * elements.len(), 0);
        let (cache, indices) = (&mut cache[..CACHED], indices.as_chunks_mut().0);
        let mut done = 0;
        loop {
            done += look_up(&elements[done..], cache, distinct, &mut indices[done..]);
            let Some(element) = elements.get(done).map(|&element| T::load(element)) else {
                return true;
            };
            cache[slot(element, CACHED)] = *numbers.entry(element).or_insert_with(|| {
                distinct.push(element);
                (distinct.len() - 1) as u16
            });
            if distinct.len() > *most {
                return false;
            }
        }
    }

    /// The bits for each element if its index of two bytes is coded as it is, the table included.
    pub(super) fn bits(&mut self) -> f32 {
        let (indices, counts) = (u16::all(&self.indices), &mut self.counts);
        let stride = (indices.len() / (COUNTED * self.distinct.len())).saturating_sub(1) | 1;
        counts.clear();
        counts.resize(self.distinct.len(), 0);
        indices
            .iter()
            .step_by(stride)
            .for_each(|&index| counts[usize::from(u16::load(index))] += 1);
        let total = indices.len().div_ceil(stride) as f32;
        let bits = |&count: &u32| count as f32 * (log2(total) - log2(count as f32)).max(1.0);
        counts.iter().map(bits).sum::<f32>() / total
            + 0.03
            + 2.5 * counts.len() as f32 / indices.len() as f32
    }
}

/// Numbers `elements` up to the first that `cache` does not know, and returns how many that is.
#[inline(never)]
fn look_up<T: Word>(
    elements: &[T::Bytes],
    cache: &[u16],
    distinct: &[T],
    out: &mut [[u8; 2]],
) -> usize {
    let cache = &cache[..CACHED];
    let is_unknown = |(out, &element): (&mut [u8; 2], &T::Bytes)| {
        let number = cache[slot(T::load(element), CACHED)];
        *out = number.to_le_bytes();
        distinct.get(usize::from(number)) != Some(&T::load(element))
    };
    out.iter_mut().zip(elements).position(is_unknown).unwrap_or(elements.len())
}

/// A place for `element` among a power of two of `slots`.
#[inline]
pub(super) fn slot<T: Word>(element: T, slots: usize) -> usize {
    let folded = element.get() ^ element.get() >> 32;
    (folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - slots.ilog2())) as usize
}
