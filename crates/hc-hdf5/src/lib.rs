//! The filter plug-in for HDF5, which docs/hdf5.md describes. Each chunk is stored as one frame.
//!
//! It links to no HDF5, since a process may hold several, and calls the one that has called it.

#![allow(unsafe_code, reason = "HDF5 is written in C")]

mod chunk;
mod dataset;
mod library;
mod module;
mod parameters;

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;

use crate::chunk::Buffer;
use crate::library::{Hdf5, Id};
use crate::parameters::Parameters;

/// From 256 to 511, which HDF5 leaves to filters that are not registered. Files hold it for good.
const FILTER_ID: c_int = 459;

const H5PL_TYPE_FILTER: c_int = 0;
const H5Z_FLAG_REVERSE: c_uint = 0x100;

/// Its message goes on HDF5's stack of errors.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// HDF5's `H5Z_class2_t`.
#[repr(C)]
struct FilterClass {
    version: c_int,
    id: c_int,
    encoder_present: c_uint,
    decoder_present: c_uint,
    name: *const c_char,
    can_apply: Option<extern "C" fn(Id, Id, Id) -> c_int>,
    set_local: extern "C" fn(Id, Id, Id) -> c_int,
    filter: unsafe extern "C" fn(
        c_uint,
        usize,
        *const c_uint,
        usize,
        &mut usize,
        &mut *mut c_void,
    ) -> usize,
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_type() -> c_int {
    H5PL_TYPE_FILTER
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_info() -> &'static FilterClass {
    &const {
        FilterClass {
            version: 1,
            id: FILTER_ID,
            encoder_present: 1,
            decoder_present: 1,
            name: c"hc-codec".as_ptr(),
            can_apply: None,
            set_local,
            filter,
        }
    }
}

/// Adds what a new dataset's chunks are to the parameters, which are all that `filter` is told.
extern "C" fn set_local(properties: Id, datatype: Id, _dataspace: Id) -> c_int {
    // A program that hides its HDF5 leaves the codec to judge the bytes.
    let work = || Hdf5::calling().map_or(Ok(()), |it| dataset::record(&it, properties, datatype));
    reported(work).map_or(-1, |()| 0)
}

/// Replaces the chunk in `buffer` with its frame, or the other way round. Returns the new length, or 0.
///
/// # Safety
/// There are `count` of `values`, and `buffer` is `length` bytes or more from `malloc`.
unsafe extern "C" fn filter(
    flags: c_uint,
    count: usize,
    values: *const c_uint,
    length: usize,
    capacity: &mut usize,
    buffer: &mut *mut c_void,
) -> usize {
    // SAFETY: as the caller vouches; what is empty may be null.
    let (values, input) = unsafe {
        let values = if count == 0 { &[] } else { slice::from_raw_parts(values, count) };
        (values, if length == 0 { &[] } else { slice::from_raw_parts(buffer.cast(), length) })
    };
    let output = reported(|| match flags & H5Z_FLAG_REVERSE {
        0 => chunk::compress(values, input),
        _ => chunk::decompress(Parameters::chunk_length(values), input),
    });
    let Some((output, length)) = output.map(Buffer::into_raw) else { return 0 };
    // SAFETY: it is from `malloc`, and a filter that succeeds owns it.
    unsafe { libc::free(std::mem::replace(buffer, output)) };
    *capacity = length;
    length
}

/// The result of `work`. If it fails or panics, HDF5 is told why.
fn reported<T>(work: impl FnOnce() -> Result<T>) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("a bug".into()));
    let report = |error| Hdf5::calling().map(|hdf5| hdf5.push_error(&format!("hc: {error}")));
    outcome.map_err(report).ok()
}
