//! Cutting an array into stretches, each of which gets a form and a table.

use hc_block::raw::Word;

/// The bytes of a stretch, roughly. Its values stay in the second cache while its code is built.
const STRETCH: usize = 1 << 20;

/// Precision is judged for groups of this many elements, and a stretch of low precision has this many.
const GROUP: usize = 64;
const MIN_COARSE: usize = 8 * GROUP;

/// Low precision leaves this many more low bits zero.
const COARSE_BITS: u32 = 8;

fn any<T: Word>(elements: &[T::Bytes]) -> T {
    elements.iter().fold(T::ZERO, |any, &element| any | T::load(element))
}

/// The low bits that some of the sampled `runs` lack and others have, if that is so. A model has such
/// rows where training never touched what was stored in half precision.
pub(super) fn optional_bits<T: Word>(runs: impl Iterator<Item = T> + Clone) -> Option<T> {
    let zeros = runs.map(|any| any.get().trailing_zeros()).filter(|&zeros| zeros < T::BITS);
    let bits = zeros.clone().min()? + COARSE_BITS;
    (zeros.filter(|&zeros| zeros >= bits).count() > 1).then(|| T::mask(bits))
}

/// The length of the first stretch of `elements`: whole blocks, unless it ends where `optional` bits
/// come or go.
pub(super) fn first<T: Word>(elements: &[T::Bytes], block: usize, optional: Option<T>) -> usize {
    let stretches = (elements.len() * T::BYTES).div_ceil(STRETCH);
    let len = elements.len().div_ceil(stretches).next_multiple_of(block).min(elements.len());
    let Some(optional) = optional else { return len };
    let mut coarse_from = None;
    for (group, start) in elements[..len].chunks(GROUP).zip((0..).step_by(GROUP)) {
        let any = any::<T>(group);
        match coarse_from {
            Some(0) if any & optional != T::ZERO && start >= MIN_COARSE => return start,
            _ if any & optional != T::ZERO => coarse_from = None,
            Some(from @ 1..) if start + GROUP - from >= MIN_COARSE => return from,
            // Zeros are cheap in any stretch.
            None if any != T::ZERO => coarse_from = Some(start),
            _ => {}
        }
    }
    len
}
