//! Finding the records and the rows of bytes that have no header.
//!
//! Both show as a distance at which bytes are alike. What is found is only a proposal: the kinds'
//! estimates and fits judge it, and a wrong one costs only their time.

use std::sync::Arc;

use hc_block::raw::log2;

use crate::Dtype;
use crate::types::{Field, scattered};

/// Records are looked for up to this size, and up to one for each so many bytes of the input.
const MAX_RECORD: usize = 512;
const BYTES_PER_LAG: usize = 512;

/// The pairs of neighbouring records that say what the fields are.
const PAIRS: usize = 48;

/// The bits that a difference takes beyond its highest one, unless it is zero.
const NOISE: f32 = 2.8;

/// In bits for each record: what breaks a tie for fewer fields, for the usual byte order and alignment,
/// and for each byte of a float, whose digits often repeat in ways that no difference shows.
const FIELD: f32 = 0.4;
const UNUSUAL: f32 = 0.3;
const FLOAT: f32 = -0.35;

/// The bits by which the row above must be closer than what is nearer.
const DIP: f32 = 0.8;

const KNOWN: usize = 8;

/// Rows are looked for between these lengths.
const ROWS: std::ops::RangeInclusive<usize> = 8..=16_384;

#[derive(Debug, Default)]
pub(super) struct Structure {
    scores: Vec<u32>,
    keys: Vec<f32>,
    /// For each place in a record, the likeliest field of each width that would start there, and its bits.
    prices: Vec<[Option<(f32, Field)>; 4]>,
    /// For each place, the least bits from there to the record's end, and the field that gives them.
    paths: Vec<(f32, Option<Field>)>,
    found: Vec<Field>,
    /// The last few that were found, so that a warm encoder allocates nothing.
    known: Vec<Arc<[Field]>>,
}

impl Structure {
    /// Where the first record of `bytes` starts, and its fields, if there are several. `to_aligned`
    /// bytes precede a multiple of 8.
    pub(super) fn record(
        &mut self,
        bytes: &[u8],
        to_aligned: usize,
    ) -> Option<(usize, Arc<[Field]>)> {
        let size = self.period(bytes).filter(|&size| size > 1)?;
        self.prices.clear();
        self.prices.extend((0..size).map(|place| {
            let pairs = pairs(&bytes[place..], size);
            [1, 2, 4, 8].map(|width| (width <= size).then(|| price(&pairs, width)))
        }));
        // The records may start anywhere, and a field starts within any 8 bytes.
        let start = best_start(size.min(8), to_aligned, |start| self.cut(start));
        self.cut(start);
        self.found.clear();
        let mut place = 0;
        while let Some(&(_, Some(field))) = self.paths.get(place) {
            self.found.push(field);
            place += field.size();
        }
        if self.found.len() < 2 {
            return None;
        }
        if !self.known.iter().any(|known| **known == *self.found) {
            self.known.truncate(KNOWN - 1);
            self.known.insert(0, self.found[..].into());
        }
        Some((start, self.known.iter().find(|known| ***known == *self.found)?.clone()))
    }

    /// The least distance at which bytes are about as alike as at any, if that is more than chance.
    pub(super) fn period(&mut self, bytes: &[u8]) -> Option<usize> {
        let lags = (bytes.len() / BYTES_PER_LAG).min(MAX_RECORD) / 16 * 16;
        let (points, scores) = ((bytes.len() / 256).clamp(128, 384), &mut self.scores);
        scores.clear();
        scores.resize(Some(lags).filter(|&lags| lags > 0)?, 0);
        let (mut batch, mut starts) =
            ([0_u8; MAX_RECORD], scattered(points, 1, bytes.len() - lags));
        // Fifteen points cannot overflow a byte.
        for _ in 0..points / 15 {
            for point in starts.by_ref().take(15) {
                for (sum, &other) in batch.iter_mut().zip(&bytes[point + 1..][..lags]) {
                    let distance = other.abs_diff(bytes[point]);
                    *sum += distance.min(1) + distance.min(1) + distance.min(3) + distance.min(12);
                }
            }
            for (score, sum) in scores.iter_mut().zip(&mut batch) {
                *score += u32::from(std::mem::take(sum));
            }
        }
        let (least, mean) = (*scores.iter().min()?, scores.iter().sum::<u32>() / lags as u32);
        // A score is off by about 5 for each point, and the least of many by four times their sum.
        let near = least + ((mean - least) / 8).max(20 * points.isqrt() as u32);
        scores
            .iter()
            .position(|&score| score <= near)
            .filter(|_| 10 * least < 9 * mean)
            .map(|at| at + 1)
    }

    /// Finds the cheapest fields for a record from `start` on, and returns their bits.
    fn cut(&mut self, start: usize) -> f32 {
        let size = self.prices.len();
        self.paths.clear();
        self.paths.resize(size + 1, (0.0, None));
        for place in (0..size).rev() {
            let fields = self.prices[(start + place) % size].iter().flatten();
            let paths = fields.filter_map(|&(bits, field)| {
                Some((bits + self.paths.get(place + field.size())?.0, Some(field)))
            });
            self.paths[place] = paths.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        }
        self.paths[0].0
    }

    /// The records in a row, where `bytes` start with a `field` and have one after every `stride`.
    pub(super) fn row(&mut self, bytes: &[u8], field: Field, stride: usize) -> Option<usize> {
        const PLACES: usize = 5;
        let len = bytes.len() / stride;
        let lags = (6 * len.isqrt()).min(len / (2 * PLACES)).min(*ROWS.end());
        let (Self { scores, keys, .. }, points) = (self, (len >> 11).clamp(6, 16));
        let value = |index: usize| word(&bytes[index * stride..], field);
        scores.clear();
        scores.resize(Some(lags).filter(|lags| lags > ROWS.start())? + 1, 0);
        for start in scattered(PLACES, 2 * lags, len) {
            keys.clear();
            keys.extend(
                (start..=start + lags + lags / 2)
                    .map(|index| distance(value(index), value(start), field)),
            );
            for point in scattered(points, 1, lags / 2) {
                for (score, other) in scores.iter_mut().zip(&keys[point..]) {
                    *score +=
                        (((other - keys[point]).abs() + 1.0).to_bits() - 1_f32.to_bits()) >> 15;
                }
            }
        }
        // The deepest dips are measured again all over the input, with the slope along the row.
        let mut dips = [(u32::MAX, 0); 4];
        for (lag, near) in (*ROWS.start()..).zip(scores[ROWS.start() - 2..].windows(5)) {
            if near[2] < dips[3].0
                && near.iter().all(|&score| near[2] <= score)
                && near[2] < near[0]
            {
                dips[3] = (near[2], lag);
                dips.sort_unstable();
            }
        }
        let bits = |lag: usize| {
            let all = scattered(8 * points, 1, len - lags - 2).map(|point| {
                let [own, next] =
                    [point, point + 1].map(|at| distance(value(at + lag), value(at), field));
                log2((own.abs() + 1.0) * ((next - own).abs() + 1.0).min(1e18))
            });
            (all.sum::<f32>() / (8 * points) as f32, lag)
        };
        let near =
            dips.into_iter().filter(|&(_, lag)| lag > 0).flat_map(|(_, lag)| lag - 1..=lag + 1);
        let (least, lag) = near.map(bits).min_by(|a, b| a.0.total_cmp(&b.0))?;
        // In a series, nearer is always closer.
        (least + DIP < bits(lag * 5 / 8).0).then_some(lag)
    }
}

/// The number at the front of `bytes`, in the top bits of a word.
#[inline]
fn word(bytes: &[u8], field: Field) -> u64 {
    let spare = 64 - 8 * field.dtype.size() as u32;
    let all = bytes
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
    match field.is_big_endian {
        true => u64::from_be_bytes(all) >> spare << spare,
        false => u64::from_le_bytes(all) << spare,
    }
}

/// From one word to another, the short way round.
#[inline]
fn distance(to: u64, from: u64, field: Field) -> f32 {
    (to.wrapping_sub(from) as i64 >> (64 - 8 * field.dtype.size())) as f32
}

/// Where numbers of `width` are likeliest to start in `bytes`, and their type. There are at least 32 bytes.
pub(super) fn number(bytes: &[u8], width: usize, to_aligned: usize) -> (usize, Field) {
    let at = |start: usize| price(&pairs(&bytes[start..], width), width);
    let start = best_start(width, to_aligned, |start| at(start).0);
    (start, at(start).1)
}

/// The one of so many `starts` that takes the least `bits`.
fn best_start(starts: usize, to_aligned: usize, mut bits: impl FnMut(usize) -> f32) -> usize {
    let prices = (0..starts).map(|start| {
        (bits(start) + if start == to_aligned % starts { 0.0 } else { UNUSUAL }, start)
    });
    prices.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, start)| start)
}

/// The first 8 bytes of some records of `size`, and of the next one of each, as little-endian words.
type Pairs = [[u64; PAIRS]; 2];

fn pairs(bytes: &[u8], size: usize) -> Pairs {
    let (widest, mut pairs) =
        (Field { dtype: Dtype::U64, is_big_endian: false, count: 1 }, [[0; PAIRS]; 2]);
    for (pair, row) in scattered(PAIRS, 1, bytes.len() / size - 1).enumerate() {
        [pairs[0][pair], pairs[1][pair]] =
            [row, row + 1].map(|row| word(&bytes[row * size..], widest));
    }
    pairs
}

/// The likeliest field of `width` at the front of `pairs`, after the bits that it takes.
fn price(pairs: &Pairs, width: usize) -> (f32, Field) {
    let spare = 64 - 8 * width as u32;
    let (integer, float) = match width {
        1 => (Dtype::U8, None),
        2 => (Dtype::I16, Some(Dtype::BF16)),
        4 => (Dtype::I32, Some(Dtype::F32)),
        _ => (Dtype::I64, Some(Dtype::F64)),
    };
    let price = |is_big_endian| {
        let in_order =
            |all: u64| if is_big_endian { all.swap_bytes() >> spare } else { all } << spare;
        let words = pairs.map(|words| words.map(in_order));
        let float = float.filter(|&float| are_floats(words.as_flattened(), float));
        let any = words.as_flattened().iter().fold(0, |any, word| any | word);
        let zeros = if float.is_some() { any.trailing_zeros().min(63) } else { spare };
        let bits =
            words[0].iter().zip(words[1]).map(|(&one, next)| {
                match (next.wrapping_sub(one) as i64 >> zeros).unsigned_abs().checked_ilog2() {
                    Some(length) => length as f32 + NOISE,
                    None => 0.0,
                }
            });
        let bias = FIELD
            + if is_big_endian { UNUSUAL } else { 0.0 }
            + if float.is_some() { FLOAT * width as f32 } else { 0.0 };
        let field = Field { dtype: float.unwrap_or(integer), is_big_endian, count: 1 };
        (bits.sum::<f32>() / PAIRS as f32 + bias, field)
    };
    let little = price(false);
    (width > 1).then(|| price(true)).filter(|big| big.0 < little.0).unwrap_or(little)
}

/// Whether nearly all `words` but zeros would be floats of an everyday size, or no number.
fn are_floats(words: &[u64], float: Dtype) -> bool {
    let bits = 8 * float.size() as u32 - 1 - float.mantissa_bits().unwrap_or(0);
    let (last, usual) = ((1 << bits) - 1, (1 << (bits - 1)) - 30..(1 << (bits - 1)) + 36);
    let exponents = words.iter().filter(|&&word| word != 0).map(|word| word << 1 >> (64 - bits));
    let (all, odd) = exponents.fold((0, 0), |(all, odd), exponent| {
        (
            all + usize::from(exponent != last),
            odd + usize::from(exponent != last && !usual.contains(&exponent)),
        )
    });
    all > 0 && 16 * odd <= all
}
