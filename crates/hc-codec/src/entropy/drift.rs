//! Deciding whether the next stretch of symbols deserves a table of its own.

use hc_block::raw::log2;

/// Counts by symbol: of the stretches that share the coming table, and of the one after them.
#[derive(Debug, Default)]
pub(crate) struct Drift {
    pub(crate) shared: Vec<u32>,
    pub(crate) next: Vec<u32>,
}

/// What a new table must save, in bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Price {
    pub(crate) fixed: f32,
    /// For each symbol that both tables would list.
    pub(crate) per_entry: f32,
    /// For each symbol of the stretch: a table also takes time, at both ends.
    pub(crate) per_symbol: f32,
}

/// Counts are compared in rows, which vectorise.
const ROW: usize = 16;

/// A large alphabet is judged by its first rows in use, and by a sample of the others.
const ROWS_IN_FULL: usize = 256;
const ROW_STRIDE: usize = 17;

impl Drift {
    pub(crate) fn reset(&mut self, alphabet: usize) {
        for counts in [&mut self.shared, &mut self.next] {
            counts.clear();
            counts.resize(alphabet.next_multiple_of(ROW), 0);
        }
    }

    pub(crate) fn grow(&mut self, alphabet: usize) {
        for counts in [&mut self.shared, &mut self.next] {
            counts.resize(alphabet.next_multiple_of(ROW), 0);
        }
    }

    /// Whether separate tables save more than `price`, by the entropies of the parts and the whole.
    ///
    /// Only IEEE's basic operations are used, in a fixed order, so every CPU decides alike.
    pub(crate) fn has_drifted(&self, price: Price) -> bool {
        let (shared, next) = (self.shared.as_chunks::<ROW>().0, self.next.as_chunks::<ROW>().0);
        let (mut mixing, mut entries, mut totals) = ([0.0; ROW], [0_u32; ROW], [[0_u32; ROW]; 2]);
        let (mut row, mut used_rows) = (0, 0);
        while let (Some(shared), Some(next)) = (shared.get(row), next.get(row)) {
            if shared.iter().chain(next).fold(0, |any, count| any | count) != 0 {
                used_rows += 1;
                for at in 0..ROW {
                    mixing[at] += mixing_bits(shared[at], next[at]);
                    entries[at] += u32::from(shared[at] != 0 && next[at] != 0);
                    totals[0][at] += shared[at];
                    totals[1][at] += next[at];
                }
            }
            row += if used_rows < ROWS_IN_FULL { 1 } else { ROW_STRIDE };
        }
        let [shared, next] = totals.map(|lanes| lanes.iter().sum());
        let saving = mixing_bits(shared, next) - mixing.iter().sum::<f32>();
        saving
            > price.fixed
                + price.per_entry * entries.iter().sum::<u32>() as f32
                + price.per_symbol * next as f32
    }

    /// The bits that entropy overlooks. A codeword for a symbol that only one part has must be made
    /// room for, which lengthens the other part's rarest codeword however rare the newcomer is.
    pub(crate) fn newcomers_cost(&self) -> u32 {
        let burden = |own: &[u32], other: &[u32]| {
            let has_newcomer = own
                .iter()
                .zip(other)
                .fold(false, |any, (&own, &other)| any | (own == 0 && other != 0));
            let rarest =
                own.iter().map(|count| count.wrapping_sub(1)).min().unwrap_or(0).wrapping_add(1);
            if has_newcomer { rarest } else { 0 }
        };
        burden(&self.shared, &self.next) + burden(&self.next, &self.shared)
    }

    /// Lets the next stretch share the coming table.
    pub(crate) fn absorb(&mut self) {
        for (shared, next) in self.shared.iter_mut().zip(&mut self.next) {
            *shared += std::mem::take(next);
        }
    }
}

/// The bits that it takes to tell `a` things from `b` others among which they are mixed.
#[inline]
fn mixing_bits(a: u32, b: u32) -> f32 {
    // Counts fit 31 bits, and the signed conversion is the one that vectorises.
    let (a, b) = (a as i32 as f32, b as i32 as f32);
    let whole = log2(a + b);
    a * (whole - log2(a)) + b * (whole - log2(b))
}
