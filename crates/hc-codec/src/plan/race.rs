//! Choosing the kind of symbols from a sample of the input.
//!
//! Each kind's size is estimated between two bounds. While those leave the choice open, the kinds
//! still in the running are measured again on a larger sample.

use hc_block::Kernel;

use super::collisions::Collisions;
use crate::format::Kind;
use crate::kinds::PerKind;
use crate::model::{Counts, Estimate, Evidence, Model, Sample};
use crate::types::{Field, Shape};

const ENTRANTS: [Kind; 4] = [Kind::U8, Kind::U16, Kind::U32, Kind::WORDS];

/// The share of the size that repeats must save, since they take longer to code and to read in part.
pub(super) const REPEATS_PAY: f32 = 0.02;

const SAMPLE_SIZES: [usize; 3] = [16 << 10, 96 << 10, 512 << 10];

/// A larger sample is worth its time only for a kind that might beat the leader by this much.
const WORTH_A_LOOK: f32 = 1.02;

/// Nor is it drawn from an input of less than this many times its size.
const SAMPLES_PER_INPUT: usize = 6;

/// A kind, and where in the window its symbols start. It holds up to the start of the next choice.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) kind: Kind,
    pub(super) start: usize,
    /// Whether the input has repeats that the kind does not use. Its true size decides about them.
    pub(super) tries_repeats: bool,
    pub(super) is_big_endian: bool,
    pub(super) shape: Shape,
}

impl Choice {
    pub(super) fn of(kind: Kind) -> Self {
        Self { kind, start: 0, tries_repeats: false, is_big_endian: false, shape: Shape::default() }
    }

    /// Whether it can go on in place of `next`.
    pub(super) fn is_continued_by(&self, next: &Self) -> bool {
        let size = self.shape.fields.as_ref().map(|fields| fields.iter().map(Field::size).sum());
        (self.kind, self.is_big_endian) == (next.kind, next.is_big_endian)
            && self.shape.fields == next.shape.fields
            && (next.start - self.start).is_multiple_of(size.unwrap_or(self.kind.width))
    }
}

/// The kinds' models, and what their estimates are made from.
#[derive(Debug, Default)]
pub(super) struct Estimator {
    /// Whether the options put speed before the last repeat.
    pub(super) is_hasty: bool,
    collisions: Collisions,
    sample: Sample,
    counts: Counts,
    repeats: hc_repeats::Estimator,
    models: PerKind<dyn Model>,
    held: Vec<usize>,
}

impl Estimator {
    /// To encode `length` bytes with.
    pub(super) fn model(&mut self, kind: Kind, length: usize) -> &mut dyn Model {
        self.models.get_for(kind, length, &mut self.held)
    }

    /// For a kind of symbols without repeats, the sample has been drawn from `input`.
    pub(super) fn estimate(
        &mut self,
        kernel: Kernel,
        kind: Kind,
        input: &[u8],
    ) -> Option<Estimate> {
        self.ask(kernel, kind, (0, input), (false, &Shape::default()), None)
    }

    /// For a kind of numbers, where `input` stands at `position` and has that byte order and shape.
    pub(super) fn ask(
        &mut self,
        kernel: Kernel,
        kind: Kind,
        (position, input): (u64, &[u8]),
        (is_big_endian, shape): (bool, &Shape),
        to_beat: Option<f32>,
    ) -> Option<Estimate> {
        let Self { sample, counts, repeats, models, .. } = self;
        let mut evidence = Evidence {
            kernel,
            input,
            position,
            is_big_endian,
            shape,
            sample,
            counts,
            repeats,
            to_beat,
        };
        models.get(kind).estimate(&mut evidence)
    }

    /// For a kind of symbols without repeats, from a small sample of its own.
    pub(super) fn sample(&mut self, kernel: Kernel, kind: Kind, input: &[u8]) -> Option<Estimate> {
        self.sample.draw(input, (input.len() / 16).clamp(2 << 10, SAMPLE_SIZES[0]));
        self.estimate(kernel, kind, input)
    }

    /// For `kind` with repeats, if those are worth a parse. It may be rough, if it is far from the bits `to_beat`.
    pub(super) fn repeats(
        &mut self,
        kernel: Kernel,
        kind: Kind,
        input: &[u8],
        to_beat: f32,
    ) -> Option<Estimate> {
        let to_beat = self.is_hasty.then_some(to_beat);
        let estimate =
            self.ask(kernel, kind.with_repeats(), (0, input), (false, &Shape::default()), to_beat);
        estimate.filter(|estimate| estimate.likely < (1.0 - REPEATS_PAY) * estimate.most)
    }

    /// If not, wider symbols can only gain what repeats do too.
    pub(super) fn has_aligned_groups(&mut self, input: &[u8]) -> bool {
        self.collisions.differ_by_offset(&input[..input.len().min(SAMPLE_SIZES[0] / 4)])
    }

    /// The choice for `input`, and its likely bits. If it `is_flat`, nothing is known yet of the width of
    /// its symbols, nor of where they start. The bits may be rough, if they are more than `to_beat`.
    pub(super) fn race(
        &mut self,
        kernel: Kernel,
        input: &[u8],
        is_flat: bool,
        to_beat: f32,
    ) -> (Choice, f32) {
        self.sample.draw(input, SAMPLE_SIZES[0]);
        let mut start = 0;
        if is_flat {
            self.counts.set_to_bytes(&self.sample);
            let bits = self.counts.bits_per_symbol().unwrap_or(0.0);
            if bits == 0.0 || self.collisions.are_by_chance(&self.sample, bits) {
                let bytes = self.sample.scale * self.sample.bytes.len() as f32;
                return (Choice::of(Kind::U8), bits * bytes);
            }
            start = self.collisions.best_offset(&self.sample);
        }
        let (kind, bits) = self.run(kernel, &input[start..], start == 0, to_beat);
        (Choice { start: start % kind.width, ..Choice::of(kind) }, bits)
    }

    fn run(
        &mut self,
        kernel: Kernel,
        input: &[u8],
        mut is_drawn: bool,
        to_beat: f32,
    ) -> (Kind, f32) {
        let (mut running, mut best) = (ENTRANTS.map(Some), (Kind::U8, 0.0));
        let is_affordable =
            |&size: &usize| size == SAMPLE_SIZES[0] || size * SAMPLES_PER_INPUT <= input.len();
        for size in SAMPLE_SIZES.into_iter().filter(is_affordable) {
            if !std::mem::take(&mut is_drawn) {
                self.sample.draw(input, size);
            }
            let estimates = running.map(|kind| Some((kind?, self.estimate(kernel, kind?, input)?)));
            let Some(&(kind, leader)) =
                estimates.iter().flatten().min_by(|a, b| a.1.likely.total_cmp(&b.1.likely))
            else {
                break;
            };
            best = (kind, leader.likely);
            for (entrant, estimate) in running.iter_mut().zip(estimates) {
                let has_chance = |(kind, bits): (Kind, Estimate)| {
                    kind == best.0 || bits.least * WORTH_A_LOOK < leader.most
                };
                entrant.take_if(|_| !estimate.is_some_and(has_chance));
            }
            if running.iter().flatten().count() == 1 || leader.likely > to_beat {
                break;
            }
        }
        best
    }
}
