//! The module `hc_codec._native`. Its callers are the Python files beside it, which hold the
//! public names, and `_native.pyi` describes it.

mod arguments;
mod book;
mod chain;
mod contents;
mod endpoint;
mod error;
mod file_object;
mod fork;
mod gather;
mod interrupt;
mod memory;
mod one_shot;
mod original;
mod reader;
mod stored;
mod writer;

#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::arguments::is_dtype;
    #[pymodule_export]
    use crate::book::Book;
    #[pymodule_export]
    use crate::chain::Chain;
    #[pymodule_export]
    use crate::error::HcError;
    #[pymodule_export]
    use crate::one_shot::{compress, decompress, decompress_into};
    #[pymodule_export]
    use crate::original::Original;
    #[pymodule_export]
    use crate::reader::Reader;
    #[pymodule_export]
    use crate::stored::Stored;
    #[pymodule_export]
    use crate::writer::Writer;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
