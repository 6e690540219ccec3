//! C's pointers as Rust's references, with every check that can be made.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::slice;

use crate::status::{Result, Status, guarded};

/// A pointer to a result, which need not hold a value yet.
pub(crate) type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Status::Argument.because(format_args!("{name} is NULL")))
}

/// [`guarded`] for work with a result, which is 0 or null after a failure.
pub(crate) fn answer<T: Default>(out: Out<'_, T>, work: impl FnOnce() -> Result<T>) -> c_int {
    guarded(|| {
        let out = required(out, "the pointer for the result")?.write(T::default());
        work().map(|result| *out = result)
    })
}

#[inline]
fn check<T>(start: *const T, count: usize) -> Result<()> {
    match count {
        0 => Ok(()),
        _ if start.is_null() => Err(Status::Argument.because("a buffer is NULL, and not empty")),
        _ if count > isize::MAX as usize / size_of::<T>() => {
            Err(Status::Argument.because(format_args!("no buffer has a length of {count}")))
        }
        _ => Ok(()),
    }
}

/// # Safety
/// Unless it is null, `start` leads to `count` items that last for `'a` and do not change.
pub(crate) unsafe fn input<'a, T>(start: *const T, count: usize) -> Result<&'a [T]> {
    check(start, count)?;
    // SAFETY: it is neither null nor too long, and the caller vouches for the rest.
    Ok(if count == 0 { &[] } else { unsafe { slice::from_raw_parts(start, count) } })
}

/// # Safety
/// Unless it is null, `start` leads to `room` bytes that last for `'a`. Nothing else uses them, unless
/// `input` does.
#[inline]
pub(crate) unsafe fn output<'a>(
    start: *mut c_void,
    room: usize,
    input: &[u8],
) -> Result<&'a mut [u8]> {
    let (start, input) = (start.cast::<u8>(), input.as_ptr_range());
    check(start, room)?;
    if input.start.max(start) < input.end.min(start.wrapping_add(room)) {
        return Err(Status::Argument.because("the output overlaps the input"));
    }
    // SAFETY: as in `input`, and it lies apart from the input. The codec's results depend on no byte
    // of it that the codec has not written, which Valgrind checks.
    Ok(if room == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(start, room) } })
}

/// # Safety
/// As [`input`] and [`output`].
pub(crate) unsafe fn buffers<'a>(
    source: *const c_void,
    count: usize,
    target: *mut c_void,
    room: usize,
) -> Result<(&'a [u8], &'a mut [u8])> {
    // SAFETY: the caller vouches for both.
    unsafe {
        let source = input(source.cast(), count)?;
        Ok((source, output(target, room, source)?))
    }
}
