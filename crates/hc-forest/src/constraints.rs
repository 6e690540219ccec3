//! Headroom and the length limit.

use crate::MaryCode;

/// What new codewords must respect. The result is always the cheapest code that does.
///
/// As a [`LengthBuilder`](hc_core::LengthBuilder) it builds binary lengths with headroom, for any
/// coder:
///
/// ```
/// use hc_core::LengthBuilder;
/// use hc_forest::Constraints;
///
/// let lengths = Constraints::new().reserve(4).lengths(&[4, 2, 1, 1])?;
/// assert_eq!(lengths.as_slice(), [1, 2, 3, 4]); // 1111 stays free
/// # Ok::<(), hc_forest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Constraints {
    pub(crate) reserve: Option<u8>,
    pub(crate) max_length: u8,
}

impl Constraints {
    /// No headroom, and no limit but [`MaryCode::MAX_LENGTH`].
    pub const fn new() -> Self {
        Self { reserve: None, max_length: MaryCode::MAX_LENGTH }
    }

    /// Leaves a codeword of `length` digits free, so that the code can be extended.
    ///
    /// A later extension gets codewords of about `length` digits and longer. In a forest, length 0
    /// reserves a whole tree.
    pub const fn reserve(mut self, length: u8) -> Self {
        self.reserve = Some(length);
        self
    }

    /// Gives no new codeword more than `length` digits.
    pub const fn max_length(mut self, length: u8) -> Self {
        self.max_length = length;
        self
    }
}

impl Default for Constraints {
    fn default() -> Self {
        Self::new()
    }
}
