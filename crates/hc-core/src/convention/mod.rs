//! What a format means by "canonical".

mod codes;
mod conformance;
mod end_of_string;
mod messages;
mod options;
mod tables;

pub(crate) use conformance::Approval;
pub use conformance::{FromLengths, Mismatch};
pub use options::{Completeness, LoneSymbol};

use crate::{BitOrder, Codeword, Dealing, Padding};

/// A format's rules for its prefix codes: six independent options, and presets.
///
/// | Preset | Bit order, padding | Limit | Dealing | Completeness | Lone symbol |
/// |---|---|---|---|---|---|
/// | [`new`](Self::new) | high end, zeros | 64 | shortest first | unchecked | 1 bit |
/// | [`DEFLATE`](Self::DEFLATE) | low end, zeros | 15 | shortest first | unless trivial | 1 bit |
/// | [`BROTLI`](Self::BROTLI) | low end, zeros | 15 | shortest first | unless lone | 0 bits |
/// | [`JPEG`](Self::JPEG) | high end, ones | 16 | shortest first | all ones reserved | 1 bit |
/// | [`HPACK`](Self::HPACK) | high end, ones | 30 | shortest first | end of string reserved | refused |
/// | [`BZIP2`](Self::BZIP2) | high end, zeros | 20 | shortest first | every symbol | 1 bit |
/// | [`ZSTD`](Self::ZSTD) | backward | 11 | longest first | required | refused |
/// | [`VORBIS`](Self::VORBIS) | low end, zeros | 32 | lowest free | unless trivial | either bit |
///
/// A preset covers the code and its bits. Headers, and byte stuffing in JPEG, are the caller's.
/// [`decode`](Self::decode) insists on the padding that the format's encoders write, though many
/// decoders ignore it. To ignore it too, read through a [`BitReader`](crate::BitReader).
///
/// [`FromLengths`] builds any coder under a convention. [`encode`](Self::encode) and the two ways to
/// decode refuse a coder whose code breaks the rules. The exception is [`new`](Self::new), in any bit
/// order and padding: it stands for no format, and packs the bits of any prefix code.
///
/// ```
/// use hc_core::{Convention, Lengths};
///
/// let lengths = Lengths::new(vec![2, 3, 1, 3])?;
/// let zstd = Convention::ZSTD;
/// let code = zstd.code(&lengths)?;
/// let bytes = zstd.encode(&code, &[2u8, 0, 1, 3, 0])?;
/// assert_eq!(bytes, [0x05, 0x0d]);
/// assert_eq!(zstd.decode::<u8>(&zstd.decoder(&code), &bytes, 5)?, [2, 0, 1, 3, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Convention {
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::serial::max_length"))]
    max_length: u8,
    dealing: Dealing,
    completeness: Completeness,
    lone_symbol: LoneSymbol,
    bit_order: BitOrder,
    padding: Padding,
}

impl Convention {
    /// DEFLATE (RFC 1951), and so gzip, zlib, ZIP and PNG. For the code of the code lengths, set
    /// the limit to 7 and require completeness. Give the fixed codes all their 288 and 32 lengths,
    /// those of the symbols that never occur included.
    pub const DEFLATE: Self = Self::new()
        .with_max_length(15)
        .with_bit_order(BitOrder::LsbFirst)
        .with_completeness(Completeness::RequiredUnlessTrivial);

    /// Brotli (RFC 7932). For the code of the code lengths, set the limit to 5.
    ///
    /// A lone symbol of length 1 stands for the simple code of one symbol; a complex code must have
    /// two. A simple code is dealt by symbol, not in the order of its list, so give it to
    /// [`code`](Self::code) as lengths.
    pub const BROTLI: Self = Self::DEFLATE
        .with_completeness(Completeness::RequiredUnlessLone)
        .with_lone_symbol(LoneSymbol::ZeroBits);

    /// JPEG (ITU-T T.81). [`code_from_table`](Self::code_from_table) reads its tables, and
    /// [`table_of`](Self::table_of) gives the one to store.
    pub const JPEG: Self = Self::new()
        .with_max_length(16)
        .with_padding(Padding::Ones)
        .with_completeness(Completeness::AllOnesReserved);

    /// HPACK (RFC 7541) and QPACK. The end-of-string symbol within a string is
    /// [`DecodeError::Invalid`](crate::DecodeError::Invalid).
    pub const HPACK: Self = Self::new()
        .with_max_length(30)
        .with_padding(Padding::Ones)
        .with_completeness(Completeness::EndOfStringReserved);

    /// bzip2, which stores a length from 1 to 20 for every symbol, used or not.
    ///
    /// The lengths built are always such. [`code`](Self::code) still takes 0 for "no codeword", so
    /// a reader of bzip2's headers must refuse that length itself.
    pub const BZIP2: Self =
        Self::new().with_max_length(20).with_completeness(Completeness::EverySymbol);

    /// One stream of zstd's literals (RFC 8878).
    pub const ZSTD: Self = Self::new()
        .with_max_length(11)
        .with_bit_order(BitOrder::Backward)
        .with_dealing(Dealing::LongestFirst)
        .with_completeness(Completeness::Required);

    /// Vorbis I. As in libvorbis, a codebook may have no used entry; reading from it is an error.
    pub const VORBIS: Self = Self::new()
        .with_max_length(32)
        .with_bit_order(BitOrder::LsbFirst)
        .with_dealing(Dealing::LowestFree)
        .with_completeness(Completeness::RequiredUnlessTrivial)
        .with_lone_symbol(LoneSymbol::EitherBit);

    /// The plainest rules: any canonical code of up to 64 bits, packed from the high end.
    pub const fn new() -> Self {
        Self {
            max_length: Codeword::MAX_LENGTH,
            dealing: Dealing::ShortestFirst,
            completeness: Completeness::Unchecked,
            lone_symbol: LoneSymbol::OneBit,
            bit_order: BitOrder::MsbFirst,
            padding: Padding::Zeros,
        }
    }

    /// Sets the length limit. More than 64 counts as 64.
    #[must_use]
    pub const fn with_max_length(self, max_length: u8) -> Self {
        let most = Codeword::MAX_LENGTH;
        Self { max_length: if max_length < most { max_length } else { most }, ..self }
    }

    /// Sets the order in which codewords are dealt.
    #[must_use]
    pub const fn with_dealing(self, dealing: Dealing) -> Self {
        Self { dealing, ..self }
    }

    /// Sets whether codewords may stay unused.
    #[must_use]
    pub const fn with_completeness(self, completeness: Completeness) -> Self {
        Self { completeness, ..self }
    }

    /// Sets how a lone symbol is written.
    #[must_use]
    pub const fn with_lone_symbol(self, lone_symbol: LoneSymbol) -> Self {
        Self { lone_symbol, ..self }
    }

    /// Sets how bits are packed into bytes.
    #[must_use]
    pub const fn with_bit_order(self, bit_order: BitOrder) -> Self {
        Self { bit_order, ..self }
    }

    /// Sets what fills the last byte.
    #[must_use]
    pub const fn with_padding(self, padding: Padding) -> Self {
        Self { padding, ..self }
    }

    /// The length limit.
    pub const fn max_length(&self) -> u8 {
        self.max_length
    }

    /// The order in which codewords are dealt.
    pub const fn dealing(&self) -> Dealing {
        self.dealing
    }

    /// Whether codewords may stay unused.
    pub const fn completeness(&self) -> Completeness {
        self.completeness
    }

    /// How a lone symbol is written.
    pub const fn lone_symbol(&self) -> LoneSymbol {
        self.lone_symbol
    }

    /// How bits are packed into bytes.
    pub const fn bit_order(&self) -> BitOrder {
        self.bit_order
    }

    /// What fills the last byte.
    pub const fn padding(&self) -> Padding {
        self.padding
    }
}

impl Default for Convention {
    fn default() -> Self {
        Self::new()
    }
}
