//! A file that gets its name only once it is whole.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

const PREFIX: &str = ".hc-";

/// Dropping a draft removes its file.
#[derive(Debug)]
pub(super) struct Draft {
    target: PathBuf,
    /// None while the file has no name at all, so that even a kill leaves nothing behind.
    temporary: Option<TempPath>,
    /// The file whose permissions and time this one gets.
    model: Option<Metadata>,
    replace: bool,
}

impl Draft {
    pub(super) fn create(
        target: PathBuf,
        model: Option<Metadata>,
        replace: bool,
    ) -> io::Result<(File, Self)> {
        // Until it has the model's permissions, nobody else may read it.
        let mode = if model.is_some() { 0o600 } else { 0o666 };
        let (file, temporary) = match unnamed::create(folder(&target), mode) {
            Ok(file) => (file, None),
            Err(_) => {
                let create = |path: &Path| create_new(path, mode);
                let made = Builder::new().prefix(PREFIX).make_in(folder(&target), create)?;
                let (file, path) = made.into_parts();
                (file, Some(path))
            }
        };
        Ok((file, Self { target, temporary, model, replace }))
    }

    pub(super) fn publish(self, file: File) -> io::Result<()> {
        if let Some(model) = &self.model {
            imitate(&file, model);
        }
        if self.replace {
            // A power cut must not trade the old file for an empty one.
            file.sync_all()?;
        }
        let temporary = match self.temporary {
            Some(path) => path,
            None => (Builder::new().prefix(PREFIX))
                .make_in(folder(&self.target), |path| unnamed::link(&file, path))?
                .into_temp_path(),
        };
        drop(file);
        let persist = if self.replace { TempPath::persist } else { TempPath::persist_noclobber };
        persist(temporary, self.target).map_err(|failure| failure.error)
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    options.write(true).create_new(true).open(path)
}

/// Failures are ignored: some file systems keep no owners or permissions, and the data matters more.
fn imitate(file: &File, model: &Metadata) {
    if let Ok(time) = model.modified() {
        let _ = file.set_modified(time);
    }
    #[cfg(not(unix))]
    let permissions = model.permissions();
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        // What the model's group may do, another group must not. Set-ID bits are never copied.
        let same_group = fchown(file, None, Some(model.gid())).is_ok();
        let others_as_group = (model.mode() & 0o007) << 3;
        let mask = if same_group { 0o777 } else { 0o707 | others_as_group };
        std::fs::Permissions::from_mode(model.mode() & mask)
    };
    let _ = file.set_permissions(permissions);
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub(super) fn create(folder: &Path, mode: u32) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode))?);
        // Without /proc the file could never be given a name.
        std::fs::metadata(handle(&file))?;
        Ok(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path, _mode: u32) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
