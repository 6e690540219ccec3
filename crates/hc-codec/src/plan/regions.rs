//! Finding where arrays begin and end, and how wide their elements are.
//!
//! The low byte of a number is noisier than its high byte. So in an array, the bits that differ between
//! bytes 8 apart follow a pattern with the elements' period. In text and in plain bytes they do not.

use std::ops::Range;

/// Each tile is judged by [`PIECES`] pieces of [`WORDS`] words.
const TILE: usize = 64 << 10;
const PIECES: usize = 4;
const WORDS: usize = 31;
const PIECE: usize = 8 * (WORDS + 1);

/// The bits by which two tiles must differ to be told apart.
const CHANGE: f32 = 1.1;

/// It starts at a multiple of 8.
#[derive(Clone, Debug)]
pub(super) struct Region {
    pub(super) range: Range<usize>,
    pub(super) profile: NoiseProfile,
}

/// For each place in a word, the bits that differed from the word before; and the words compared.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NoiseProfile {
    flips: [u32; 8],
    words: u32,
}

impl NoiseProfile {
    /// Flat, if `bytes` are too few to tell.
    fn of(bytes: &[u8]) -> Self {
        let (mut profile, words) = (Self::default(), bytes.as_chunks::<8>().0);
        if bytes.len() < PIECES * PIECE {
            return profile;
        }
        for piece in 0..PIECES {
            let piece = &words[piece * words.len() / PIECES..][..=WORDS];
            let mut flips = [0_u8; 8];
            for (word, before) in piece[1..].iter().zip(piece) {
                (0..8).for_each(|at| flips[at] += (word[at] ^ before[at]).count_ones() as u8);
            }
            profile.add(Self { flips: flips.map(u32::from), words: WORDS as u32 });
        }
        profile
    }

    fn add(&mut self, other: Self) {
        self.flips = std::array::from_fn(|at| self.flips[at] + other.flips[at]);
        self.words += other.words;
    }

    fn bits(&self) -> [f32; 8] {
        self.flips.map(|flips| flips as f32 / self.words.max(1) as f32)
    }

    fn distance(&self, other: &Self) -> f32 {
        self.bits().iter().zip(other.bits()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    }

    /// What chance explains. It is less where all bytes are quiet, as in an array that is mostly zeros.
    fn noise(&self) -> f32 {
        (0.15 + 3.7 / (self.words.max(1) as f32).sqrt())
            .min(0.02 + 0.4 * self.bits().into_iter().fold(0.0, f32::max))
    }

    /// Whether words hardly change. Then the period says little: a constant of 8 bytes has none.
    pub(super) fn is_quiet(&self) -> bool {
        self.words > 0 && self.bits().iter().sum::<f32>() < 4.0
    }

    /// 1, 2, 4 or 8.
    pub(super) fn period(&self) -> usize {
        let bits = self.bits();
        let repeats_after = |&period: &usize| {
            let mean = |at: usize| {
                bits[at % period..].iter().step_by(period).sum::<f32>() * period as f32 / 8.0
            };
            (0..8).all(|at| (bits[at] - mean(at)).abs() <= self.noise())
        };
        [1, 2, 4].into_iter().find(repeats_after).unwrap_or(8)
    }

    /// An element's lowest byte is constant, or else noisier than the highest of the one before.
    pub(super) fn may_start_at(&self, place: usize) -> bool {
        let [before, own] = [place + 7, place].map(|at| self.bits()[at % 8]);
        own < self.noise() || own > before + self.noise() / 2.0
    }

    fn is_like(&self, other: &Self) -> bool {
        self.distance(other) < CHANGE || self.period() == 1 && other.period() == 1
    }
}

/// Replaces `regions` with those of `window`.
pub(super) fn find(window: &[u8], regions: &mut Vec<Region>) {
    let tiles = (window.len() / TILE).max(1);
    let mut profiles = (0..tiles)
        .map(|tile| NoiseProfile::of(&window[tile * TILE..window.len().min((tile + 1) * TILE)]))
        .peekable();
    let mut open = Region { range: 0..window.len(), profile: profiles.next().unwrap_or_default() };
    regions.clear();
    for tile in 1..tiles {
        let Some(profile) = profiles.next() else { break };
        if open.profile.is_like(&profile) {
            open.profile.add(profile);
            continue;
        }
        // One odd tile is passed over: it may be a header, or lie astride the border.
        let Some(next) =
            profiles.peek().filter(|next| !open.profile.is_like(next) && profile.is_like(next))
        else {
            continue;
        };
        let from = (tile.saturating_sub(2) * TILE).max(open.range.start + PIECES * PIECE);
        let border = border(window, from..(tile + 1) * TILE, &open.profile, next);
        regions.push(Region { range: open.range.start..border, ..open });
        open = Region { range: border..window.len(), profile };
    }
    regions.push(open);
}

/// Joins each region of under `least` bytes to the one before it, or else to the next.
pub(super) fn join_small(regions: &mut Vec<Region>, least: usize) {
    regions.dedup_by(|next, last| {
        let joins = next.range.len().min(last.range.len()) < least;
        if joins {
            last.range.end = next.range.end;
            last.profile.add(next.profile);
        }
        joins
    });
}

/// Where within `range` the profile `before` gives way to `after`.
fn border(
    window: &[u8],
    mut range: Range<usize>,
    before: &NoiseProfile,
    after: &NoiseProfile,
) -> usize {
    const PROBE: usize = PIECES * PIECE;
    while range.len() > 2 * PROBE {
        let middle = range.start.midpoint(range.end) / 8 * 8;
        let profile = NoiseProfile::of(&window[middle - PROBE / 2..][..PROBE]);
        if profile.distance(before) < profile.distance(after) {
            range.start = middle;
        } else {
            range.end = middle;
        }
    }
    range.start.midpoint(range.end) / 8 * 8
}
