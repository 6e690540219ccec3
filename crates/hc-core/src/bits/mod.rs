//! Bit streams.
//!
//! Coders see one order only, first bit most significant. Readers and writers translate.

mod pieces;
mod reader;
mod writer;

pub use pieces::Pieces;
pub use reader::BitReader;
pub use writer::BitWriter;

/// How bits are packed into bytes. In each order a codeword is read from its first bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum BitOrder {
    /// Bits fill a byte from the high end, as in JPEG, HPACK and bzip2.
    #[default]
    MsbFirst,
    /// Bits fill a byte from the low end, as in DEFLATE, Brotli and Vorbis.
    LsbFirst,
    /// Reading starts in the last byte, below its highest set bit (the marker), and ends with the
    /// lowest bit of the first byte, as in zstd. The marker takes the place of [`Padding`].
    Backward,
}

/// What fills the last byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Padding {
    /// Zero bits.
    #[default]
    Zeros,
    /// One bits, as in JPEG and HPACK.
    Ones,
}

impl Padding {
    /// `count` bits of padding, as a number. `count` is less than 64.
    fn bits(self, count: u32) -> u64 {
        match self {
            Self::Zeros => 0,
            Self::Ones => (1 << count) - 1,
        }
    }
}

/// The low `count` bits of `value`, in reverse.
#[inline]
fn reversed(value: u64, count: u8) -> u64 {
    value.reverse_bits().unbounded_shr(64 - u32::from(count))
}
