//! Choosing the kinds for bytes of unknown meaning.
//!
//! A window is cut into [regions] of one noise profile. Each is estimated as numbers, at every offset
//! that its profile allows, and as symbols, which [race](super::race) each other. Where bytes with
//! repeats are in the running, they are the choice unless another kind is clearly smaller.

use hc_block::Kernel;

use super::race::{Choice, Estimator};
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

/// Where repeats pay, a shorter region stays with its neighbours: a cut loses their history.
const MIN_APART: usize = 512 << 10;

/// Words must take under this share of the estimate for repeats. That errs high, and they take twice the
/// time at both ends: they are for prose, and not for source code.
const CLEARLY_WORDS: f32 = 0.72;
const CLEARLY_WORDS_AT_LEVEL_1: f32 = 0.5;

/// An array is soon coded, so its true size is found where it is estimated within this share.
const NEARLY: f32 = 1.1;

/// Symbols of which pairs take under this share are halves of tokens.
const WIDER_ALPHABET: f32 = 0.7;

/// Text is estimated as words, unless it is short. If it has none, it is estimated as other symbols
/// where repeats leave over this share of it, and it has so many bytes.
const LEFT_OF_SYMBOLS: f32 = 0.55;
const MIN_SYMBOLS: usize = 64 << 10;
const MIN_WORDS: usize = 16 << 10;

#[derive(Debug, Default)]
pub(super) struct Chooser {
    regions: Vec<Region>,
    pub(super) estimator: Estimator,
    choices: Vec<Choice>,
    pub(super) is_level_1: bool,
}

/// A region's bytes, of which `to_aligned` precede a multiple of 8 in the input.
#[derive(Clone, Copy)]
struct Subject<'a> {
    kernel: Kernel,
    bytes: &'a [u8],
    profile: &'a NoiseProfile,
    to_aligned: usize,
    /// Whether its window has other regions, whose history it would lose by a kind of its own.
    has_neighbours: bool,
}

impl Chooser {
    /// For a `window` that is not empty, and stands at `position` of the input. The first choice starts
    /// at 0, and the starts ascend.
    pub(super) fn choose(
        &mut self,
        kernel: Kernel,
        position: u64,
        window: &[u8],
        may_repeat: bool,
    ) -> &[Choice] {
        self.choices.clear();
        if window.len() < MIN_CHOSEN {
            self.choices.push(Choice::of(Kind::U8));
            return &self.choices;
        }
        let mut regions = std::mem::take(&mut self.regions);
        regions::find(window, &mut regions);
        let whole = may_repeat
            .then(|| self.estimator.repeats(kernel, Kind::U8, window, f32::MAX))
            .flatten();
        if whole.is_some() {
            regions::join_small(&mut regions, MIN_APART);
        }
        for Region { range, profile } in &regions {
            let to_aligned = (position + range.start as u64).wrapping_neg() as usize % 8;
            let subject = Subject {
                kernel,
                bytes: &window[range.clone()],
                profile,
                to_aligned,
                has_neighbours: regions.len() > 1,
            };
            let repeats = match whole {
                Some(_) if regions.len() > 1 => {
                    self.estimator.repeats(kernel, Kind::U8, subject.bytes, f32::MAX)
                }
                whole => whole,
            };
            let choice = match repeats {
                Some(repeats) => self.choose_beside(repeats, subject),
                None => {
                    let numbers = self.best_numbers(subject);
                    self.choose_among(numbers, subject, f32::MAX).0
                }
            };
            let start = range.start + choice.start;
            match self.choices.last_mut() {
                Some(last)
                    if last.kind == choice.kind
                        && (start - last.start).is_multiple_of(last.kind.width) =>
                {
                    last.tries_repeats |= choice.tries_repeats;
                    continue;
                }
                None if start > 0 => self.choices.push(Choice::of(Kind::U8)),
                _ => {}
            }
            self.choices.push(Choice { start, ..choice });
        }
        self.regions = regions;
        &self.choices
    }

    /// Where bytes with repeats are estimated at `repeats`.
    fn choose_beside(&mut self, repeats: Estimate, subject: Subject<'_>) -> Choice {
        let (Subject { kernel, bytes, .. }, by_repeats) =
            (subject, Choice::of(Kind::U8.with_repeats()));
        let share = if self.is_level_1 { CLEARLY_WORDS_AT_LEVEL_1 } else { CLEARLY_WORDS };
        let by_words = |bits| {
            if bits < share * repeats.likely {
                Choice::of(Kind::WORDS.with_repeats())
            } else {
                by_repeats
            }
        };
        let may_be_symbols =
            repeats.likely > LEFT_OF_SYMBOLS * repeats.most && bytes.len() >= MIN_SYMBOLS;
        if is_text(bytes) {
            let words = (bytes.len() >= MIN_WORDS)
                .then(|| self.estimator.sample(kernel, Kind::WORDS, bytes));
            // A genome has no words, and may be smaller as wider symbols.
            match words.flatten() {
                Some(words) => return by_words(words.likely),
                None if !may_be_symbols => return by_repeats,
                None => {}
            }
        }
        let numbers = self.best_numbers(subject);
        let to_beat = match subject.profile.period() {
            1 => repeats.least.midpoint(repeats.likely),
            _ if subject.has_neighbours => repeats.least.midpoint(repeats.likely),
            _ => NEARLY * repeats.likely,
        };
        let (other, bits) = self.choose_among(numbers, subject, to_beat);
        // The repeats of tokens are cheaper to name than those of their bytes, or of their pairs.
        if let Some((numbers, by_numbers)) = numbers
            && let Some(kind) =
                [Kind::U16, Kind::U32].into_iter().find(|it| it.width == numbers.kind.width)
            && let tokens = &bytes[numbers.start..]
            && let Some(own) = self.estimator.repeats(kernel, kind, tokens, f32::MAX)
            && let Some(plain) = self.estimator.sample(kernel, kind, tokens)
            && bits > WIDER_ALPHABET * plain.likely
            && plain.likely * own.likely / own.most
                < to_beat.min(repeats.likely).min(by_numbers.likely)
        {
            return Choice { kind: kind.with_repeats(), ..numbers };
        }
        match other.kind {
            Kind::WORDS => by_words(bits),
            _ if bits < to_beat => Choice { tries_repeats: true, ..other },
            _ => by_repeats,
        }
    }

    /// The better of `numbers` and any kind of symbols, without repeats, and its likely bits.
    fn choose_among(
        &mut self,
        numbers: Option<(Choice, Estimate)>,
        Subject { kernel, bytes, .. }: Subject<'_>,
        to_beat: f32,
    ) -> (Choice, f32) {
        let Some((numbers, estimate)) = numbers else {
            return self.estimator.race(kernel, bytes, true, to_beat);
        };
        let width = numbers.kind.width;
        if width > 1 && !estimate.has_few_values {
            return (numbers, estimate.likely);
        }
        let (symbols, bits) =
            self.estimator.race(kernel, &bytes[numbers.start..], width == 1, to_beat);
        let is_better = match symbols.kind.width {
            // Their encoder tries a dictionary together with their order, which no estimate does.
            same @ 2.. if same == width => estimate.uses_order,
            _ => estimate.least * HANDICAP < bits,
        };
        if is_better {
            return (numbers, estimate.least.min(bits));
        }
        (Choice { start: numbers.start + symbols.start, ..symbols }, bits)
    }

    fn best_numbers(
        &mut self,
        Subject { kernel, bytes, profile, to_aligned, .. }: Subject<'_>,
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
            let estimate = self.estimator.estimate(kernel, kind, &bytes[start..])?;
            Some((Choice { start, ..Choice::of(kind) }, estimate))
        });
        let price = |(choice, estimate): &(Choice, Estimate)| {
            estimate.likely
                * if is_natural(choice.start, choice.kind.width) { 1.0 } else { ODD_HANDICAP }
        };
        estimates.min_by(|a, b| price(a).total_cmp(&price(b)))
    }
}

/// Whether hardly any of some hundred of the `bytes` is a control character. A tar file has zeros.
fn is_text(bytes: &[u8]) -> bool {
    let sample = bytes.iter().step_by((bytes.len() / 128) | 1);
    let count = |is_one: fn(u8) -> bool| sample.clone().filter(|&&byte| is_one(byte)).count();
    let letters = count(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    count(|byte| matches!(byte, 1..=8 | 0x0E..=0x1A)) <= 1 && 4 * letters > 3 * sample.len()
}
