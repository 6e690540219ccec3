//! Counts of keys by chunk, which tell every thread where its share of a result lies.

use std::slice::IterMut;

use rayon::prelude::*;

/// Neighbouring keys share a bucket up to this size, which sorts well within a core's cache.
const BUCKET: usize = 1 << 15;

/// More chunks than threads even out their speeds.
const CHUNKS_PER_THREAD: usize = 4;

/// The keys whose totals one rayon task adds up.
const KEYS_PER_TASK: usize = 1 << 12;

/// Consecutive weights, and how often each key occurs among them.
pub(super) struct Chunk<'a> {
    pub(super) weights: &'a [u64],
    pub(super) counts: Vec<u32>,
}

pub(super) struct Census<'a> {
    chunks: Vec<Chunk<'a>>,
    totals: Vec<usize>,
}

impl<'a> Census<'a> {
    /// Counts `key(weight)`, which is below `keys`, for fewer than 2³² weights.
    pub(super) fn take(
        weights: &'a [u64],
        keys: usize,
        key: impl Fn(u64) -> usize + Copy + Sync,
    ) -> Self {
        assert!(keys <= u16::MAX.into(), "buckets are numbered in a u16");
        let chunks = CHUNKS_PER_THREAD * rayon::current_num_threads();
        let count = |weights: &'a [u64]| {
            let (mut counts, key) = (vec![0; keys], key);
            weights.iter().for_each(|&weight| counts[key(weight)] += 1);
            Chunk { weights, counts }
        };
        let chunk_len = weights.len().div_ceil(chunks).max(keys);
        let chunks: Vec<_> = weights.par_chunks(chunk_len).map(count).collect();
        let mut totals = vec![0; keys];
        totals.par_chunks_mut(KEYS_PER_TASK).enumerate().for_each(|(task, totals)| {
            for chunk in &chunks {
                let counts = &chunk.counts[task * KEYS_PER_TASK..];
                totals.iter_mut().zip(counts).for_each(|(sum, &count)| *sum += count as usize);
            }
        });
        Self { chunks, totals }
    }

    pub(super) fn chunks(&self) -> &[Chunk<'a>] {
        &self.chunks
    }

    /// How often each key occurs in all.
    pub(super) fn totals(&self) -> &[usize] {
        &self.totals
    }

    /// Fills `output` with buckets of ascending keys, from `first_key` on, and returns them.
    ///
    /// `value` tells what to store for a weight, and is `None` for the keys before the first.
    /// `key` of that value is the key that was counted.
    pub(super) fn distribute<'b>(
        &self,
        first_key: usize,
        output: &'b mut [u64],
        value: impl Fn(u64) -> Option<u64> + Copy + Sync,
        key: impl Fn(u64) -> usize + Copy + Sync,
    ) -> Vec<&'b mut [u64]> {
        let mut bucket_of = vec![0u16; self.totals.len()];
        let mut sizes = Vec::new();
        for (bucket, &total) in bucket_of.iter_mut().zip(&self.totals).skip(first_key) {
            match sizes.last_mut() {
                Some(size) if total == 0 || *size + total <= BUCKET => *size += total,
                _ => sizes.push(total),
            }
            *bucket = (sizes.len() - 1) as u16;
        }

        let shares = self.chunks.par_iter().map(|chunk| {
            let mut shares = vec![0; sizes.len()];
            let counts = bucket_of.iter().zip(&chunk.counts).skip(first_key);
            for (&bucket, &count) in counts.filter(|&(_, &count)| count > 0) {
                shares[usize::from(bucket)] += count as usize;
            }
            shares
        });
        let shares: Vec<Vec<usize>> = shares.collect();
        let mut slots: Vec<Vec<IterMut<u64>>> = shares.iter().map(|_| Vec::new()).collect();
        let mut free = &mut *output;
        for bucket in 0..sizes.len() {
            for (slots, shares) in slots.iter_mut().zip(&shares) {
                slots.push(take_front(&mut free, shares[bucket]).iter_mut());
            }
        }

        self.chunks.par_iter().zip(slots).for_each(|(chunk, mut slots)| {
            let (bucket_of, key) = (&bucket_of[..], key);
            for value in chunk.weights.iter().copied().filter_map(value) {
                let slots = &mut slots[usize::from(bucket_of[key(value)])];
                *slots.next().expect("the census has counted this value") = value;
            }
        });
        let mut rest = output;
        sizes.into_iter().map(|size| take_front(&mut rest, size)).collect()
    }
}

/// Splits off the first `len` items of `slice`.
pub(super) fn take_front<'a, T>(slice: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (front, rest) = std::mem::take(slice).split_at_mut(len);
    *slice = rest;
    front
}
