//! Deciding whether the next stretch of symbols deserves a table of its own.

/// Counts by symbol: of the stretches that share the coming table, and of the one after them.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) shared: Vec<u32>,
    pub(crate) next: Vec<u32>,
}

/// What a new table must save, in bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Price {
    /// For each symbol that both tables would list.
    pub(crate) per_entry: f32,
    /// For each symbol of the stretch: a table also takes time, at both ends.
    pub(crate) per_symbol: f32,
}

/// Counts are compared in rows, which vectorise, and rows that the next stretch lacks are skipped.
const ROW: usize = 16;

impl Tally {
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

    /// Whether the two parts' entropies fall short of the whole's by more than `price`.
    ///
    /// Only IEEE's basic operations are used, in a fixed order, so every CPU decides alike.
    pub(crate) fn has_drifted(&self, price: Price) -> bool {
        let (mut savings, mut entries) = ([0.0; ROW], [0_u32; ROW]);
        for (shared, next) in
            self.shared.as_chunks::<ROW>().0.iter().zip(self.next.as_chunks::<ROW>().0)
        {
            if next.iter().fold(0, |any, count| any | count) == 0 {
                continue;
            }
            for at in 0..ROW {
                savings[at] -= mixing_bits(shared[at], next[at]);
                entries[at] += u32::from(shared[at] != 0 && next[at] != 0);
            }
        }
        let (shared, next) = (self.shared.iter().sum(), self.next.iter().sum());
        let saving = mixing_bits(shared, next) + savings.iter().sum::<f32>();
        let table = TABLE_OVERHEAD_BITS + price.per_entry * entries.iter().sum::<u32>() as f32;
        saving > table + price.per_symbol * next as f32
    }

    /// Lets the next stretch share the coming table.
    pub(crate) fn absorb(&mut self) {
        for (shared, next) in self.shared.iter_mut().zip(&mut self.next) {
            *shared += std::mem::take(next);
        }
    }
}

/// A table's entry in the directory and its fixed fields.
const TABLE_OVERHEAD_BITS: f32 = 8.0 * 16.0;

/// The bits that it takes to tell `a` things from `b` others among which they are mixed.
#[inline]
fn mixing_bits(a: u32, b: u32) -> f32 {
    // Counts fit 31 bits, and the signed conversion is the one that vectorises.
    let (a, b) = (a as i32 as f32, b as i32 as f32);
    let whole = log2(a + b);
    a * (whole - log2(a)) + b * (whole - log2(b))
}

/// Within 0.0002 of the truth, and finite at zero.
#[inline]
pub(super) fn log2(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let fraction = f32::from_bits(value.to_bits() & 0x7F_FFFF | 0x3F80_0000) - 1.0;
    // A minimax fit of log2(1 + x) that is exact at both ends.
    let bend = 0.438_07 + fraction * (-0.236_69 + fraction * 0.080_31);
    exponent as f32 + fraction + fraction * (1.0 - fraction) * bend
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log2_is_close() {
        for value in (1..100_000).map(|value| value as f32 * 1.37) {
            assert!((log2(value) - value.log2()).abs() < 0.0002, "{value}");
        }
    }
}
