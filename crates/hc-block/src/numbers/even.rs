//! Classes of one size: the sign and the high bits of the magnitude.
//!
//! The low bits are dealt to the lanes of a 64-byte row, each of which is a stream of its own. So a row
//! is packed with two shifts, whatever the width of the fields.

use bytemuck::Zeroable;

use super::{Word, note_misfits};
use crate::Kernel;
use crate::kernel::prefetch_line;

/// Values are split this many at a time, in the first cache.
const BATCH: usize = 512;

/// 128 ranges of 2^`bits` magnitudes, the first of which is number `floor`.
///
/// The slices of its methods hold whole rows, of 65,536 values at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Even<T> {
    /// At most 8 fewer than `T` has.
    pub bits: u32,
    /// The least magnitude, shifted down by `bits`.
    pub floor: T,
}

impl<T: Word> Even<T> {
    /// The classes that every value fits.
    pub const WHOLE_RANGE: Self = Self { bits: T::BITS - 8, floor: T::ZERO };

    /// The bytes that the low bits of `len` values take.
    pub fn size(self, len: usize) -> usize {
        (len.div_ceil(T::LANES) * self.bits as usize).div_ceil(T::BITS as usize) * 64
    }

    #[inline(always)]
    fn range(self, value: T) -> T {
        (value.magnitude() >> self.bits).minus(self.floor)
    }

    /// Whether `value` has a class.
    #[inline(always)]
    pub fn fits(self, value: T) -> bool {
        self.range(value) >> 7 == T::ZERO
    }

    /// The class of a value that fits.
    #[inline(always)]
    pub fn class(self, value: T) -> u8 {
        (self.range(value) << 1).minus(value.sign()).get() as u8
    }

    /// Writes only the classes of `values`, which need not be whole rows. Returns how many do not fit.
    pub fn classify(self, kernel: Kernel, values: &[T], classes: &mut [u8]) -> usize {
        kernel.vectorised(
            #[inline(always)]
            move || {
                classes.iter_mut().zip(values).for_each(|(out, &value)| *out = self.class(value));
                values.iter().map(|&value| u32::from(!self.fits(value))).sum::<u32>() as usize
            },
        )
    }

    /// Writes the classes and low bits of `values`, and returns whether all fit.
    pub fn split(
        self,
        kernel: Kernel,
        values: &[T],
        classes: &mut [u8],
        low_bits: &mut [u8],
    ) -> bool {
        let parts = |value: T| (value.magnitude(), value.sign(), T::ZERO);
        kernel.vectorised(
            #[inline(always)]
            move || self.split_with(values, parts, classes, low_bits),
        )
    }

    /// The same for floats that are yet to be mapped, in one pass.
    pub fn split_floats(
        self,
        kernel: Kernel,
        shift: u32,
        elements: &[T::Bytes],
        classes: &mut [u8],
        low_bits: &mut [u8],
    ) -> bool {
        let parts = move |element| {
            let element = T::load(element);
            ((element & !T::ZERO >> 1) >> shift, element.sign(), element & T::mask(shift))
        };
        kernel.vectorised(
            #[inline(always)]
            move || self.split_with(elements, parts, classes, low_bits),
        )
    }

    /// Adds the places of the `values` that do not fit.
    pub fn note_misfits(self, kernel: Kernel, values: &[T], misfits: &mut Vec<u16>) {
        kernel.vectorised(
            #[inline(always)]
            move || note_misfits(values, move |value| !self.fits(value), misfits),
        );
    }

    /// `parts` gives an item's magnitude, its sign, and the bits that are lost.
    #[inline(always)]
    fn split_with<I: Copy>(
        self,
        items: &[I],
        parts: impl Fn(I) -> (T, T, T),
        classes: &mut [u8],
        low_bits: &mut [u8],
    ) -> bool {
        let (mut out, mask) = (low_bits.as_chunks_mut::<64>().0.iter_mut(), T::mask(self.bits));
        let mut store = |row: T::Row| {
            let Some(out) = out.next() else { return };
            let out: &mut [T::Bytes] = bytemuck::cast_slice_mut(out);
            out.iter_mut().zip(row.as_ref()).for_each(|(out, word)| *out = word.store());
        };
        let (mut pending, mut filled, mut lost) = (T::Row::zeroed(), 0, T::ZERO);
        for (items, classes) in items.chunks(BATCH).zip(classes.chunks_mut(BATCH)) {
            for (class, &item) in classes.iter_mut().zip(items) {
                let (magnitude, sign, dropped) = parts(item);
                let range = (magnitude >> self.bits).minus(self.floor);
                *class = (range << 1).minus(sign).get() as u8;
                lost = lost | range & !T::of(0x7F) | dropped;
            }
            for items in items.chunks_exact(T::LANES).filter(|_| self.bits > 0) {
                let mut fields = T::Row::zeroed();
                for (lane, (word, field)) in
                    pending.as_mut().iter_mut().zip(fields.as_mut()).enumerate()
                {
                    *field = parts(items[lane]).0 & mask;
                    *word = *word | *field << filled;
                }
                filled += self.bits;
                if filled >= T::BITS {
                    store(pending);
                    filled -= T::BITS;
                    for (word, &field) in pending.as_mut().iter_mut().zip(fields.as_ref()) {
                        *word = field >> (self.bits - filled);
                    }
                }
            }
        }
        if filled > 0 {
            store(pending);
        }
        lost == T::ZERO
    }

    /// The inverse of [`Self::split`], from row number `first` on.
    pub fn join(
        self,
        kernel: Kernel,
        classes: &[u8],
        low_bits: &[u8],
        first: usize,
        out: &mut [T],
    ) {
        let whole = |magnitude: T, class: T| magnitude ^ T::ZERO.minus(class & T::ONE);
        kernel.vectorised(
            #[inline(always)]
            move || self.join_with::<_, false>(classes, low_bits, first, whole, out),
        );
    }

    /// The inverse of [`Self::split_floats`], if [`Self::holds_floats`].
    pub fn join_floats(
        self,
        kernel: Kernel,
        shift: u32,
        classes: &[u8],
        low_bits: &[u8],
        first: usize,
        out: &mut [T::Bytes],
    ) {
        let whole =
            move |magnitude: T, class: T| (magnitude << shift | class << (T::BITS - 1)).store();
        kernel.vectorised(
            #[inline(always)]
            move || self.join_with::<_, true>(classes, low_bits, first, whole, out),
        );
    }

    /// Whether each of its magnitudes, shifted up, leaves the sign's bit free.
    pub fn holds_floats(self, shift: u32) -> bool {
        let largest = (!T::ZERO >> 1 >> shift >> self.bits).get();
        largest.checked_sub(127).is_some_and(|floor| self.floor.get() <= floor)
    }

    #[inline(always)]
    fn join_with<O, const IS_LAST: bool>(
        self,
        classes: &[u8],
        low_bits: &[u8],
        first: usize,
        whole: impl Fn(T, T) -> O,
        out: &mut [O],
    ) {
        let words = if self.bits == 0 { &[[0; 64]] } else { low_bits.as_chunks::<64>().0 };
        let (rows, mask) = (out.chunks_exact_mut(T::LANES), T::mask(self.bits));
        for ((out, classes), row) in rows.zip(classes.chunks_exact(T::LANES)).zip(first..) {
            if IS_LAST {
                // The output and the next block are rarely in a cache, and this loop has time to spare.
                prefetch_line(out.as_ptr().wrapping_byte_add(2048));
                prefetch_line(low_bits.as_ptr_range().end.wrapping_add(64 * (row - first)));
            }
            let start = row * self.bits as usize;
            let (word, shift) = (start / T::BITS as usize, start as u32 % T::BITS);
            let [low, high] = [word, (word + 1).min(words.len() - 1)].map(|word| words[word]);
            let (low, high, mut wide, mut magnitudes) =
                (T::all(&low), T::all(&high), T::Row::zeroed(), T::Row::zeroed());
            let (wide, magnitudes) = (wide.as_mut(), magnitudes.as_mut());
            for lane in 0..T::LANES {
                let high = T::load(high[lane]) << 1 << (T::BITS - 1 - shift);
                let field = (T::load(low[lane]) >> shift | high) & mask;
                wide[lane] = T::of(classes[lane].into());
                magnitudes[lane] = (wide[lane] >> 1).plus(self.floor) << self.bits | field;
            }
            out.iter_mut()
                .enumerate()
                .for_each(|(lane, out)| *out = whole(magnitudes[lane], wide[lane]));
        }
    }
}
