//! The loops for numbers that carry a value from lane to lane.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::vector;
use crate::word::{Word, precision};

/// The rows that pass one stage of a loop before any starts the next. The CPU overlaps only short stages.
const BATCH: usize = 32;

/// Picks the 16-, 32- or 64-bit form of an intrinsic.
macro_rules! by_word {
    ($two:ident | $four:ident | $eight:ident $arguments:tt) => {
        match T::BYTES {
            2 => $two $arguments as _,
            4 => $four $arguments as _,
            _ => $eight $arguments as _,
        }
    };
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn all<T: Word>(value: u64) -> __m512i {
    match T::BYTES {
        1 => _mm512_set1_epi8(value as i8),
        _ => by_word!(_mm512_set1_epi16 | _mm512_set1_epi32 | _mm512_set1_epi64(value as _)),
    }
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn add<T: Word>(a: __m512i, b: __m512i) -> __m512i {
    match T::BYTES {
        1 => _mm512_add_epi8(a, b),
        _ => by_word!(_mm512_add_epi16 | _mm512_add_epi32 | _mm512_add_epi64(a, b)),
    }
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn shift_left<T: Word>(lanes: __m512i, bits: __m512i) -> __m512i {
    by_word!(_mm512_sllv_epi16 | _mm512_sllv_epi32 | _mm512_sllv_epi64(lanes, bits))
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn shift_right<T: Word>(lanes: __m512i, bits: u32) -> __m512i {
    let bits = all::<T>(bits.into());
    by_word!(_mm512_srlv_epi16 | _mm512_srlv_epi32 | _mm512_srlv_epi64(lanes, bits))
}

/// All ones in each lane whose top bit is set.
#[inline]
#[target_feature(enable = "avx512bw")]
fn signs<T: Word>(lanes: __m512i) -> __m512i {
    let bits = all::<T>(u64::from(T::BITS) - 1);
    by_word!(_mm512_srav_epi16 | _mm512_srav_epi32 | _mm512_srav_epi64(lanes, bits))
}

/// The last lane in every lane.
#[inline]
#[target_feature(enable = "avx512vbmi")]
fn last<T: Word>(lanes: __m512i) -> __m512i {
    _mm512_permutexvar_epi8(bytes!(|at| 64 - T::BYTES + at % T::BYTES), lanes)
}

/// The sum of each lane and those before it: by doubling shifts in each quarter, and then of the quarters.
#[inline]
#[target_feature(enable = "avx512vbmi")]
fn sums<T: Word>(mut lanes: __m512i) -> __m512i {
    if T::BYTES <= 1 {
        lanes = add::<T>(lanes, _mm512_bslli_epi128::<1>(lanes));
    }
    if T::BYTES <= 2 {
        lanes = add::<T>(lanes, _mm512_bslli_epi128::<2>(lanes));
    }
    if T::BYTES <= 4 {
        lanes = add::<T>(lanes, _mm512_bslli_epi128::<4>(lanes));
    }
    lanes = add::<T>(lanes, _mm512_bslli_epi128::<8>(lanes));
    let before_quarter = bytes!(|at| 64 + at / 16 * 16 - T::BYTES + at % T::BYTES);
    let before_half = bytes!(|at| 32 - T::BYTES + at % T::BYTES);
    let odd_quarters = 0xFFFF_0000_FFFF_0000;
    lanes = add::<T>(lanes, _mm512_maskz_permutexvar_epi8(odd_quarters, before_quarter, lanes));
    add::<T>(lanes, _mm512_maskz_permutexvar_epi8(u64::MAX << 32, before_half, lanes))
}

/// The first 64 of `bytes`, padded with zeros.
#[inline]
#[target_feature(enable = "avx512bw")]
fn window(bytes: &[u8]) -> __m512i {
    match bytes.first_chunk() {
        Some(&bytes) => vector(bytes),
        // SAFETY: the mask selects `bytes` only.
        None => unsafe { _mm512_maskz_loadu_epi8((1 << bytes.len()) - 1, bytes.as_ptr().cast()) },
    }
}

/// A lane for each of the first logarithmic `classes`, and one for the width of its field.
#[inline]
#[target_feature(enable = "avx512bw")]
fn classes_and_widths<T: Word>(classes: &[u8]) -> (__m512i, __m512i) {
    let mut bytes = [0; 32];
    bytes[..T::LANES].copy_from_slice(&classes[..T::LANES]);
    let [first, _]: [__m128i; 2] = cast(bytes);
    let classes = match T::BYTES {
        2 => _mm512_cvtepu8_epi16(cast(bytes)),
        4 => _mm512_cvtepu8_epi32(first),
        _ => _mm512_cvtepu8_epi64(first),
    };
    (classes, _mm512_subs_epu16(shift_right::<T>(classes, precision::<T>() + 1), all::<T>(1)))
}

/// Only one addition waits for the vector before.
#[target_feature(enable = "avx512vbmi")]
pub(in crate::kernel) fn running_sum<T: Word>(values: &mut [T], seed: T) -> usize {
    let mut before = all::<T>(seed.get());
    let rows = cast_slice_mut::<T, u8>(values).as_chunks_mut::<64>().0;
    for row in rows.iter_mut() {
        let sums = sums::<T>(vector(*row));
        *row = cast(add::<T>(sums, before));
        before = add::<T>(before, last::<T>(sums));
    }
    rows.len() * T::LANES
}

/// A row's fields lie within 64 bytes. Where they end is first noted in the row itself.
#[target_feature(enable = "avx512vbmi,avx512vbmi2")]
pub(in crate::kernel) fn join<T: Word>(
    classes: &[u8],
    low_bits: &[u8],
    out: &mut [T],
) -> (usize, usize) {
    // No encoder gives bytes such classes.
    let classes = if T::BYTES == 1 { &[] } else { classes };
    let (mut done, mut position) = (0, 0);
    let rows = cast_slice_mut::<T, u8>(out).as_chunks_mut::<64>().0;
    for (classes, rows) in classes.chunks(BATCH * T::LANES).zip(rows.chunks_mut(BATCH)) {
        let classes = classes.chunks_exact(T::LANES);
        for (classes, row) in classes.clone().zip(&mut *rows) {
            *row = cast(sums::<T>(classes_and_widths::<T>(classes).1));
        }
        for (classes, row) in classes.zip(rows) {
            let words = window(low_bits.get(position / 8..).unwrap_or(&[]));
            let ends = add::<T>(vector(*row), all::<T>(position as u64 % 8));
            // SAFETY: it is a lane's low bytes. Volatile, or the compiler would take it from the vector.
            let total = unsafe { row.as_ptr().add(64 - T::BYTES).cast::<u16>().read_volatile() };
            *row = cast(join_row::<T>(classes, words, ends));
            (done, position) = (done + T::LANES, position + usize::from(total));
        }
    }
    (done, position)
}

/// Each lane takes the word that `ends` with its field, and shifts the field from there in under the bits that
/// its class stands for.
#[inline]
#[target_feature(enable = "avx512vbmi,avx512vbmi2")]
fn join_row<T: Word>(classes: &[u8], words: __m512i, ends: __m512i) -> __m512i {
    let (classes, widths) = classes_and_widths::<T>(classes);
    let places = shift_right::<T>(ends, T::BITS.ilog2());
    let word = |at| {
        by_word!(
            _mm512_permutexvar_epi16
                | _mm512_permutexvar_epi32
                | _mm512_permutexvar_epi64(at, words)
        )
    };
    let (low, high) = (word(add::<T>(places, all::<T>(u64::MAX))), word(places));
    let fields =
        by_word!(_mm512_shrdv_epi16 | _mm512_shrdv_epi32 | _mm512_shrdv_epi64(low, high, ends));
    let passed = shift_left::<T>(widths, all::<T>(precision::<T>().into()));
    let tops = _mm512_sub_epi8(shift_right::<T>(classes, 1), passed);
    let magnitudes = by_word!(
        _mm512_shldv_epi16 | _mm512_shldv_epi32 | _mm512_shldv_epi64(tops, fields, widths)
    );
    let signs = signs::<T>(shift_left::<T>(classes, all::<T>(u64::from(T::BITS) - 1)));
    _mm512_xor_si512(magnitudes, signs)
}

/// Writes the fields of `values`, which are no bytes, and returns their size. Neighbours are joined until a
/// row is eight words.
#[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
pub(in crate::kernel) fn pack_fields<T: Word>(
    values: &[T],
    classes: &[u8],
    out: &mut [u8],
) -> usize {
    let zero = _mm512_setzero_si512();
    let mut writer = FieldWriter { out, size: 0, pending: zero, filled: zero };
    let (rows, tail) = cast_slice::<T, u8>(values).as_chunks::<64>();
    writer.put_rows::<T>(rows, classes);
    let tail_classes: [u8; 64] = cast(window(&classes[rows.len() * T::LANES..values.len()]));
    writer.put_rows::<T>(&[cast(window(tail))], &tail_classes);
    writer.out[writer.size] = cast::<_, [u8; 64]>(writer.pending)[0];
    writer.size + usize::from(cast::<_, [u8; 64]>(writer.filled)[0] > 0)
}

/// Joins the `fields` in the two halves of each lane, and adds their `widths`.
#[inline]
#[target_feature(enable = "avx512bw")]
fn join_halves<T: Word>((fields, widths): (__m512i, __m512i)) -> (__m512i, __m512i) {
    let halves = |lanes| {
        let low = _mm512_and_si512(lanes, all::<T>(T::mask(T::BITS / 2).get()));
        (low, shift_right::<T>(lanes, T::BITS / 2))
    };
    let ((low, high), (first, second)) = (halves(fields), halves(widths));
    (_mm512_or_si512(low, shift_left::<T>(high, first)), add::<T>(first, second))
}

struct FieldWriter<'a> {
    out: &'a mut [u8],
    /// The whole bytes written.
    size: usize,
    /// In every word: the bits after those, and how many they are.
    pending: __m512i,
    filled: __m512i,
}

impl FieldWriter<'_> {
    #[inline]
    #[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
    fn put_rows<T: Word>(&mut self, rows: &[[u8; 64]], classes: &[u8]) {
        let mut batch = [[_mm512_setzero_si512(); 3]; BATCH];
        for (rows, classes) in rows.chunks(BATCH).zip(classes.chunks(BATCH * T::LANES)) {
            let batch = &mut batch[..rows.len()];
            for ((words, &row), classes) in
                batch.iter_mut().zip(rows).zip(classes.chunks_exact(T::LANES))
            {
                let (_, widths) = classes_and_widths::<T>(classes);
                let magnitudes = _mm512_xor_si512(vector(row), signs::<T>(vector(row)));
                let fields =
                    _mm512_andnot_si512(shift_left::<T>(all::<T>(u64::MAX), widths), magnitudes);
                let (fields, widths) = match T::BYTES {
                    2 => join_halves::<u64>(join_halves::<u32>((fields, widths))),
                    4 => join_halves::<u64>((fields, widths)),
                    _ => (fields, widths),
                };
                *words = [fields, widths, sums::<u64>(widths)];
            }
            for &words @ [fields, widths, _] in &*batch {
                if T::BYTES == 8 && _mm512_cmpgt_epu64_mask(widths, all::<u64>(56)) != 0 {
                    self.put_in_halves(fields, widths);
                } else {
                    self.put(words);
                }
            }
        }
    }

    #[inline]
    #[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
    fn put_in_halves(&mut self, fields: __m512i, widths: __m512i) {
        let first = _mm512_min_epu64(widths, all::<u64>(32));
        let second = _mm512_slli_epi64::<32>(_mm512_sub_epi64(widths, first));
        let [fields, widths]: [[__m256i; 2]; 2] = cast([fields, _mm512_or_si512(first, second)]);
        for (fields, widths) in fields.into_iter().zip(widths) {
            let widths = _mm512_cvtepu32_epi64(widths);
            self.put([_mm512_cvtepu32_epi64(fields), widths, sums::<u64>(widths)]);
        }
    }

    /// Appends eight fields of at most 56 bits. Each is shifted to its place in a byte, takes the bits that
    /// those before it leave over, and gives up the bytes that it completes.
    #[inline]
    #[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
    fn put(&mut self, [fields, widths, sums]: [__m512i; 3]) {
        let (zero, seven, byte) = (_mm512_setzero_si512(), all::<u64>(7), all::<u64>(0xFF));
        let ends = _mm512_add_epi64(sums, self.filled);
        let shifts = _mm512_and_si512(_mm512_sub_epi64(ends, widths), seven);
        let words = _mm512_sllv_epi64(fields, shifts);
        let completed = _mm512_andnot_si512(seven, _mm512_add_epi64(shifts, widths));

        // Several fields may end in one byte. Its place, above their bits, tells which.
        let places = _mm512_slli_epi64::<8>(_mm512_srli_epi64::<3>(ends));
        let share = |left_over, earlier| {
            let is_same_byte = _mm512_cmpge_epu64_mask(earlier, places);
            _mm512_mask_or_epi64(left_over, is_same_byte, left_over, earlier)
        };
        let mut left_over = _mm512_or_si512(places, _mm512_srlv_epi64(words, completed));
        left_over = share(left_over, _mm512_alignr_epi64::<7>(left_over, zero));
        left_over = share(left_over, _mm512_alignr_epi64::<6>(left_over, zero));
        left_over = share(left_over, _mm512_alignr_epi64::<4>(left_over, zero));
        let is_first_byte = _mm512_testn_epi64_mask(places, places);
        left_over = _mm512_mask_or_epi64(left_over, is_first_byte, left_over, self.pending);
        left_over = _mm512_and_si512(left_over, byte);
        let words = _mm512_or_si512(words, _mm512_alignr_epi64::<7>(left_over, self.pending));

        let completed = _mm512_shuffle_epi8(completed, bytes!(|at| at & 8));
        let kept = _mm512_cmpgt_epu8_mask(completed, bytes!(|at| at % 8 * 8));
        let bytes: [u8; 64] = cast(_mm512_mask_compress_epi8(words, kept, words));
        self.out[self.size..][..64].copy_from_slice(&bytes);
        self.size += kept.count_ones() as usize;
        self.pending = last::<u64>(left_over);
        self.filled = _mm512_and_si512(_mm512_add_epi64(self.filled, last::<u64>(sums)), seven);
    }
}
