//! A single codeword.

use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

use crate::error::{Error, check_length};

/// A string of up to 64 bits. Its first bit is the most significant.
///
/// It prints and parses as 0s and 1s, and codewords sort as those strings do.
///
/// ```
/// use hc_core::Codeword;
///
/// let codeword: Codeword = "0110".parse()?;
/// assert_eq!(codeword, Codeword::new(6, 4));
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Codeword {
    bits: u64,
    length: u8,
}

impl Codeword {
    /// The greatest length of a codeword.
    pub const MAX_LENGTH: u8 = 64;

    /// The codeword of no bits, which some formats give to a lone symbol.
    pub const EMPTY: Self = Self { bits: 0, length: 0 };

    /// The codeword that spells the number `bits` in `length` binary digits.
    ///
    /// # Panics
    /// If `length` exceeds 64 or `bits` does not fit it. For unchecked input there is
    /// [`try_new`](Self::try_new).
    #[inline]
    pub const fn new(bits: u64, length: u8) -> Self {
        assert!(length <= Self::MAX_LENGTH, "a codeword has at most 64 bits");
        assert!(bits.unbounded_shr(length as u32) == 0, "the value does not fit the length");
        Self { bits, length }
    }

    /// As [`new`](Self::new), for values that may be wrong.
    ///
    /// # Errors
    /// [`Error::TooLong`] or [`Error::StrayBits`].
    pub fn try_new(bits: u64, length: u8) -> Result<Self, Error> {
        check_length(length.into(), Self::MAX_LENGTH)?;
        if bits.unbounded_shr(length.into()) != 0 {
            return Err(Error::StrayBits { bits, length });
        }
        Ok(Self { bits, length })
    }

    /// For values that a constructor has checked before.
    #[inline]
    pub(crate) const fn trusted(bits: u64, length: u8) -> Self {
        Self { bits, length }
    }

    /// The codeword as a number, in the low [`length`](Self::length) bits.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.bits
    }

    /// The number of bits.
    #[inline]
    pub const fn length(self) -> u8 {
        self.length
    }

    /// The codeword in the high bits, followed by zeros: the least window that starts with it.
    #[inline]
    pub const fn left_aligned(self) -> u64 {
        self.bits.unbounded_shl(64 - self.length as u32)
    }

    /// Whether `other` starts with this codeword, or equals it.
    #[inline]
    pub const fn is_prefix_of(self, other: Self) -> bool {
        self.length <= other.length
            && other.bits.unbounded_shr((other.length - self.length) as u32) == self.bits
    }

    pub(crate) fn is_all_ones(self) -> bool {
        self.bits().trailing_ones() == self.length().max(1).into()
    }
}

impl Ord for Codeword {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.left_aligned(), self.length).cmp(&(other.left_aligned(), other.length))
    }
}

impl PartialOrd for Codeword {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let window = self.left_aligned();
        let digits: [u8; 64] = core::array::from_fn(|i| b'0' + (window << i >> 63) as u8);
        f.pad(str::from_utf8(&digits[..self.length.into()]).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Codeword({self})")
    }
}

impl FromStr for Codeword {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bits = text.chars().try_fold(0, |bits: u64, found| match found.to_digit(2) {
            Some(bit) => Ok(bits << 1 | u64::from(bit)),
            None => Err(Error::NotBinary { found }),
        })?;
        check_length(text.len(), Self::MAX_LENGTH)?;
        Ok(Self { bits, length: text.len() as u8 })
    }
}
