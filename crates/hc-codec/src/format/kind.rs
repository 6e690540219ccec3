//! The kinds of segment, and what the format says of each.

use std::fmt;
use std::ops::Deref;

use hc_block::raw::MAX_BLOCK_SYMBOLS;

use crate::{Dtype, Symbols};

/// Stand in place of a kind: for the end of a frame, and for a directory that holds a note.
pub(super) const END_TAG: u8 = 0;
pub(crate) const NOTE_TAG: u8 = 5;

/// Kept for the kinds that find no tag of their own, whose number will follow it.
const ESCAPE_TAG: u8 = 15;
const FIRST_NUMBERS_TAG: u8 = 16;

/// Added to a kind's tag.
pub(super) const NEEDS_BASE: u8 = 32;
const REPEATS: u8 = 64;
const COLUMNS: u8 = 128;

/// In original bytes.
pub(crate) const MAX_COLUMNS_BLOCK: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Facts {
    pub(crate) tag: u8,
    pub(crate) symbols: Symbols,
    /// The type and the bytes of a run's symbol.
    pub(crate) dtype: Dtype,
    pub(crate) width: usize,
    /// The most original bytes in a block.
    pub(crate) max_block_length: usize,
    /// Whether its tag tells the type of an array.
    pub(crate) is_typed: bool,
    pub(crate) takes_shared_table: bool,
    /// Whether its blocks copy from earlier ones of their segment, and so do not decode alone.
    pub(crate) has_repeats: bool,
    /// Whether it holds records, each field of which is coded as numbers of its own.
    pub(crate) has_columns: bool,
}

impl Facts {
    const fn of(tag: u8, symbols: Symbols, dtype: Dtype) -> Self {
        let (width, is_typed) = (dtype.size(), tag >= FIRST_NUMBERS_TAG);
        let max_block_length = width * MAX_BLOCK_SYMBOLS;
        Self {
            tag,
            symbols,
            dtype,
            width,
            max_block_length,
            is_typed,
            takes_shared_table: !is_typed,
            has_repeats: false,
            has_columns: false,
        }
    }

    const fn with_repeats(self) -> Self {
        let (tag, max_block_length) = (self.tag + REPEATS, 4 * self.max_block_length);
        Self { tag, max_block_length, takes_shared_table: false, has_repeats: true, ..self }
    }

    const fn with_columns(self) -> Self {
        Self {
            tag: self.tag + COLUMNS,
            max_block_length: MAX_COLUMNS_BLOCK,
            has_columns: true,
            ..self
        }
    }

    /// The most original bytes in a segment. A decoder keeps the symbols that words and numbers repeat.
    pub(super) fn max_length(&self) -> usize {
        let keeps_symbols = self.has_repeats && (self.is_typed || self.symbols == Symbols::Words);
        if keeps_symbols || self.has_columns { 8 << 20 } else { 32 << 20 }
    }

    pub(crate) fn takes_base(&self) -> bool {
        if self.has_repeats {
            self.symbols == Symbols::U8
        } else {
            self.is_typed && !self.has_columns
        }
    }

    /// Whether a coded block needs a table before it.
    pub(crate) fn needs_table(&self) -> bool {
        !(self.has_repeats && self.symbols == Symbols::U8)
    }
}

/// Symbols, then a kind of numbers for each [`Dtype`], then all of those with repeats, and then numbers in columns.
static FACTS: [Facts; Kind::COUNT] = {
    let mut facts = [const { Facts::of(1, Symbols::U8, Dtype::U8) }; Kind::COUNT];
    facts[1] = Facts::of(2, Symbols::U16, Dtype::U16);
    facts[2] = Facts::of(3, Symbols::U32, Dtype::U32);
    facts[3] = Facts {
        max_block_length: 4 * MAX_BLOCK_SYMBOLS,
        takes_shared_table: false,
        ..Facts::of(4, Symbols::Words, Dtype::U8)
    };
    let mut index = 0;
    while index < Dtype::ALL.len() {
        let tag = FIRST_NUMBERS_TAG + index as u8;
        facts[FIRST_NUMBERS + index] = Facts::of(tag, Symbols::Numbers, Dtype::ALL[index].0);
        facts[FIRST_COLUMNS + index] = facts[FIRST_NUMBERS + index].with_columns();
        index += 1;
    }
    index = 0;
    while index < FIRST_REPEATS {
        facts[FIRST_REPEATS + index] = facts[index].with_repeats();
        index += 1;
    }
    facts
};
const FIRST_NUMBERS: usize = 4;
const FIRST_REPEATS: usize = FIRST_NUMBERS + Dtype::ALL.len();
const FIRST_COLUMNS: usize = 2 * FIRST_REPEATS;

const _: () = {
    let (mut index, mut taken) = (0, 1_u32 << END_TAG | 1 << NOTE_TAG | 1 << ESCAPE_TAG);
    while index < FIRST_REPEATS {
        let tag = FACTS[index].tag;
        assert!(tag < NEEDS_BASE, "no tag is left for this kind: it must follow the escape tag");
        assert!(taken >> tag & 1 == 0, "this kind's tag is taken");
        (index, taken) = (index + 1, taken | 1 << tag);
    }
};

/// What a segment's symbols are: a choice of [`Symbols`] that has been made.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Kind(u8);

impl Kind {
    pub(crate) const U8: Self = Self(0);
    pub(crate) const U16: Self = Self(1);
    pub(crate) const U32: Self = Self(2);
    pub(crate) const WORDS: Self = Self(3);
    pub(crate) const COUNT: usize = FIRST_COLUMNS + Dtype::ALL.len();

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub(super) fn from_tag(tag: u8) -> Option<Self> {
        Self::all().find(|kind| kind.tag == tag)
    }

    /// `None` for [`Symbols::Auto`].
    pub(crate) fn from_symbols(symbols: Symbols) -> Option<Self> {
        Self::all().find(|kind| kind.symbols == symbols)
    }

    /// The kind whose symbols are the values of `dtype`.
    pub(crate) fn plain(dtype: Dtype) -> Option<Self> {
        [Self::U8, Self::U16, Self::U32].into_iter().find(|kind| kind.dtype == dtype)
    }

    pub(crate) fn numbers(dtype: Dtype) -> Self {
        Self(FIRST_NUMBERS as u8 + dtype as u8)
    }

    pub(crate) fn columns(dtype: Dtype) -> Self {
        Self(FIRST_COLUMNS as u8 + dtype as u8)
    }

    pub(crate) fn with_repeats(self) -> Self {
        Self(self.bare().0 + FIRST_REPEATS as u8)
    }

    /// Without repeats or columns.
    pub(crate) fn bare(self) -> Self {
        if self.has_columns {
            Self::numbers(self.dtype)
        } else {
            Self(self.0 % FIRST_REPEATS as u8)
        }
    }

    /// Its place in an array of [`Self::COUNT`].
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

impl Deref for Kind {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &FACTS[self.index()]
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Kind({})", self.tag)
    }
}
