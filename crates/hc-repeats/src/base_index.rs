//! Where in a base some bytes may occur. It is built once, and only read from then on.

use crate::buffer::refill;
use crate::format::MAX_BASE;
use crate::kernel::prefetch;

/// Up to this length, a base is likely to be samples: what it offers is short, and lies anywhere.
const SMALL: usize = 1 << 20;

/// The candidates for each hash.
const WAYS: usize = 4;

/// Hash tables of a base: of bytes that come before every input, and are kept apart from it. Any number
/// of [parsers](crate::Parser::parse_against) can share one.
///
/// It takes 16 to 32 bytes for each byte of a base of up to 1 MiB, and never more than 80 MiB. Of a larger
/// base it holds only some positions, so that a repeat is likely to be found from 48 bytes on, and in
/// 1 GiB from 96.
#[derive(Debug)]
pub struct BaseIndex {
    len: usize,
    short: Buckets,
    long: Buckets,
}

impl BaseIndex {
    /// Takes time linear in `base`.
    ///
    /// # Panics
    /// If `base` is longer than [`MAX_BASE`].
    pub fn new(base: &[u8]) -> Self {
        let len = base.len();
        assert!(len <= MAX_BASE, "a base has at most {MAX_BASE} bytes");
        let (short, long) = if len <= SMALL {
            (Buckets::new::<5>(base, 1), Buckets::new::<16>(base, 1))
        } else {
            let long_step = len.div_ceil(1 << 24).max(16);
            (Buckets::new::<8>(base, len.div_ceil(1 << 21)), Buckets::new::<32>(base, long_step))
        };
        Self { len, short, long }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The positions where the base is likely to start as `bytes` do: for long, or else for a few bytes.
    #[inline(always)]
    pub(crate) fn candidates(&self, bytes: &[u8]) -> Candidates<'_> {
        let (short, long) = if self.len <= SMALL {
            // Both tables have every position, so the second can add nothing to a miss.
            let short = self.short.candidates::<5>(bytes);
            if short.hits == 0 {
                return short;
            }
            (short, self.long.candidates::<16>(bytes))
        } else {
            (self.short.candidates::<8>(bytes), self.long.candidates::<32>(bytes))
        };
        if long.hits == 0 { short } else { long }
    }
}

/// The entries of a bucket that have the right hash.
pub(crate) struct Candidates<'a> {
    bucket: &'a [u32; WAYS],
    /// A bit for each that is left.
    hits: u32,
    check: u32,
    step: usize,
}

impl Iterator for Candidates<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let entry = self.bucket.get(self.hits.trailing_zeros() as usize)?;
        self.hits &= self.hits - 1;
        Some(((entry ^ self.check) as usize - 1) * self.step)
    }
}

/// For keys of `KEY` bytes, which each method is told. An entry has the number of a position in its low bits, from 1, and more of the hash above.
#[derive(Debug)]
struct Buckets {
    /// The last position first.
    buckets: Vec<[u32; WAYS]>,
    /// From one position to the next.
    step: usize,
    number_mask: u32,
}

impl Buckets {
    const MOST_ENTRIES: usize = 1 << 24;
    /// How many positions ahead buckets are fetched.
    const AHEAD: usize = 16;

    fn new<const KEY: usize>(base: &[u8], step: usize) -> Self {
        let count = base.len().div_ceil(step);
        let entries = (2 * count).next_power_of_two().clamp(WAYS, Self::MOST_ENTRIES);
        let number_mask = (count + 1).next_power_of_two() as u32 - 1;
        let mut table = Self { buckets: Vec::new(), step, number_mask };
        refill(&mut table.buckets, entries / WAYS);
        for (number, at) in (1..).zip((0..base.len()).step_by(step)) {
            let ahead =
                base.get(at + Self::AHEAD * step..).and_then(|bytes| table.find::<KEY>(bytes));
            ahead.inspect(|&(bucket, _)| prefetch(&table.buckets[bucket]));
            let Some((bucket, check)) = table.find::<KEY>(&base[at..]) else { break };
            let [first, second, third, _] = table.buckets[bucket];
            table.buckets[bucket] = [check | number, first, second, third];
        }
        table
    }

    /// The bucket for the start of `bytes`, and the top of its entry, unless they are too few.
    #[inline(always)]
    fn find<const KEY: usize>(&self, bytes: &[u8]) -> Option<(usize, u32)> {
        const ODD: u64 = 0x9E37_79B1_85EB_CA87;
        let words = bytes.get(..KEY.max(8))?.as_chunks().0;
        let unkeyed_bits = 8 * 8_usize.saturating_sub(KEY);
        let hash = words.iter().fold(0_u64, |hash, &word| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(word) << unkeyed_bits).wrapping_mul(ODD)
        });
        // The top of a product is its best part, and chooses the bucket. The bits below it check.
        let bucket = ((hash >> 32) * self.buckets.len() as u64) >> 32;
        Some((bucket as usize, (hash >> 10) as u32 & !self.number_mask))
    }

    #[inline(always)]
    fn candidates<const KEY: usize>(&self, bytes: &[u8]) -> Candidates<'_> {
        let found = self.find::<KEY>(bytes);
        let (bucket, check) =
            found.map_or((&[0; WAYS], 0), |(at, check)| (&self.buckets[at], check));
        let is_hit = |entry: u32| (entry ^ check).wrapping_sub(1) < self.number_mask;
        let hits = (0..WAYS).fold(0, |hits, way| hits | u32::from(is_hit(bucket[way])) << way);
        Candidates { bucket, hits, check, step: self.step }
    }
}
