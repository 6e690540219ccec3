//! Classes that widen with the magnitude: the sign, the bit length and the highest bits.
//!
//! The low bits follow each other as fields of varying width, lowest bit first.

use crate::Kernel;
use crate::word::{Word, precision};

/// The largest class of any value.
pub fn last_class<T: Word>() -> u8 {
    class(!(!T::ZERO >> 1))
}

#[inline(always)]
fn width_of<T: Word>(value: T) -> u32 {
    T::BITS
        - 1
        - precision::<T>()
        - (value.magnitude() | T::ONE << precision::<T>()).leading_zeros()
}

/// The class of `value`.
#[inline(always)]
pub fn class<T: Word>(value: T) -> u8 {
    let width = width_of(value);
    let range = T::of((width << precision::<T>()).into()).plus(value.magnitude() >> width);
    (range << 1).minus(value.sign()).get() as u8
}

/// The low bits that a value of `class` has.
#[inline(always)]
pub fn width<T: Word>(class: u8) -> u8 {
    (class >> (precision::<T>() + 1)).saturating_sub(1)
}

/// Writes only the classes of `values`, and returns the number of their low bits.
pub fn classify<T: Word>(kernel: Kernel, values: &[T], classes: &mut [u8]) -> usize {
    kernel.vectorised(
        #[inline(always)]
        move || {
            classes.iter_mut().zip(values).for_each(|(out, &value)| *out = class(value));
            classes.iter().map(|&class| u32::from(width::<T>(class))).sum::<u32>() as usize
        },
    )
}

/// The bytes that [`split`] needs for the low bits of `len` values.
pub fn room<T: Word>(len: usize) -> usize {
    len * T::BYTES + 64
}

/// Fields are packed this many at a time, in the first cache.
const BATCH: usize = 256;

/// The most bits that are written at once.
const WIDEST_PUT: u64 = 56;

/// Writes the classes and the low bits of `values`, and returns the size of the latter.
pub fn split<T: Word>(
    kernel: Kernel,
    values: &[T],
    classes: &mut [u8],
    low_bits: &mut [u8],
) -> usize {
    let out = &mut *classes;
    kernel.vectorised(
        #[inline(always)]
        move || out.iter_mut().zip(values).for_each(|(out, &value)| *out = class(value)),
    );
    kernel
        .pack_fields(values, classes, low_bits)
        .unwrap_or_else(|| pack_fields(kernel, values, classes, low_bits))
}

fn pack_fields<T: Word>(
    kernel: Kernel,
    values: &[T],
    classes: &[u8],
    low_bits: &mut [u8],
) -> usize {
    kernel.vectorised(
        #[inline(always)]
        move || {
            let (mut size, mut pending, mut filled) = (0, 0, 0);
            let mut put = |field: u64, width: u64| {
                (pending, filled) = (pending | field << filled, filled + width);
                low_bits[size..][..8].copy_from_slice(&u64::to_le_bytes(pending));
                size += filled as usize / 8;
                (pending, filled) = (pending >> (filled & !7), filled % 8);
            };
            let [mut now, mut next] = [&mut [[0; BATCH]; 2], &mut [[0; BATCH]; 2]];
            for (values, classes) in values.chunks(BATCH).zip(classes.chunks(BATCH)) {
                let classes = &classes[..values.len()];
                let mut widest = u64::from(width::<T>(classes.iter().copied().fold(0, u8::max)));
                if widest == 0 {
                    continue;
                }
                let ([fields, widths], mut len) = (&mut *now, values.len());
                for (at, (&value, &class)) in values.iter().zip(classes).enumerate().take(BATCH) {
                    widths[at] = width::<T>(class).into();
                    fields[at] = value.magnitude().get() & !(u64::MAX << widths[at]);
                }
                // Each put waits for the one before, so neighbours are joined first, in vectors.
                while 2 * widest <= WIDEST_PUT && len.is_multiple_of(2) {
                    let [fields, widths] =
                        now.each_ref().map(|all| &all.as_chunks::<2>().0[..len / 2]);
                    for (at, (&[low, high], &[first, second])) in
                        fields.iter().zip(widths).enumerate()
                    {
                        (next[0][at], next[1][at]) = (low | high << first, first + second);
                    }
                    (now, next, len, widest) = (next, now, len / 2, 2 * widest);
                }
                for (&field, &width) in now[0][..len].iter().zip(&now[1]) {
                    if T::BYTES == 8 && width > WIDEST_PUT {
                        put(field % (1 << 32), 32);
                        put(field >> 32, width - 32);
                    } else {
                        put(field, width);
                    }
                }
            }
            size + usize::from(filled > 0)
        },
    )
}

/// The inverse of [`split`], for classes up to [`last_class`]. Low bits beyond the end are zeros.
pub fn join<T: Word>(kernel: Kernel, classes: &[u8], low_bits: &[u8], out: &mut [T]) -> usize {
    let (done, mut position) = kernel.begin_join(classes, low_bits, out);
    for (out, &class) in out[done..].iter_mut().zip(&classes[done..]) {
        let (width, class) = (u32::from(width::<T>(class)), T::of(class.into()));
        let mut field = peek(low_bits, position);
        if T::BYTES == 8 && width > 56 {
            field = field % (1 << 32) + (peek(low_bits, position + 32) << 32);
        }
        let top = (class >> 1).minus(T::of((width << precision::<T>()).into()));
        *out = (top << width | T::of(field) & T::mask(width)) ^ T::ZERO.minus(class & T::ONE);
        position += width as usize;
    }
    position.div_ceil(8)
}

/// At least 57 bits from `position` on.
#[inline(always)]
fn peek(bytes: &[u8], position: usize) -> u64 {
    #[cold]
    fn padded(bytes: &[u8], start: usize) -> [u8; 8] {
        std::array::from_fn(|at| bytes.get(start + at).copied().unwrap_or(0))
    }
    let start = position / 8;
    let word = bytes.get(start..start + 8).and_then(|word| word.try_into().ok());
    u64::from_le_bytes(word.unwrap_or_else(|| padded(bytes, start))) >> (position % 8)
}
