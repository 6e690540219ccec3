//! Modules by the dynamic loader of Unix.

use std::ffi::{CStr, c_void};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

pub(crate) struct Module(NonNull<c_void>);

impl Module {
    /// The program, with the libraries that it was linked to.
    pub(crate) fn program() -> Option<Self> {
        // SAFETY: no name stands for the program, and loads nothing.
        NonNull::new(unsafe { libc::dlopen(ptr::null(), libc::RTLD_LAZY) }).map(Self)
    }

    pub(super) fn holding(address: *mut c_void) -> Option<Self> {
        let mut found = MaybeUninit::uninit();
        // SAFETY: `dladdr` takes any address, and fills `found` unless it fails. Nothing is loaded.
        let handle = unsafe {
            if libc::dladdr(address, found.as_mut_ptr()) == 0 {
                return None;
            }
            libc::dlopen(found.assume_init().dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD)
        };
        NonNull::new(handle).map(Self)
    }

    pub(crate) fn symbol(&self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the handle is open, and the name ends in a zero.
        NonNull::new(unsafe { libc::dlsym(self.0.as_ptr(), name.as_ptr()) })
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and was not the module's first.
        unsafe { libc::dlclose(self.0.as_ptr()) };
    }
}

#[cfg(any(target_env = "gnu", target_vendor = "apple"))]
pub(super) fn return_addresses(addresses: &mut [*mut c_void]) -> usize {
    // SAFETY: there is room for so many.
    unsafe { libc::backtrace(addresses.as_mut_ptr(), addresses.len() as _) as usize }
}

/// This C library cannot tell, so only the program's own HDF5 is found.
#[cfg(not(any(target_env = "gnu", target_vendor = "apple")))]
pub(super) fn return_addresses(_: &mut [*mut c_void]) -> usize {
    0
}
