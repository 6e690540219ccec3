//! The constants of the streams, and how a number becomes a class and extra bits.

/// The block length that suits most data, in bytes of input.
pub const BLOCK_BYTES: usize = 1 << 18;
/// The most symbols in a block.
pub const MAX_BLOCK: usize = 1 << 20;
/// The most symbols that are parsed together, history included.
pub const MAX_LEN: usize = (1 << 31) - RECENT_CLASSES as usize;
/// The most bytes in a base. They count as history.
pub const MAX_BASE: usize = 1 << 30;
/// The number of byte streams: tokens, then classes of literal runs, match lengths and offsets.
pub const BYTE_STREAMS: usize = 4;

pub(crate) const MIN_MATCH: u32 = 2;

/// A token's low two bits: its literals, or this if a number has the rest.
pub(crate) const LONG_RUN: u32 = 3;
/// Its next five bits: its match's length beyond the least, or this if a number has the rest.
pub(crate) const LONG_MATCH: u32 = 31;
pub(crate) const MATCH_SHIFT: u32 = 2;
/// Its top bit: the match takes the next offset, and does not keep the last.
pub(crate) const NEW_OFFSET: u8 = 0x80;

/// The numbers below this name the offset 2, 3, 4 or 5 places back in the list of offsets.
pub(crate) const RECENT_CLASSES: u32 = 4;
/// What that list holds before a block's own offsets, the newest first.
pub(crate) const FIRST_RECENT: Recent = [1, 2, 3, 4, 8];
pub(crate) type Recent = [u32; 1 + RECENT_CLASSES as usize];

/// The classes of numbers below 2²⁰.
pub(crate) const LENGTH_CLASSES: u8 = 76;
/// The classes of numbers below 2³¹.
pub(crate) const OFFSET_CLASSES: u8 = 120;

/// `len` symbols at `start` equal those `offset` before them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Match {
    pub(crate) start: u32,
    pub(crate) len: u32,
    pub(crate) offset: u32,
}

impl Match {
    #[inline(always)]
    pub(crate) fn new(covered: std::ops::Range<usize>, offset: usize) -> Self {
        Self {
            start: covered.start as u32,
            len: (covered.end - covered.start) as u32,
            offset: offset as u32,
        }
    }

    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        (self.start + self.len) as usize
    }
}

#[inline(always)]
pub(crate) fn token(run: u32, len: u32, is_new: bool) -> u8 {
    let lengths = run.min(LONG_RUN) | (len - MIN_MATCH).min(LONG_MATCH) << MATCH_SHIFT;
    lengths as u8 | (NEW_OFFSET * u8::from(is_new))
}

/// The number for an offset that is not recent.
#[inline(always)]
pub(crate) fn offset_number(offset: u32) -> u32 {
    offset + RECENT_CLASSES - 1
}

/// A number's class, which says its three top bits and their place, and how many bits lie below.
#[inline(always)]
pub(crate) fn classify(number: u32) -> (u8, u32) {
    let extra = (number | 4).ilog2() - 2;
    ((4 * extra + (number >> extra)) as u8, extra)
}

/// The least number of a class, and how many extra bits are added to it.
#[inline(always)]
pub(crate) const fn class_base(class: u8) -> (u32, u32) {
    let extra = (class as u32 / 4).saturating_sub(1);
    ((class as u32 - 4 * extra).wrapping_shl(extra), extra)
}
