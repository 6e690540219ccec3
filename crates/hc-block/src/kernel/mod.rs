//! The small loops under the tree walk, once for each instruction set.
//!
//! All of the crate's `unsafe` is in this module, behind [`Ops`].
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod gather;
#[cfg(test)]
mod guard;
mod numbers;
mod ops;
mod pages;
mod portable;
#[cfg(simd128)]
mod shuffles;
#[cfg(simd128)]
mod simd128;
#[cfg(test)]
mod tests;
#[cfg(simd128)]
mod unaligned;

use std::{fmt, str::FromStr};

use crate::Error;
pub use gather::gather;
pub(crate) use ops::translate;
use ops::{ByteLoops, Loops};
pub use ops::{ByteSet, begin_count};
pub(crate) use ops::{GROUP, MARGIN, Ops, SLACK, Sink};
pub use pages::ask_for_huge_pages;

/// An instruction set that this CPU can code blocks on.
///
/// Every kernel writes the same bytes; they differ in speed only. A value of this type proves that
/// the CPU has been checked.
///
/// ```
/// use hc_block::Kernel;
///
/// let portable: Kernel = "portable".parse()?;
/// assert_eq!(Kernel::available().last(), Some(portable));
/// # Ok::<(), hc_block::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Kernel(&'static Backend);

/// One instruction set's loops, for each symbol width.
struct Backend {
    name: &'static str,
    is_supported: fn() -> bool,
    instructions: Instructions,
    bytes: ByteLoops,
    width1: Loops<1>,
    width2: Loops<2>,
    width4: Loops<4>,
}

/// What a backend has beyond the target's own instructions.
#[derive(Clone, Copy)]
enum Instructions {
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(simd128)]
    Simd128,
}

/// Fastest first.
static BACKENDS: &[&Backend] = &[
    #[cfg(target_arch = "x86_64")]
    &avx512::BACKEND,
    #[cfg(target_arch = "x86_64")]
    &avx2::BACKEND,
    #[cfg(simd128)]
    &simd128::BACKEND,
    &portable::BACKEND,
];

impl Kernel {
    /// The kernels that this CPU runs, fastest first. The last is always `portable`.
    pub fn available() -> impl Iterator<Item = Self> {
        BACKENDS.iter().filter(|backend| (backend.is_supported)()).map(|backend| Self(backend))
    }

    /// The fastest kernel that this CPU runs. The CPU is asked once per process.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(&portable::BACKEND))
    }

    /// `avx512`, `avx2`, `sse`, `neon`, `simd128` (WebAssembly's) or `portable`.
    pub fn name(self) -> &'static str {
        self.0.name
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self::best()
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::available()
            .find(|kernel| kernel.name() == name)
            .ok_or_else(|| Error::UnavailableKernel { name: name.into() })
    }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Kernel {}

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

/// Asks the CPU to bring `items` into its cache, and does not wait for them.
#[inline]
pub(crate) fn prefetch<T>(items: &[T]) {
    const LINE: usize = 64;
    let start = items.as_ptr().cast::<i8>();
    for offset in (0..start.addr() % LINE + size_of_val(items)).step_by(LINE) {
        prefetch_line(start.wrapping_add(offset));
    }
}

/// The same for the line at any address, valid or not.
#[inline(always)]
pub(crate) fn prefetch_line<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch reads nothing and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
