//! Files and standard streams, opened so that nothing is lost and every error has a name.

mod behind;
mod draft;
mod input;
mod output;

use std::fs::{File, Metadata};
use std::io;

pub(crate) use self::behind::write_behind;
pub(crate) use self::input::{Input, Source};
pub(crate) use self::output::{Content, Destination, Output, WriteError, print};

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

/// Whether both are one regular file, under whatever names.
fn is_same_file(a: &File, b: &File) -> bool {
    let handle = |file: &File| {
        regular_metadata(file)?;
        same_file::Handle::from_file(file.try_clone().ok()?).ok()
    };
    handle(a).is_some_and(|a| Some(a) == handle(b))
}
