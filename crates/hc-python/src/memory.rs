//! Python's memory, as Rust may hold it.
//!
//! An export keeps a buffer in its place, but nothing keeps another thread from writing to it. So
//! only `bytes`, and memory that nothing else has seen yet, become slices of bytes. Any other buffer
//! is a slice of atomics, which is only copied from or to. A race can change what is copied, and
//! nothing that a coder has checked.

#![expect(unsafe_code, reason = "the buffer protocol gives pointers")]

use std::ffi::c_int;
use std::io;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use hc_block::raw::ask_for_huge_pages;
use hc_codec::ReadAt;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{ffi, intern};

/// The contiguous bytes of an object of any item type. Python's side refuses arrays of objects.
struct Export<'py> {
    /// Boxed, since an exporter may point into it.
    view: Box<ffi::Py_buffer>,
    _attached: Python<'py>,
}

impl<'py> Export<'py> {
    fn new(object: Borrowed<'_, 'py, PyAny>, flags: c_int) -> PyResult<Self> {
        let mut view = Box::new(ffi::Py_buffer::new());
        // SAFETY: the thread is attached, and both pointers are valid.
        match unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &raw mut *view, flags) } {
            0 => Ok(Self { view, _attached: object.py() }),
            _ => Err(PyErr::fetch(object.py())),
        }
    }

    fn place<T>(&self) -> NonNull<[T]> {
        let start = NonNull::new(self.view.buf.cast()).unwrap_or(NonNull::dangling());
        NonNull::slice_from_raw_parts(start, self.view.len as usize)
    }

    fn shared(&self) -> &[AtomicU8] {
        // SAFETY: the export holds these bytes while it lives, and atomics may change under a reference.
        // Only an `Output` stores to them; relaxed loads of up to a word are sound on read-only pages.
        unsafe { self.place().as_ref() }
    }
}

impl Drop for Export<'_> {
    fn drop(&mut self) {
        // SAFETY: the view was filled by `new`, and `'py` shows that the thread is attached.
        unsafe { ffi::PyBuffer_Release(&raw mut *self.view) }
    }
}

const WORD: usize = size_of::<usize>();

/// The whole words of `bytes`, between those that are left at either end.
fn words(bytes: &[AtomicU8]) -> (&[AtomicU8], &[AtomicUsize], &[AtomicU8]) {
    // SAFETY: both types allow any bits, and changes through a shared reference.
    unsafe { bytes.align_to() }
}

/// Copies `length` bytes as relaxed atomics would, if this CPU has a quicker way, and says whether it did.
///
/// # Safety
/// `from` may be read and `to` written for `length` bytes, and they do not overlap.
#[cfg(target_arch = "x86_64")]
unsafe fn try_string_copy(from: *const u8, to: *mut u8, length: usize) -> bool {
    const SHORTEST: usize = 4 << 10;
    /// Zen 3 and 4 have the feature, but are very slow between like places in two pages.
    const SLOW_FAMILY: u32 = 0x19;
    static IS_QUICK: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        #[allow(unused_unsafe, reason = "older compilers need it")]
        // SAFETY: every CPU of 64 bits has this leaf.
        let signature = unsafe { std::arch::x86_64::__cpuid(1) }.eax;
        let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
        is_x86_feature_detected!("ermsb") && family != SLOW_FAMILY
    });
    if length < SHORTEST || !*IS_QUICK {
        return false;
    }
    // SAFETY: it touches only those bytes, since the ABI keeps the direction flag clear. The compiler
    // assumes nothing of its accesses, which on x86 tear no byte: they are those of `AtomicU8`.
    unsafe {
        std::arch::asm!(
            "rep movsb",
            inout("rcx") length => _,
            inout("rsi") from => _,
            inout("rdi") to => _,
            options(nostack, preserves_flags),
        );
    }
    true
}

#[cfg(not(target_arch = "x86_64"))]
unsafe fn try_string_copy(_from: *const u8, _to: *mut u8, _length: usize) -> bool {
    false
}

/// Copies `from` to the front of `to`.
fn load(from: &[AtomicU8], to: &mut [u8]) {
    let to = &mut to[..from.len()];
    // SAFETY: the two are as long, and `to` is unique.
    if unsafe { try_string_copy(from.as_ptr().cast(), to.as_mut_ptr(), from.len()) } {
        return;
    }
    let (head, words, tail) = words(from);
    let (front, rest) = to.split_at_mut(head.len());
    let (middle, back) = rest.split_at_mut(WORD * words.len());
    for (word, to) in words.iter().zip(middle.as_chunks_mut().0) {
        *to = word.load(Relaxed).to_ne_bytes();
    }
    for (byte, to) in head.iter().chain(tail).zip(front.iter_mut().chain(back)) {
        *to = byte.load(Relaxed);
    }
}

/// Copies `from` to the front of `to`.
pub(crate) fn store(from: &[u8], to: &[AtomicU8]) {
    let to = &to[..from.len()];
    // SAFETY: the two are as long. Atomics may change under a reference, so `from` is not among them.
    if unsafe { try_string_copy(from.as_ptr(), to.as_ptr().cast_mut().cast(), from.len()) } {
        return;
    }
    let (head, words, tail) = words(to);
    let (front, rest) = from.split_at(head.len());
    let (middle, back) = rest.split_at(WORD * words.len());
    for (word, from) in words.iter().zip(middle.as_chunks().0) {
        word.store(usize::from_ne_bytes(*from), Relaxed);
    }
    for (byte, from) in head.iter().chain(tail).zip(front.iter().chain(back)) {
        byte.store(*from, Relaxed);
    }
}

/// An argument to read.
pub(crate) struct Input<'py> {
    export: Export<'py>,
    is_immutable: bool,
}

impl<'py> FromPyObject<'_, 'py> for Input<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let is_immutable = object.is_exact_instance_of::<PyBytes>();
        Ok(Self { export: Export::new(object, ffi::PyBUF_SIMPLE)?, is_immutable })
    }
}

impl Input<'_> {
    pub(crate) fn bytes(&self) -> Bytes<'_> {
        if !self.is_immutable {
            return Bytes::Shared(self.export.shared());
        }
        // SAFETY: the export holds these bytes while it lives, and a `bytes` never changes.
        Bytes::Immutable(unsafe { self.export.place().as_ref() })
    }
}

/// The bytes of an [`Input`], for any thread to read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Bytes<'a> {
    Immutable(&'a [u8]),
    Shared(&'a [AtomicU8]),
}

impl<'a> Bytes<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Immutable(bytes) => bytes.len(),
            Self::Shared(bytes) => bytes.len(),
        }
    }

    /// A slice that no other thread can change, which is in `copy` if need be.
    pub(crate) fn steady(self, copy: &'a mut Vec<u8>) -> &'a [u8] {
        match self {
            Self::Immutable(bytes) => bytes,
            Self::Shared(bytes) => {
                let copy = room(copy, bytes.len());
                load(bytes, copy);
                copy
            }
        }
    }
}

impl ReadAt for Bytes<'_> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Immutable(bytes) => bytes.fill_at(offset, out),
            Self::Shared(bytes) => {
                let part =
                    usize::try_from(offset).ok().and_then(|at| bytes.get(at..)?.get(..out.len()));
                part.map(|part| load(part, out)).ok_or(io::ErrorKind::UnexpectedEof.into())
            }
        }
    }

    fn in_memory(&self) -> Option<&[u8]> {
        if let Self::Immutable(bytes) = self { Some(bytes) } else { None }
    }
}

/// The first `length` bytes of `buffer`, which never shrinks and so is cleared only once.
pub(crate) fn room(buffer: &mut Vec<u8>, length: usize) -> &mut [u8] {
    buffer.resize(length.max(buffer.len()), 0);
    &mut buffer[..length]
}

/// An argument to fill, which is the caller's.
pub(crate) struct Output<'py>(Export<'py>);

impl<'py> FromPyObject<'_, 'py> for Output<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Export::new(object, ffi::PyBUF_WRITABLE).map(Self)
    }
}

impl Output<'_> {
    pub(crate) fn bytes(&self) -> &[AtomicU8] {
        self.0.shared()
    }

    /// Filling this would spoil an `input` that has some of its bytes.
    pub(crate) fn check_apart_from(&self, input: &Input<'_>) -> PyResult<()> {
        let [ours, theirs] = [&self.0, &input.export].map(|it| it.shared().as_ptr_range());
        if ours.start.max(theirs.start) < ours.end.min(theirs.end) {
            return Err(PyValueError::new_err("out shares memory with the input"));
        }
        Ok(())
    }
}

/// An argument to fill, which the package has just made and has shown to no other code.
pub(crate) struct Fresh<'py>(Export<'py>);

impl<'py> FromPyObject<'_, 'py> for Fresh<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Export::new(object, ffi::PyBUF_WRITABLE).map(Self)
    }
}

impl Fresh<'_> {
    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the export holds these bytes, and is writable. The module is private, and each of
        // its callers passes an object that only it has a reference to.
        unsafe { self.0.place().as_mut() }
    }
}

/// A `bytes` of the first so many of `room` bytes as `fill` says that it wrote.
///
/// The stable ABI cannot shorten a `bytes`, but `BytesIO` adopts one, lends it for writing, and
/// hands it back shortened, all without a copy. Pages that are not written are never touched.
pub(crate) fn large_bytes<'py, E: From<PyErr>>(
    py: Python<'py>,
    room: u64,
    fill: impl FnOnce(&mut [u8]) -> Result<usize, E>,
) -> Result<Bound<'py, PyAny>, E> {
    let no_memory = || PyMemoryError::new_err(format!("there is no memory for {room} bytes"));
    if room > isize::MAX as u64 / 2 {
        return Err(no_memory().into());
    }
    let explain =
        |error: PyErr| if error.is_instance_of::<PyMemoryError>(py) { no_memory() } else { error };
    let zeros = py.get_type::<PyBytes>().call1((room,)).map_err(explain)?;
    let file = py.import(intern!(py, "io"))?.call_method1(intern!(py, "BytesIO"), (zeros,))?;
    let length = {
        let mut output: Fresh<'_> = file.call_method0(intern!(py, "getbuffer"))?.extract()?;
        let bytes = output.bytes();
        ask_for_huge_pages(bytes);
        fill(bytes)?
    };
    file.call_method1(intern!(py, "truncate"), (length,))?;
    Ok(file.call_method0(intern!(py, "getvalue"))?)
}
