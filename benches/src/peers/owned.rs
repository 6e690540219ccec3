//! Ownership of a C library's objects.

use std::fmt;
use std::ptr::NonNull;

use anyhow::{Context, Result};

/// An object that is freed when this is dropped.
pub(super) struct Owned<T, Status = ()> {
    pointer: NonNull<T>,
    free: unsafe extern "C" fn(*mut T) -> Status,
}

impl<T, Status> Owned<T, Status> {
    /// # Safety
    ///
    /// `pointer` is null, or an object that `free` frees and that nothing else owns.
    pub(super) unsafe fn new(
        pointer: *mut T,
        free: unsafe extern "C" fn(*mut T) -> Status,
    ) -> Result<Self> {
        Ok(Self { pointer: NonNull::new(pointer).context("a peer is out of memory")?, free })
    }

    pub(super) fn get(&self) -> *mut T {
        self.pointer.as_ptr()
    }
}

/// By hand, since an opaque C type need not be `Debug`.
impl<T, Status> fmt::Debug for Owned<T, Status> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pointer.fmt(f)
    }
}

impl<T, Status> Drop for Owned<T, Status> {
    fn drop(&mut self) {
        // SAFETY: the promise made to `new`.
        unsafe { (self.free)(self.get()) };
    }
}
