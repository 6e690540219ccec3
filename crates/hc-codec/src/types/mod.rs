//! The values that every floor speaks of: errors, types of numbers, arrays, and bytes read by position.

mod description;
mod dtype;
mod error;
mod kernel;
mod layout;
mod read_at;
mod scatter;
mod shape;
mod symbols;

pub use description::Description;
pub(crate) use description::{Field, MAX_AXES};
pub use dtype::{Dtype, Element};
pub(crate) use dtype::{swap_if_big_endian, to_bytes};
pub use error::Error;
pub(crate) use error::{Damage, Locate, UNKNOWN_FORM};
pub use kernel::Kernel;
pub use layout::Array;
pub(crate) use layout::Layout;
pub use read_at::{Cursor, ReadAt};
pub(crate) use scatter::scattered;
pub(crate) use shape::{Axes, Shape};
pub use symbols::{Symbol, Symbols};
