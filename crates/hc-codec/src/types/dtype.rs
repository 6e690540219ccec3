//! The types of numbers.

use std::borrow::Cow;
use std::{fmt, str::FromStr};

use crate::Error;

/// The type of an array's elements. A wrong one costs only size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "they are named as in Rust and safetensors")]
pub enum Dtype {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F8E4M3,
    F8E5M2,
    F16,
    BF16,
    F32,
    F64,
}

impl Dtype {
    /// In the order of their tags in a frame, each with its name and size.
    pub(crate) const ALL: [(Self, &str, usize); 14] = [
        (Self::U8, "uint8", 1),
        (Self::I8, "int8", 1),
        (Self::U16, "uint16", 2),
        (Self::I16, "int16", 2),
        (Self::U32, "uint32", 4),
        (Self::I32, "int32", 4),
        (Self::U64, "uint64", 8),
        (Self::I64, "int64", 8),
        (Self::F8E4M3, "float8_e4m3fn", 1),
        (Self::F8E5M2, "float8_e5m2", 1),
        (Self::F16, "float16", 2),
        (Self::BF16, "bfloat16", 2),
        (Self::F32, "float32", 4),
        (Self::F64, "float64", 8),
    ];

    /// The types that go as their parts.
    const COMPOSITE: [(Self, &str); 5] = [
        (Self::U8, "bool"),
        (Self::F32, "complex64"),
        (Self::F64, "complex128"),
        (Self::I64, "datetime64"),
        (Self::I64, "timedelta64"),
    ];

    /// The type to code an array as, by NumPy's name for its elements. Beside each [name](Self::name)
    /// it knows `bool`, `complex64`, `complex128`, and `datetime64` and `timedelta64` with any unit,
    /// which give the type of their parts.
    ///
    /// # Errors
    /// [`Error::UnknownDtype`].
    pub fn for_coding(name: &str) -> Result<Self, Error> {
        let bare = match name.split_once('[') {
            Some((time @ ("datetime64" | "timedelta64"), unit)) if unit.ends_with(']') => time,
            _ => name,
        };
        let composite = Self::COMPOSITE.into_iter().find(|&(_, known)| known == bare);
        composite.map_or_else(|| name.parse(), |(parts, _)| Ok(parts))
    }

    /// The bytes of one element.
    pub const fn size(self) -> usize {
        Self::ALL[self as usize].2
    }

    /// The name in NumPy or `ml_dtypes`, such as `uint16` or `bfloat16`.
    pub const fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// `None` for an integer.
    pub(crate) fn mantissa_bits(self) -> Option<u32> {
        match self {
            Self::F8E4M3 => Some(3),
            Self::F8E5M2 => Some(2),
            Self::F16 => Some(10),
            Self::BF16 => Some(7),
            Self::F32 => Some(23),
            Self::F64 => Some(52),
            _ => None,
        }
    }

    pub(crate) fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    pub(crate) fn list() -> String {
        Self::ALL.map(|(_, name, _)| name).join(", ")
    }
}

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads each [name](Dtype::name), and nothing else. [`Dtype::for_coding`] knows more.
impl FromStr for Dtype {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|&(_, known, _)| known == name);
        found.map(|(dtype, ..)| dtype).ok_or_else(|| Error::UnknownDtype { name: name.into() })
    }
}

/// A type that the codec compresses: an integer of 8 to 64 bits, `f32` or `f64`.
///
/// Implement it for a type of your own, such as a wrapper of `bfloat16` bits or a pair of floats.
/// That takes `Pod` of `bytemuck` 1, which is therefore part of this crate's interface.
///
/// ```
/// use hc_codec::{Dtype, Element};
///
/// #[derive(Clone, Copy, Debug, PartialEq)]
/// #[repr(transparent)]
/// struct Point([f32; 2]);
/// // SAFETY: it is an array of floats, which are `Pod`.
/// unsafe impl bytemuck::Zeroable for Point {}
/// unsafe impl bytemuck::Pod for Point {}
/// impl Element for Point {
///     const DTYPE: Dtype = Dtype::F32;
/// }
///
/// let points = [Point([0.5, 2.0]); 3];
/// assert_eq!(hc_codec::decompress::<Point>(&hc_codec::compress(&points))?, points);
/// # Ok::<(), hc_codec::Error>(())
/// ```
///
/// Its size must be a multiple of `DTYPE`'s, and not 0. Otherwise code that uses it does not build:
///
/// ```compile_fail,E0080
/// # #[derive(Clone, Copy)]
/// struct Nothing;
/// # unsafe impl bytemuck::Zeroable for Nothing {}
/// # unsafe impl bytemuck::Pod for Nothing {}
/// impl hc_codec::Element for Nothing {
///     const DTYPE: hc_codec::Dtype = hc_codec::Dtype::U8;
/// }
/// let _ = hc_codec::decompress::<Nothing>(b"");
/// ```
pub trait Element: bytemuck::Pod {
    /// The type of the numbers that it consists of.
    const DTYPE: Dtype;
}

macro_rules! elements {
    ($($type:ty: $dtype:ident),*) => {$(
        impl Element for $type {
            const DTYPE: Dtype = Dtype::$dtype;
        }
    )*};
}

elements!(u8: U8, i8: I8, u16: U16, i16: I16, u32: U32, i32: I32, u64: U64, i64: I64, f32: F32, f64: F64);

/// The elements as little-endian bytes.
pub(crate) fn to_bytes<E: Element>(elements: &[E]) -> Cow<'_, [u8]> {
    const { assert_whole_numbers::<E>() };
    let mut bytes = Cow::Borrowed(bytemuck::cast_slice(elements));
    if cfg!(target_endian = "big") {
        swap_if_big_endian::<E>(bytes.to_mut());
    }
    bytes
}

/// Turns little-endian elements into native ones, or back.
pub(crate) fn swap_if_big_endian<E: Element>(bytes: &mut [u8]) {
    const { assert_whole_numbers::<E>() };
    if cfg!(target_endian = "big") {
        bytes.chunks_exact_mut(E::DTYPE.size()).for_each(<[u8]>::reverse);
    }
}

const fn assert_whole_numbers<E: Element>() {
    let is_whole = size_of::<E>() > 0 && size_of::<E>().is_multiple_of(E::DTYPE.size());
    assert!(is_whole, "an Element must consist of one or more numbers of its DTYPE");
}
