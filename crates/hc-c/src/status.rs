//! Statuses and their messages, and the guard that keeps panics from C.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use hc_codec::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Argument = 1,
    NoRoom = 2,
    NotAFrame = 3,
    Truncated = 4,
    Damaged = 5,
    Unsupported = 6,
    NotSelfContained = 7,
    Range = 8,
    Limit = 9,
    Memory = 10,
    Internal = 11,
}

const MESSAGES: [(Status, &CStr); 11] = [
    (Status::Argument, c"an argument is not valid"),
    (Status::NoRoom, c"the output does not fit in its buffer"),
    (Status::NotAFrame, c"not an hc frame"),
    (Status::Truncated, c"truncated: the input ends inside a frame"),
    (Status::Damaged, c"the frame is damaged"),
    (Status::Unsupported, c"the frame needs a newer hc, or is damaged"),
    (Status::NotSelfContained, c"the frame needs a base or a codebook"),
    (Status::Range, c"the range is not within the data"),
    (Status::Limit, c"the output is longer than the limit"),
    (Status::Memory, c"out of memory"),
    (Status::Internal, c"a bug in hc"),
];

#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    particulars: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Status {
    #[cold]
    pub(crate) fn because(self, particulars: impl ToString) -> Failure {
        Failure { status: self, particulars: particulars.to_string() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::UnknownDtype { .. } | Error::TooManyFields { .. } => Status::Argument,
            Error::OutputTooLarge { .. } => Status::NoRoom,
            Error::NotAFrame => Status::NotAFrame,
            Error::Truncated => Status::Truncated,
            Error::ChecksumMismatch { .. } | Error::Malformed { .. } => Status::Damaged,
            Error::TrailingData { .. } => Status::Damaged,
            Error::UnsupportedVersion { .. } => Status::Unsupported,
            Error::UnsupportedFeature { .. } => Status::Unsupported,
            Error::MissingBase { .. } | Error::MissingSharedTable { .. } => {
                Status::NotSelfContained
            }
            Error::RangeOutOfBounds { .. } => Status::Range,
            Error::OutOfMemory { .. } => Status::Memory,
            _ => Status::Internal,
        };
        status.because(error)
    }
}

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// The status of `work`, even if it panics. What a panic leaves half done lies behind a poisoned lock.
pub(crate) fn guarded(work: impl FnOnce() -> Result<()>) -> c_int {
    let reported = || work().map_or_else(report, |()| 0);
    catch_unwind(AssertUnwindSafe(reported)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        report(Status::Internal.because(format_args!("a bug in hc: {text}")))
    })
}

#[cold]
fn report(Failure { status, particulars }: Failure) -> c_int {
    // A thread that is ending has nowhere to keep them.
    let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(particulars).unwrap_or_default()));
    status as c_int
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_error_message(status: c_int) -> *const c_char {
    let other = if status == 0 { c"success" } else { c"an unknown status" };
    let known = MESSAGES.into_iter().find(|&(known, _)| known as c_int == status);
    known.map_or(other, |(_, message)| message).as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guarded(|| panic!("on purpose")), Status::Internal as c_int);
        LAST_ERROR.with_borrow(|last| assert_eq!(&**last, c"a bug in hc: on purpose"));
    }
}
