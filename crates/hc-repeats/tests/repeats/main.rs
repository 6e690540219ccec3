//! The crate through its public interface.

mod base;
mod data;
mod estimate;
mod guard;
mod parse;
mod plain;
mod replay;
mod sizes;

/// Runs a generic function for each type of symbol.
#[macro_export]
macro_rules! each_width {
    ($check:ident) => {{
        $check::<u8>();
        $check::<u16>();
        $check::<u32>();
    }};
}
