//! Files and standard streams, opened so that nothing is lost and every error has a name.

mod change;
#[cfg_attr(not(unix), path = "no_descriptor.rs")]
mod descriptor;
mod draft;
mod holes;
mod identity;
mod input;
mod output;
mod temporary;
mod walk;

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

pub(crate) use self::identity::FileId;
pub(crate) use self::input::{Input, Source};
pub(crate) use self::output::{Content, Destination, Output, WriteError, print};
pub(crate) use self::temporary::remove_unfinished;
pub(crate) use self::walk::files_in;

/// A standard stream as a `File`: unbuffered, seekable where it can be, and with metadata.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// The metadata of a regular file, and none for a pipe, a device or a folder.
fn regular_metadata(file: &File) -> Option<Metadata> {
    // There a pipe has metadata too, which calls it a file.
    #[cfg(windows)]
    winapi_util::file::typ(file).ok().filter(|kind| kind.is_disk())?;
    file.metadata().ok().filter(Metadata::is_file)
}

/// Gives a pipe room for a good part of a segment, so that its two ends wait less for each other. It
/// does nothing to any other file.
fn widen_pipe(_file: &File) {
    #[cfg(target_os = "linux")]
    if rustix::pipe::fcntl_getpipe_size(_file).is_ok_and(|size| size < PIPE_BYTES) {
        _ = rustix::pipe::fcntl_setpipe_size(_file, PIPE_BYTES);
    }
}

#[cfg(target_os = "linux")]
const PIPE_BYTES: usize = 1 << 20;

/// The folder that holds `path`. It is never made absolute: a parent may be closed to this user.
fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
