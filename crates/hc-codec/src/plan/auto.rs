//! Choosing the kinds for bytes of unknown meaning.
//!
//! A window is cut into [regions] of one noise profile. Each is estimated as numbers, at every offset
//! that its profile allows, and as symbols, which [race](super::race) each other.

use hc_block::Kernel;

use super::race::{Choice, Race};
use super::regions::{self, NoiseProfile, Region};
use crate::Dtype;
use crate::format::Kind;
use crate::model::Estimate;

/// A choice is made for each stretch of this many bytes, from them alone.
pub(super) const WINDOW: usize = 8 << 20;

/// On fewer bytes no choice can save more than a few.
const MIN_CHOSEN: usize = 32;

/// Numbers must be this much smaller than symbols, and an odd offset than the natural one.
const HANDICAP: f32 = 1.02;
const ODD_HANDICAP: f32 = 1.03;

#[derive(Debug, Default)]
pub(super) struct Chooser {
    regions: Vec<Region>,
    race: Race,
    choices: Vec<Choice>,
}

impl Chooser {
    /// For a `window` that is not empty, and stands at `position` of the input. The first choice starts
    /// at 0, and the starts ascend.
    pub(super) fn choose(&mut self, kernel: Kernel, position: u64, window: &[u8]) -> &[Choice] {
        if window.len() < MIN_CHOSEN {
            return &[Choice { kind: Kind::U8, start: 0 }];
        }
        let mut regions = std::mem::take(&mut self.regions);
        regions::find(window, &mut regions);
        self.choices.clear();
        for Region { range, profile } in &regions {
            let to_aligned = (position + range.start as u64).wrapping_neg() as usize % 8;
            let Choice { kind, start } =
                self.choose_one(kernel, &window[range.clone()], profile, to_aligned);
            let start = range.start + start;
            match self.choices.last() {
                Some(last)
                    if last.kind == kind && (start - last.start).is_multiple_of(kind.width) =>
                {
                    continue;
                }
                None if start > 0 => self.choices.push(Choice { kind: Kind::U8, start: 0 }),
                _ => {}
            }
            self.choices.push(Choice { kind, start });
        }
        self.regions = regions;
        &self.choices
    }

    /// `to_aligned` of the `bytes` precede a multiple of 8 in the input.
    fn choose_one(
        &mut self,
        kernel: Kernel,
        bytes: &[u8],
        profile: &NoiseProfile,
        to_aligned: usize,
    ) -> Choice {
        let Some((numbers, estimate)) = self.best_numbers(kernel, bytes, profile, to_aligned)
        else {
            return self.race.choose(kernel, bytes, true).0;
        };
        let width = numbers.kind.width;
        if width > 1 && !estimate.has_few_values {
            return numbers;
        }
        let (symbols, symbol_bits) = self.race.choose(kernel, &bytes[numbers.start..], width == 1);
        let is_better = match symbols.kind.width {
            // Their encoder tries a dictionary together with their order, which no estimate does.
            same @ 2.. if same == width => estimate.uses_order,
            _ => estimate.least * HANDICAP < symbol_bits,
        };
        if is_better {
            return numbers;
        }
        Choice { start: numbers.start + symbols.start, ..symbols }
    }

    fn best_numbers(
        &mut self,
        kernel: Kernel,
        bytes: &[u8],
        profile: &NoiseProfile,
        to_aligned: usize,
    ) -> Option<(Choice, Estimate)> {
        let dtypes: &[Dtype] = match profile.period() {
            _ if profile.is_quiet() => &[Dtype::U8, Dtype::U16, Dtype::U32, Dtype::I64],
            1 => &[Dtype::U8],
            2 => &[Dtype::U16, Dtype::BF16, Dtype::F16],
            4 => &[Dtype::U32, Dtype::F32],
            _ => &[Dtype::I64, Dtype::F64],
        };
        let is_natural = |start: usize, width: usize| start == to_aligned % width;
        let trials =
            dtypes.iter().flat_map(|&dtype| (0..dtype.size()).map(move |start| (start, dtype)));
        let trials = trials.filter(|&(start, dtype)| {
            is_natural(start, dtype.size()) || profile.may_start_at(start)
        });
        let estimates = trials.filter_map(|(start, dtype)| {
            let kind = Kind::numbers(dtype);
            Some((Choice { kind, start }, self.race.estimate(kernel, kind, &bytes[start..])?))
        });
        let price = |(choice, estimate): &(Choice, Estimate)| {
            estimate.likely
                * if is_natural(choice.start, choice.kind.width) { 1.0 } else { ODD_HANDICAP }
        };
        estimates.min_by(|a, b| price(a).total_cmp(&price(b)))
    }
}
