//! What `std` does not offer for an open file.
#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io;
use std::os::fd::{FromRawFd, IntoRawFd, RawFd};
use std::path::{Path, PathBuf};

use rustix::fs::{OFlags, fcntl_getfl};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Unlike dropping the file, this reports an error: NFS tells of a full quota only now.
pub(super) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was the file's own, and is not used again.
    let result = unsafe { libc::close(file.into_raw_fd()) };
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Whether a write goes to the file's position, rather than always to its end.
pub(super) fn writes_in_place(file: &File) -> bool {
    fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
}

/// A copy of the descriptor that a path such as `/dev/fd/3` or `/dev/stderr` stands for. Opening the
/// path would lose its position and its `>>`, and may be forbidden to this user.
pub(super) fn named_by(path: &Path) -> Option<io::Result<File>> {
    number_behind(path).map(duplicate)
}

pub(super) fn names_stdout(path: &Path) -> bool {
    number_behind(path) == Some(libc::STDOUT_FILENO)
}

fn number_behind(path: &Path) -> Option<RawFd> {
    let follow = |link: &PathBuf| Some(super::folder(link).join(link.read_link().ok()?));
    let mut links = std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS);
    links.find_map(|path| number(&path))
}

fn number(path: &Path) -> Option<RawFd> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(super::folder(path)).ok()?;
    let is_folder = |name| fs::canonicalize(name).is_ok_and(|ours| ours == folder);
    ["/dev/fd", "/proc/self/fd"].into_iter().any(is_folder).then_some(number)
}

fn duplicate(number: RawFd) -> io::Result<File> {
    // SAFETY: this touches no memory, and a number that is not open gives -1, with every flag set.
    if unsafe { libc::fcntl(number, libc::F_GETFD) } & libc::FD_CLOEXEC != 0 {
        // What was inherited lacks the flag. So the number is free, or one of this process's own.
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    // SAFETY: this touches no memory either.
    match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, so nothing else owns it.
        copy => Ok(unsafe { File::from_raw_fd(copy) }),
    }
}
