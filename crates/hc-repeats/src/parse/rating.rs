//! How the quick and the lazy parse compare candidates, and hurry where there are none.

/// A candidate as one number, so that the best is the largest and takes no branch to find. From the
/// top it has its worth, how far it reaches, and its offset.
///
/// A symbol is worth four bits, not a literal's price: what one match leaves, the next may well cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rating(u64);

impl Rating {
    /// It reaches nowhere, by an offset that is always valid.
    pub(super) const NONE: Self = Self(1);
    const SYMBOL: u64 = 4;

    /// A match that starts `late`, by a few symbols at most, and has up to a few thousand.
    #[inline(always)]
    pub(super) fn new(late: usize, len: usize, offset: usize) -> Self {
        Self::recent(late, len, offset, (offset | 1).ilog2())
    }

    /// The same for an offset that takes only `bits`.
    #[inline(always)]
    pub(super) fn recent(late: usize, len: usize, offset: usize, bits: u32) -> Self {
        let (late, len) = (late as u64, len as u64);
        let unmeasured =
            (64 - u64::from(bits) - Self::SYMBOL * late) << 48 | late << 32 | offset as u64;
        Self(len * (Self::SYMBOL << 48 | 1 << 32) + unmeasured)
    }

    #[inline(always)]
    pub(super) fn worth(self) -> usize {
        (self.0 >> 48) as usize
    }

    /// How late it starts, plus its length.
    #[inline(always)]
    pub(super) fn reach(self) -> usize {
        usize::from((self.0 >> 32) as u16)
    }

    #[inline(always)]
    pub(super) fn offset(self) -> usize {
        self.0 as u32 as usize
    }
}

/// How far to go on after `run` literals. The steps grow, as in zstd, but then start again at one: a
/// long repeat of noise is found only if some place in it is probed both times.
#[inline(always)]
pub(super) fn stride(run: usize) -> usize {
    1 + run / 128 % 128
}
