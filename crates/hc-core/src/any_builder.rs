//! A builder that is chosen at run time.

use alloc::boxed::Box;
use core::error::Error;
use core::fmt;

use crate::{LengthBuilder, Lengths};

type Build<'a> = dyn Fn(&[u64]) -> Result<Lengths, BuildError> + Send + Sync + 'a;

/// Any [`LengthBuilder`], of any crate, as one type with one error.
///
/// ```
/// use hc_core::{AnyBuilder, Error, Huffman, LengthBuilder, LengthLimited};
///
/// let builder = |limit: Option<u8>| match limit {
///     Some(limit) => AnyBuilder::new(LengthLimited::new(limit)),
///     None => AnyBuilder::new(Huffman),
/// };
/// assert_eq!(builder(None).lengths(&[4, 1, 1])?.as_slice(), [1, 2, 2]);
/// let error = builder(Some(1)).lengths(&[4, 1, 1]).unwrap_err();
/// assert!(matches!(error.downcast_ref(), Some(Error::LimitTooSmall { needed: 2, .. })));
/// # Ok::<(), hc_core::BuildError>(())
/// ```
pub struct AnyBuilder<'a>(Box<Build<'a>>);

impl<'a> AnyBuilder<'a> {
    /// Wraps `builder`.
    pub fn new<B>(builder: B) -> Self
    where
        B: LengthBuilder<Error: Error + Send + Sync + 'static> + Send + Sync + 'a,
    {
        Self(Box::new(move |weights| builder.lengths(weights).map_err(|it| BuildError(it.into()))))
    }
}

impl LengthBuilder for AnyBuilder<'_> {
    type Error = BuildError;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, BuildError> {
        self.0(weights)
    }
}

impl fmt::Debug for AnyBuilder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyBuilder").finish_non_exhaustive()
    }
}

/// The error of the builder in an [`AnyBuilder`], with its message.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct BuildError(Box<dyn Error + Send + Sync>);

impl BuildError {
    /// The builder's own error, if its type is `E`.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}
