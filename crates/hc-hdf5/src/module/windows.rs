//! Modules by the loader of Windows.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{NonNull, null_mut};

const UNCHANGED_REFCOUNT: u32 = 2;
const FROM_ADDRESS: u32 = 4;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, name: *const u16, module: *mut *mut c_void) -> i32;
    fn GetProcAddress(module: *mut c_void, name: *const c_char) -> *mut c_void;
    fn RtlCaptureStackBackTrace(skip: u32, room: u32, out: *mut *mut c_void, hash: *mut u32)
    -> u16;
}

/// One that is on the stack, and so stays loaded.
pub(crate) struct Module(NonNull<c_void>);

impl Module {
    pub(crate) fn program() -> Option<Self> {
        Self::find(UNCHANGED_REFCOUNT, null_mut())
    }

    pub(super) fn holding(address: *mut c_void) -> Option<Self> {
        Self::find(UNCHANGED_REFCOUNT | FROM_ADDRESS, address)
    }

    fn find(flags: u32, address: *mut c_void) -> Option<Self> {
        let mut module = null_mut();
        // SAFETY: the name is null, or by the flags an address that is not read.
        unsafe { GetModuleHandleExW(flags, address.cast(), &mut module) };
        NonNull::new(module).map(Self)
    }

    pub(crate) fn symbol(&self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the module is loaded, and the name ends in a zero.
        NonNull::new(unsafe { GetProcAddress(self.0.as_ptr(), name.as_ptr()) })
    }
}

pub(super) fn return_addresses(addresses: &mut [*mut c_void]) -> usize {
    let (room, out) = (addresses.len() as u32, addresses.as_mut_ptr());
    // SAFETY: there is room for so many, and the hash may be null.
    unsafe { RtlCaptureStackBackTrace(0, room, out, null_mut()) }.into()
}
