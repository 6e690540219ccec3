//! The minimum of recurrence (2) in logarithmic time: Lemma 9 and the function `g`.

use alloc::vec::Vec;

/// The table of `g` for one layer.
#[derive(Clone, Debug, Default)]
pub(super) struct Minima {
    states: usize,
    /// Row `d` holds at `i` the least `f[i + s] + pop(s)` over `s < 2^d`, wherever that fits.
    g: Vec<u16>,
}

impl Minima {
    /// Tabulates equation (5) over `f`, the values of a layer's states.
    pub(super) fn rebuild(&mut self, f: &[u16]) {
        self.states = f.len();
        self.g.clear();
        self.g.extend_from_slice(f);
        for d in 0..f.len().ilog2() as usize {
            self.g.resize((d + 2) * f.len(), 0);
            let (row, next_row) = self.g[d * f.len()..].split_at_mut(f.len());
            for ((least, bit_clear), bit_set) in next_row.iter_mut().zip(&*row).zip(&row[1 << d..])
            {
                *least = (bit_set + 1).min(*bit_clear);
            }
        }
    }

    /// The least `f[s] + pop(start + s)` over all states `s`, by equation (4).
    pub(super) fn least(&self, start: u32) -> u16 {
        split(start.into(), u64::from(start) + self.states as u64)
            .map(|(piece, d)| {
                let state = (piece - u64::from(start)) as usize;
                piece.count_ones() as u16 + self.g[d as usize * self.states + state]
            })
            .fold(u16::MAX, u16::min)
    }
}

/// Cuts `start..end` into pieces `(i, d)` of `2^d` numbers from `i`, a multiple of `2^d` (Lemma 9).
fn split(mut start: u64, end: u64) -> impl Iterator<Item = (u64, u32)> {
    core::iter::from_fn(move || {
        let d = (end - start).checked_ilog2()?.min(start.trailing_zeros());
        let piece = start;
        start += 1 << d;
        Some((piece, d))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_pieces_tile_a_range_and_popcounts_add_within_each() {
        for end in 2..130u64 {
            for start in 0..end {
                let mut next = start;
                for (piece, d) in split(start, end) {
                    assert_eq!(piece, next);
                    next += 1 << d;
                    for x in 0..1u64 << d {
                        assert_eq!((piece + x).count_ones(), piece.count_ones() + x.count_ones());
                    }
                }
                assert_eq!(next, end);
                assert!(split(start, end).count() <= 2 * end.ilog2() as usize);
            }
        }
    }

    #[test]
    fn g_finds_what_a_scan_finds() {
        let mut random = fastrand::Rng::with_seed(9);
        let mut minima = Minima::default();
        for states in 1..100 {
            let f: Vec<u16> = (0..states).map(|_| random.u16(0..12)).collect();
            minima.rebuild(&f);
            for start in 0..140u32 {
                let scan = f.iter().zip(start..).map(|(f, count)| f + count.count_ones() as u16);
                assert_eq!(Some(minima.least(start)), scan.min());
            }
        }
    }
}
