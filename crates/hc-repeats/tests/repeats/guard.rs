//! A buffer between inaccessible pages, so that one byte too far is a fault.
#![allow(unsafe_code)]

/// Calls `check` on a copy of `bytes` that starts at such a page, and on one that ends at one.
#[cfg(unix)]
pub(crate) fn at_both_edges(bytes: &[u8], mut check: impl FnMut(&mut [u8])) {
    use libc::{MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE};
    /// A multiple of every common page size.
    const GUARD: usize = 1 << 16;
    let size = (bytes.len() + 1).next_multiple_of(GUARD);
    let (anywhere, total) = (std::ptr::null_mut(), size + 2 * GUARD);
    // SAFETY: a new private mapping aliases nothing, and only its middle is opened and borrowed.
    let (mapping, middle) = unsafe {
        let mapping = libc::mmap(anywhere, total, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
        assert_ne!(mapping, MAP_FAILED);
        let middle = mapping.byte_add(GUARD);
        assert_eq!(libc::mprotect(middle, size, PROT_READ | PROT_WRITE), 0);
        (mapping, std::slice::from_raw_parts_mut(middle.cast::<u8>(), size))
    };
    for start in [0, size - bytes.len()] {
        let copy = &mut middle[start..][..bytes.len()];
        copy.copy_from_slice(bytes);
        check(copy);
    }
    // SAFETY: nothing borrows the mapping any more.
    unsafe { libc::munmap(mapping, total) };
}

/// Elsewhere the tests check results only.
#[cfg(not(unix))]
pub(crate) fn at_both_edges(bytes: &[u8], mut check: impl FnMut(&mut [u8])) {
    check(&mut bytes.to_vec());
}
