//! The name of a file that is not whole yet.
//!
//! The `tempfile` crate makes every path absolute, which fails below a folder that is closed to
//! this user, and has no way to rename on a file system without links.

use std::collections::LinkedList;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A path that can be removed without allocating.
#[cfg(unix)]
type Name = std::ffi::CString;
#[cfg(not(unix))]
type Name = PathBuf;

/// A list, since nothing may be allocated while it is locked.
static UNFINISHED: Mutex<LinkedList<Name>> = Mutex::new(LinkedList::new());

fn unfinished() -> MutexGuard<'static, LinkedList<Name>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For an exit that runs no destructors. No thread can make another afterwards.
pub(crate) fn remove_unfinished() {
    for name in ManuallyDrop::new(unfinished()).iter() {
        #[cfg(unix)]
        let _ = rustix::fs::unlink(name.as_c_str());
        #[cfg(not(unix))]
        let _ = fs::remove_file(name);
    }
}

/// Dropping it removes the name.
#[derive(Debug)]
pub(super) struct Temporary(PathBuf, Name);

impl Temporary {
    pub(super) fn create(folder: &Path, mode: u32) -> io::Result<(File, Self)> {
        Self::make(folder, |path| create_new(path, mode))
    }

    /// Has `make` put a file under a name in `folder` that nobody can guess.
    pub(super) fn make<T>(
        folder: &Path,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let path = folder.join(format!(".hc-{:016x}", RandomState::new().hash_one(())));
        #[cfg(unix)]
        let name = Name::new(path.as_os_str().as_encoded_bytes())?;
        #[cfg(not(unix))]
        let name = path.clone();
        // Noted first, as memory may run out at any moment. A name that is gone does no harm.
        let mut entry = LinkedList::from([name.clone()]);
        unfinished().append(&mut entry);
        let temporary = Self(path, name);
        Ok((make(&temporary.0)?, temporary))
    }

    pub(super) fn rename_over(self, target: &Path) -> io::Result<()> {
        fs::rename(&self.0, target)
    }

    /// Fails if `target` exists, by the best means that the file system has.
    pub(super) fn rename_to_new(self, target: &Path) -> io::Result<()> {
        let is_final = |outcome: &io::Result<()>| {
            outcome.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::AlreadyExists)
        };
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            let renamed = renameat_with(CWD, &self.0, CWD, target, RenameFlags::NOREPLACE);
            let renamed = renamed.map_err(io::Error::from);
            if is_final(&renamed) {
                return renamed;
            }
        }
        let linked = fs::hard_link(&self.0, target);
        if is_final(&linked) {
            return linked;
        }
        // An empty file claims the name for a moment, so that no other file can be lost.
        create_new(target, 0o600)?;
        self.rename_over(target).inspect_err(|_| _ = fs::remove_file(target))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
        unfinished().extract_if(|name| *name == self.1).for_each(drop);
    }
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    options.write(true).create_new(true).open(path)
}
