//! The instruction set to code on.

use std::{fmt, str::FromStr};

use crate::Error;

/// An instruction set that this CPU can code blocks on.
///
/// Every kernel writes the same bytes; they differ in speed only. A value of this type proves that
/// the CPU has been checked.
///
/// ```
/// use hc_codec::Kernel;
///
/// let portable: Kernel = "portable".parse()?;
/// assert_eq!(Kernel::available().last(), Some(portable));
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Kernel(pub(crate) hc_block::Kernel);

impl Kernel {
    /// The kernels that this CPU runs, fastest first. The last is always `portable`.
    pub fn available() -> impl Iterator<Item = Self> {
        hc_block::Kernel::available().map(Self)
    }

    /// The fastest kernel that this CPU runs. The CPU is asked once per process.
    pub fn best() -> Self {
        Self::default()
    }

    /// `avx512`, `avx2`, `sse`, `neon`, `simd128` (WebAssembly's) or `portable`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        name.parse().map(Self).map_err(|_| Error::UnavailableKernel { name: name.into() })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
