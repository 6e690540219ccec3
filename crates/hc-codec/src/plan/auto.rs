//! Choosing the kinds for bytes of unknown meaning.
//!
//! A window is cut into [regions] of one noise profile. Each is estimated as numbers, at every offset
//! that its profile allows, and as symbols, which [race](super::race) each other. Where bytes with
//! repeats are in the running, they are the choice unless another kind is clearly smaller.

use hc_block::Kernel;

use super::race::{Choice, Estimator};
use super::regions::{self, NoiseProfile, Region};
use super::structure::Structure;
use crate::format::Kind;
use crate::model::Estimate;

/// A choice is made for each stretch of this many bytes, from them alone.
pub(super) const WINDOW: usize = 8 << 20;

/// On fewer bytes no choice can save more than a few.
const MIN_CHOSEN: usize = 32;

/// Numbers must be this much smaller than symbols.
const HANDICAP: f32 = 1.02;

/// Fewer bytes get one guess at their numbers, whose encoder then tries plain symbols itself, and no search
/// for records or rows.
const SMALL: usize = 100 << 10;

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

/// From here on, text loses a trifle at most if it has no repeats after all.
const MIN_ASSUMED: usize = 1 << 10;

/// On fewer bytes a glance saves little time.
const MIN_GLANCED: usize = 1 << 20;

#[derive(Debug, Default)]
pub(super) struct Chooser {
    regions: Vec<Region>,
    pub(super) estimator: Estimator,
    pub(super) structure: Structure,
    pub(super) choices: Vec<Choice>,
    pub(super) is_level_1: bool,
}

/// A region's bytes, of which `to_aligned` precede a multiple of 8 in the input.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) kernel: Kernel,
    pub(super) bytes: &'a [u8],
    pub(super) profile: &'a NoiseProfile,
    pub(super) to_aligned: usize,
    pub(super) is_small: bool,
    pub(super) has_repeats: bool,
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
        if may_repeat && self.is_plainly_repetitive_text(kernel, window, &regions) {
            self.regions = regions;
            self.choices.push(Choice::of(Kind::U8.with_repeats()));
            return &self.choices;
        }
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
                is_small: self.is_small(&window[range.clone()]),
                has_repeats: false,
                has_neighbours: regions.len() > 1,
            };
            let repeats = match whole {
                Some(_) if regions.len() > 1 => {
                    self.estimator.repeats(kernel, Kind::U8, subject.bytes, f32::MAX)
                }
                whole => whole,
            };
            let subject = Subject { has_repeats: repeats.is_some(), ..subject };
            let mut choice = self.choose_for(repeats, subject);
            choice.start += range.start;
            choice.shape.start = position + choice.start as u64;
            match self.choices.last_mut() {
                Some(last) if last.is_continued_by(&choice) => {
                    last.tries_repeats |= choice.tries_repeats;
                    continue;
                }
                None if choice.start > 0 => self.choices.push(Choice::of(Kind::U8)),
                _ => {}
            }
            self.choices.push(choice);
        }
        self.regions = regions;
        &self.choices
    }

    /// Whether `bytes` are coded in the time of a few estimates, and speed comes first.
    pub(super) fn is_small(&self, bytes: &[u8]) -> bool {
        self.estimator.is_hasty && bytes.len() < SMALL
    }

    /// Most input is. This tells in a fraction of the time of an estimate, where speed comes first.
    fn is_plainly_repetitive_text(
        &mut self,
        kernel: Kernel,
        window: &[u8],
        regions: &[Region],
    ) -> bool {
        let is_whole = regions.iter().filter(|it| it.range.len() >= MIN_APART).count() <= 1;
        if !self.estimator.is_hasty || !is_whole || !is_text(window) {
            return false;
        }
        if window.len() < MIN_WORDS {
            return window.len() >= MIN_ASSUMED && is_varied(window);
        }
        // A glance errs high, so words that do not beat it beat no estimate either.
        window.len() >= MIN_GLANCED
            && self.estimator.repeats(kernel, Kind::U8, window, 0.0).is_some_and(|repeats| {
                let words = self.estimator.sample(kernel, Kind::WORDS, window);
                words.is_some_and(|it| {
                    self.words_or_bytes(it.likely, repeats).kind.bare() == Kind::U8
                })
            })
    }

    /// Where bytes with repeats are estimated at `repeats`, if they pay.
    fn choose_for(&mut self, repeats: Option<Estimate>, subject: Subject<'_>) -> Choice {
        let is_text = is_text(subject.bytes);
        if let Some(choice) =
            repeats.filter(|_| is_text).and_then(|it| self.choose_for_text(it, subject))
        {
            return choice;
        }
        let numbers = self.best_numbers(subject);
        let (choice, bits) = match repeats {
            Some(repeats) => self.choose_beside(repeats, numbers.clone(), subject),
            None => self.choose_among(numbers.clone(), subject, f32::MAX),
        };
        if is_text || subject.is_small {
            choice
        } else {
            self.find_records(subject, bits, numbers).unwrap_or(choice)
        }
    }

    /// Words, or else bytes, with repeats. `None` if the text has no words, and may be smaller as wider
    /// symbols, as a genome is.
    fn choose_for_text(
        &mut self,
        repeats: Estimate,
        Subject { kernel, bytes, .. }: Subject<'_>,
    ) -> Option<Choice> {
        let words =
            (bytes.len() >= MIN_WORDS).then(|| self.estimator.sample(kernel, Kind::WORDS, bytes));
        let may_be_symbols =
            repeats.likely > LEFT_OF_SYMBOLS * repeats.most && bytes.len() >= MIN_SYMBOLS;
        match words.flatten() {
            Some(words) => Some(self.words_or_bytes(words.likely, repeats)),
            None => (!may_be_symbols).then(|| Choice::of(Kind::U8.with_repeats())),
        }
    }

    /// With repeats, where words alone take `bits`.
    fn words_or_bytes(&self, bits: f32, repeats: Estimate) -> Choice {
        let share = if self.is_level_1 { CLEARLY_WORDS_AT_LEVEL_1 } else { CLEARLY_WORDS };
        Choice::of(
            if bits < share * repeats.likely { Kind::WORDS } else { Kind::U8 }.with_repeats(),
        )
    }

    /// The best of `numbers`, symbols, and bytes with `repeats`, and the least bits that it is likely to take.
    fn choose_beside(
        &mut self,
        repeats: Estimate,
        numbers: Option<(Choice, Estimate)>,
        subject: Subject<'_>,
    ) -> (Choice, f32) {
        let Subject { kernel, bytes, .. } = subject;
        let to_beat = match subject.profile.period() {
            1 => repeats.least.midpoint(repeats.likely),
            _ if subject.has_neighbours => repeats.least.midpoint(repeats.likely),
            _ => NEARLY * repeats.likely,
        };
        let (other, bits) = self.choose_among(numbers.clone(), subject, to_beat);
        // The repeats of tokens are cheaper to name than those of their bytes, or of their pairs.
        if let Some((numbers, by_numbers)) = numbers.filter(|_| !subject.is_small)
            && let Some(kind) =
                [Kind::U16, Kind::U32].into_iter().find(|it| it.width == numbers.kind.width)
            && let tokens = &bytes[numbers.start..]
            && let Some(own) = self.estimator.repeats(kernel, kind, tokens, f32::MAX)
            && let Some(plain) = self.estimator.sample(kernel, kind, tokens)
            && bits > WIDER_ALPHABET * plain.likely
            && plain.likely * own.likely / own.most
                < to_beat.min(repeats.likely).min(by_numbers.likely)
        {
            let bits = plain.likely * own.least / own.most;
            return (Choice { start: numbers.start, ..Choice::of(kind.with_repeats()) }, bits);
        }
        let choice = match other.kind {
            Kind::WORDS => self.words_or_bytes(bits, repeats),
            _ if bits < to_beat => Choice { tries_repeats: true, ..other },
            _ => Choice::of(Kind::U8.with_repeats()),
        };
        (choice, bits.min(to_beat))
    }

    /// The better of `numbers` and any kind of symbols, without repeats, and its likely bits.
    fn choose_among(
        &mut self,
        numbers: Option<(Choice, Estimate)>,
        Subject { kernel, bytes, is_small, has_repeats, .. }: Subject<'_>,
        to_beat: f32,
    ) -> (Choice, f32) {
        let Some((numbers, estimate)) = numbers else {
            if is_small && has_repeats && !self.estimator.has_aligned_groups(bytes) {
                return (Choice::of(Kind::U8), f32::MAX);
            }
            return self.estimator.race(kernel, bytes, true, to_beat);
        };
        let width = numbers.kind.width;
        if width > 1 && (is_small || !estimate.has_few_values) {
            return (numbers, estimate.least);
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
}

/// Whether `bytes` have more values than a genome or digits do, whose pairs may be better symbols.
fn is_varied(bytes: &[u8]) -> bool {
    let sample = bytes.iter().step_by((bytes.len() / 64) | 1);
    sample.fold(0_u128, |seen, byte| seen | 1 << (byte % 128)).count_ones() > 18
}

/// Whether hardly any of some hundred of the `bytes` is a control character. A tar file has zeros.
fn is_text(bytes: &[u8]) -> bool {
    let sample = bytes.iter().step_by((bytes.len() / 128) | 1);
    let count = |is_one: fn(u8) -> bool| sample.clone().filter(|&&byte| is_one(byte)).count();
    let letters = count(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    // A grey picture may have only the values of letters, but has no spaces, and changes little.
    let is_picture = || {
        let pairs = bytes.windows(2).step_by((bytes.len() / 128) | 1);
        count(|byte| byte <= b'9') <= 1
            && 2 * pairs.filter(|it| it[0].abs_diff(it[1]) < 2).count() > letters
    };
    count(|byte| matches!(byte, 1..=8 | 0x0E..=0x1A)) <= 1
        && 4 * letters > 3 * sample.len()
        && !is_picture()
}
