//! Whether a dictionary is worth building, from how often a sample's elements repeat.

use hc_block::raw::{Word, log2};

use super::Fit;
use crate::kinds::numbers::dictionary::slot;
use crate::kinds::numbers::view::View;
use crate::types::scattered;

/// So many elements hold some 30 equal pairs even if the largest dictionary is used evenly.
const MOST_SAMPLED: usize = 2048;

/// Neighbours may be equal for another reason, so the sample takes every third element of short runs.
const RUN: usize = 4;
const STEP: usize = 3;

#[derive(Debug, Default)]
pub(super) struct Recurrence<T> {
    /// The distinct elements of the sample, and a hash table of 1 more than their places.
    counts: Vec<(T, u32)>,
    slots: Vec<u16>,
}

impl<T: Word> Recurrence<T> {
    /// About the bits that a dictionary takes for each element, if they repeat more than the
    /// classes of `fit` explain. That predicts nothing.
    pub(super) fn bits_by_dictionary(&mut self, view: &View<'_>, fit: Fit<T>) -> Option<f32> {
        let sampled = self.count(view) as f32;
        let (mut total, mut bits, mut gap_bits) = (sampled, fit.bits, 0.0);
        if fit.form.common.is_some() {
            // The commonest costs next to nothing as it is.
            let commonest = (0..self.counts.len()).max_by_key(|&at| self.counts[at].1)?;
            total -= self.counts.swap_remove(commonest).1 as f32;
            bits *= sampled / total.max(1.0);
            gap_bits = log2(sampled) - log2(total.max(1.0));
        }
        let by_frequent = Some(self.gain_of_frequent(total, bits)).filter(|&gain| gain > 0.25);
        // This one errs low by up to a bit.
        let by_all = self.bits_of_all(total, bits, view.len as f32 * total / sampled);
        let by_all = by_all.map(|by_all| bits - gap_bits - by_all - 0.5).filter(|&gain| gain > 1.0);
        let gain = by_frequent.into_iter().chain(by_all).reduce(f32::max)?;
        Some((bits - gain) * total / sampled)
    }

    /// Counts a sample of the elements, and returns its size.
    fn count(&mut self, view: &View<'_>) -> usize {
        let runs = ((4 * view.len.isqrt()).min(MOST_SAMPLED) / RUN).min(view.len / (RUN * STEP));
        let (Self { counts, slots }, size) = (self, (8 * RUN * runs).next_power_of_two().max(2));
        counts.clear();
        slots.clear();
        slots.resize(size, 0);
        // All are fetched first, so that their cache misses overlap.
        for start in scattered(runs, RUN * STEP, view.len) {
            counts.extend((0..RUN).map(|at| (view.get::<T>(start + at * STEP), 0)));
        }
        let mut distinct = 0;
        for index in 0..counts.len() {
            let (element, mut at) = (counts[index].0, slot(counts[index].0, size));
            while slots[at] > 0 && counts[usize::from(slots[at] - 1)].0 != element {
                at = (at + 1) & (size - 1);
            }
            if slots[at] == 0 {
                counts[distinct] = (element, 0);
                distinct += 1;
                slots[at] = distinct as u16;
            }
            counts[usize::from(slots[at] - 1)].1 += 1;
        }
        counts.truncate(distinct);
        RUN * runs
    }

    fn with_count(&self, count: u32) -> f32 {
        self.counts.iter().filter(|entry| entry.1 == count).count() as f32
    }

    /// The bits that each element saves if the rest of the sample is its dictionary, with classes of
    /// `bits` to fall back on.
    fn gain_of_frequent(&self, total: f32, bits: f32) -> f32 {
        let once = self.with_count(1);
        let repeated = 1.0 - once / (total + 1.0);
        let fallback = half_to_the(bits.min(100.0).round() as u32);
        let gain = |count: u32| {
            let share = repeated * (count - 1) as f32 / total + (1.0 - repeated) * fallback;
            count as f32 * (log2(share) - log2(fallback))
        };
        let others = self.counts.iter().filter(|entry| entry.1 > 1).map(|entry| gain(entry.1));
        (once * gain(1) + others.sum::<f32>()) / total.max(1.0)
    }

    /// The bits for each of `len` elements if the rare ones are equally likely, their number being what
    /// their equal pairs suggest, and an entry of the dictionary takes `bits` less what sorting saves.
    fn bits_of_all(&self, total: f32, bits: f32, len: f32) -> Option<f32> {
        let twice = Some(self.with_count(2)).filter(|&twice| twice >= 8.0)?;
        let rare = self.with_count(1) + 2.0 * twice;
        let distinct = Some(rare * rare / (2.0 * twice)).filter(|&distinct| distinct < len)?;
        let frequent = self.counts.iter().map(|entry| entry.1 as f32).filter(|&count| count > 2.0);
        let frequent: f32 = frequent.map(|count| count * (log2(total) - log2(count))).sum();
        let entries = distinct * (bits - log2(distinct) + 4.0).max(4.0);
        Some((frequent + rare * log2(distinct * total / rare)) / total + entries / len)
    }
}

/// Exact, and so the same on every CPU, which `powi` need not be.
fn half_to_the(power: u32) -> f32 {
    f32::from_bits((127 - power) << 23)
}
