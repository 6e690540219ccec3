//! Python's arguments as the codec's options.

use hc_codec::{DecodeOptions, Description, EncodeOptions, Symbols};
use hc_tensor::{Base, Writer};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::chain::Chain;
use crate::error::Result;
use crate::fork::usable_threads;

/// An integer for which a value out of range is a `ValueError`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Whole<T>(pub(crate) T);

impl<'a, 'py, T: FromPyObject<'a, 'py, Error = PyErr>> FromPyObject<'a, 'py> for Whole<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        T::extract(object).map(Self).map_err(|error| {
            if !error.is_instance_of::<PyOverflowError>(object.py()) {
                return error;
            }
            let (value, bits) = (&*object, 8 * size_of::<T>());
            PyValueError::new_err(format!("{value} is not from 0 to 2**{bits} - 1"))
        })
    }
}

/// The `Settings` of `_settings.py`: all that a caller tells the encoder, but for the base.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    description: Option<Description>,
    threads: usize,
    small_blocks: bool,
    level: u8,
    symbols: Symbols,
    repeats: Option<bool>,
}

impl FromPyObject<'_, '_> for Settings {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        type Name = PyBackedStr;
        type Fields =
            (Option<Name>, Option<Vec<u64>>, bool, Whole<usize>, bool, u8, Name, Option<bool>);
        let (dtype, shape, is_fortran, threads, small_blocks, level, symbols, repeats) =
            object.extract::<Fields>()?;
        let kinds = [Symbols::Auto, Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words];
        let Some(symbols) = kinds.into_iter().find(|kind| kind.name() == &*symbols) else {
            return Err(PyValueError::new_err(format!("there are no symbols called {symbols}")));
        };
        // The codec judges for itself the bytes of a type that it does not know.
        let description = dtype.and_then(|name| name.parse::<Description>().ok());
        let shaped = |it| shape.into_iter().fold(it, Description::with_shape);
        let description = description.map(|it| shaped(it).fortran_order(is_fortran));
        let threads = usable_threads(threads.0);
        Ok(Self { description, threads, small_blocks, level, symbols, repeats })
    }
}

impl Settings {
    pub(crate) fn options(&self) -> EncodeOptions {
        let options = EncodeOptions::new().symbols(self.symbols).threads(self.threads);
        let options = options.small_blocks(self.small_blocks).level(self.level);
        let options = self.repeats.into_iter().fold(options, EncodeOptions::repeats);
        self.description.iter().cloned().fold(options, EncodeOptions::describe)
    }

    /// A declared type or kind of symbols overrules a header.
    pub(crate) fn heeds_headers(&self) -> bool {
        self.description.is_none() && self.symbols == Symbols::Auto
    }

    pub(crate) fn writer<W: std::io::Write>(&self, output: W, base: Option<&Base>) -> Writer<W> {
        let mut writer = Writer::new(output, self.options(), base);
        if !self.heeds_headers() {
            writer.ignore_headers();
        }
        writer
    }
}

/// Whether the codec knows a type of this name.
#[pyfunction]
pub(crate) fn is_dtype(name: &str) -> bool {
    name.parse::<Description>().is_ok()
}

pub(crate) fn decode_options(threads: usize, base: Option<&Chain>) -> Result<DecodeOptions> {
    let options = DecodeOptions::new().threads(usable_threads(threads));
    let base = base.map(Chain::open).transpose()?;
    Ok(base.iter().fold(options, DecodeOptions::shared_base))
}
