//! The ways in which bytes are cut into symbols.

use std::{fmt, str::FromStr};

use crate::{Element, Error};

/// How bytes are cut into symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symbols {
    /// The encoder picks among the others from samples, and finds arrays of numbers at any offset. With
    /// a shared table, it takes the narrowest kind that holds the table's symbols.
    Auto,
    /// Each byte.
    #[default]
    U8,
    /// Little-endian 16-bit numbers. A byte left over at the end is stored as it is.
    U16,
    /// Little-endian 32-bit numbers. Bytes left over at the end are stored as they are.
    U32,
    /// The words of a text and the separators between them, as [`split_words`](crate::split_words)
    /// gives them. Any bytes come back exactly.
    ///
    /// The frame stores the vocabulary, and renews it at least every 8 MiB. A part that words would
    /// make no smaller is coded as bytes. A shared table holds numbers, and cannot be used for words.
    Words,
    /// Numbers, whose size and order count: they may be predicted from their neighbours, and split
    /// into a class and plain bits. Their type is that of the slice, unless a [`Dtype`](crate::Dtype) is given.
    ///
    /// A part that is smaller as plain symbols is coded so. A shared table cannot be used for numbers.
    Numbers,
}

impl Symbols {
    const ALL: [Self; 6] = [Self::Auto, Self::U8, Self::U16, Self::U32, Self::Words, Self::Numbers];

    /// The name that `FromStr` reads: `auto`, `u8`, `u16`, `u32`, `words` or `numbers`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::U8 => "u8",
            Self::U16 => "u16",
            Self::U32 => "u32",
            Self::Words => "words",
            Self::Numbers => "numbers",
        }
    }
}

impl fmt::Display for Symbols {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Symbols {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .into_iter()
            .find(|symbols| symbols.name() == name)
            .ok_or_else(|| Error::UnknownSymbols { name: name.into() })
    }
}

/// A type whose values are coded as symbols: `u8`, `u16` or `u32`.
pub trait Symbol: hc_core::Symbol + Element {}

impl Symbol for u8 {}
impl Symbol for u16 {}
impl Symbol for u32 {}
