//! A guess at what repeats would save, without a parse of everything.

use hc_block::{Kernel, Symbol};

use crate::format::{MAX_LEN, Match};
use crate::kernel::{Loops, Text};
use crate::parse::quick::{Effort, Quick};
use crate::parse::worth::{BIT, LiteralPrices, match_price};

/// What a quick parse found in a sample of the data. It knew only some of the history, so a real parse
/// finds more of the short and far repeats that prose and tokens have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimate {
    /// The symbols in the sample.
    pub sampled: u64,
    /// Those of them in matches that are cheaper than their literals.
    pub covered: u64,
    /// The number of those matches.
    pub matches: u64,
    /// What the sample costs as literals alone, under a code for single symbols.
    pub plain_bits: u64,
    /// How much of that the matches save.
    pub saved_bits: u64,
}

impl Estimate {
    /// The share of the symbols that matches cover, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.covered as f64 / self.sampled.max(1) as f64
    }

    /// The mean length of a match, in symbols. None counts as longer than 1,024.
    pub fn mean_len(&self) -> f64 {
        self.covered as f64 / self.matches.max(1) as f64
    }

    /// The share of the bits that matches save, from 0 to 1. Under 0.02 they are not worth a parse.
    pub fn saving(&self) -> f64 {
        self.saved_bits as f64 / self.plain_bits.max(1) as f64
    }
}

/// The symbols in each piece of the sample.
const WINDOW: usize = 1024;
/// The symbols that a window stands for.
const SPACING: usize = 64 * WINDOW;
/// The history is known at every so many positions. A prime, so that no record's fields are missed.
const STRIDE: usize = 61;
/// So many symbols before a window are known more closely: a repeated row or record is short and near.
const NEAR: usize = 3 * WINDOW;
const NEAR_STRIDE: usize = 13;

/// Estimates how much of some data repeats, near or far. Once its tables have grown, to about 1 MiB at
/// most, it allocates nothing. The results depend on the data alone.
#[derive(Debug, Default)]
pub struct Estimator {
    /// One of each size, so that a small input clears a small one.
    tables: [Option<Quick>; 10],
    literals: LiteralPrices,
    matches: Vec<Match>,
}

impl Estimator {
    /// For little-endian symbols at any alignment.
    ///
    /// It parses a 64th of a large input, in windows. Of the rest it hashes one position in 61, which is
    /// enough to see a long repeat at any distance.
    pub fn estimate<S: Symbol>(&mut self, data: &[u8]) -> Estimate {
        sample::<S>(self, data, 1)
    }

    /// The same in about a fifth of the time. It sees long repeats as well, but fewer short ones.
    pub fn glance<S: Symbol>(&mut self, data: &[u8]) -> Estimate {
        sample::<S>(self, data, 6)
    }
}

fn sample<S: Symbol>(space: &mut Estimator, data: &[u8], sparsity: usize) -> Estimate {
    let text = Text::<S>::new(&data[..data.len().min(MAX_LEN)]);
    let (len, loops) = (text.len(), Loops::of(Kernel::best()));
    let windows = (len / SPACING).max((len / (8 * WINDOW)).clamp(1, 8));
    let windows = (windows / sparsity).max((len / SPACING).clamp(1, 4));
    // Six times the stride and one more is a prime too.
    let (spacing, stride) = (len / windows, ((len / 2048).clamp(5, STRIDE) * sparsity) | 1);
    let known = len / stride + windows * (WINDOW + NEAR / NEAR_STRIDE);
    // A glance knows few positions of a repeat, and can afford to lose none to a collision.
    let bits = (known * sparsity).next_power_of_two().ilog2().clamp(8, 17);
    let Estimator { tables, literals, matches } = space;
    let effort = Effort { key_bytes: 5, bits, long_bits: 0 };
    let quick = tables[bits as usize - 8].get_or_insert_with(|| Quick::new(effort));
    quick.reset(len);

    literals.reset();
    let (mut total, mut seen) = (Estimate::default(), 0);
    literals.prepare(text, 0..len);
    for piece in 0..windows {
        // Spread evenly within their pieces, so that no period hides from all of them.
        let room = spacing.saturating_sub(WINDOW) as u64;
        let back = (room * u64::from((piece as u16).wrapping_mul(40_503).wrapping_add(8192))) >> 16;
        let end = (piece + 1) * spacing - back as usize;
        let window = end - WINDOW.min(spacing)..end;
        let start = window.start.min(text.roomy());
        let near = start.saturating_sub(NEAR).max(seen);
        quick.remember(text, seen..near.min(start), stride, literals);
        quick.remember(text, near..start, stride.min(NEAR_STRIDE), literals);
        matches.clear();
        quick.parse(loops, text, window.clone(), literals, matches);
        seen = end;

        let price = |start: usize, len: usize| {
            (start..start + len).map(|at| u64::from(literals.of(text.symbol(at)))).sum::<u64>()
        };
        total.sampled += window.len() as u64;
        total.plain_bits += price(window.start, window.len()) / u64::from(BIT);
        let mut last = 0;
        for &Match { start, len, offset } in &*matches {
            let cost = match_price(offset as usize, offset == last);
            let saved = price(start as usize, len as usize).saturating_sub(cost.into());
            total.saved_bits += saved / u64::from(BIT);
            total.covered += if saved > 0 { len.into() } else { 0 };
            total.matches += u64::from(saved > 0);
            last = offset;
        }
    }
    total
}
