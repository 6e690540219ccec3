//! A file that gets its name only once it is whole.

use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::holes::Sparse;
use super::temporary::Temporary;
use super::{descriptor, folder};

/// The file whose owner and permissions a draft gets.
#[derive(Debug)]
pub(super) enum Model {
    /// It gives its time too.
    Input(Metadata),
    Replaced(Metadata),
}

/// Dropping a draft removes its file.
#[derive(Debug)]
pub(super) struct Draft {
    target: PathBuf,
    /// None while the file has no name at all, so that even a kill leaves nothing behind.
    temporary: Option<Temporary>,
    model: Option<Model>,
    replace: bool,
    is_durable: bool,
}

impl Draft {
    pub(super) fn create(
        target: PathBuf,
        model: Option<Model>,
        replace: bool,
    ) -> io::Result<(File, Self)> {
        let draft = Self { target, temporary: None, model, replace, is_durable: false };
        if let Ok(file) = unnamed::create(folder(&draft.target), draft.mode()) {
            return Ok((file, draft));
        }
        let (file, temporary) = Temporary::create(folder(&draft.target), draft.mode())?;
        Ok((file, Self { temporary: Some(temporary), ..draft }))
    }

    pub(super) fn make_durable(&mut self) {
        self.is_durable = true;
    }

    pub(super) fn publish(mut self, file: File) -> io::Result<()> {
        self.settle(&file)?;
        if !self.link_to_target(&file)? {
            let (file, temporary) = match self.temporary.take() {
                Some(temporary) => (file, temporary),
                None => self.give_a_name(file)?,
            };
            descriptor::close(file)?;
            if self.replace {
                temporary.rename_over(&self.target)?;
            } else {
                temporary.rename_to_new(&self.target)?;
            }
        }
        if self.is_durable { sync_folder(folder(&self.target)) } else { Ok(()) }
    }

    /// Whether an unnamed file could take a free name in one step.
    fn link_to_target(&self, file: &File) -> io::Result<bool> {
        if self.temporary.is_some() || self.replace {
            return Ok(false);
        }
        // Closing a copy reports what the file system has held back.
        descriptor::close(file.try_clone()?)?;
        Ok(unnamed::link(file, &self.target).is_ok())
    }

    /// Until the file has the model's permissions, nobody else may read it.
    fn mode(&self) -> u32 {
        if self.model.is_some() { 0o600 } else { 0o666 }
    }

    fn settle(&self, file: &File) -> io::Result<()> {
        if let Some(model) = &self.model {
            imitate(file, model);
        }
        // A power cut must not trade the old file for an empty one.
        if self.replace || self.is_durable { file.sync_all() } else { Ok(()) }
    }

    fn give_a_name(&self, mut file: File) -> io::Result<(File, Temporary)> {
        let folder = folder(&self.target);
        if let Ok(((), temporary)) = Temporary::make(folder, |path| unnamed::link(&file, path)) {
            return Ok((file, temporary));
        }
        // A system may allow unnamed files and forbid links.
        let (copy, temporary) = Temporary::create(folder, self.mode())?;
        let mut copy = Sparse::new(copy);
        file.rewind()?;
        io::copy(&mut file, &mut copy)?;
        descriptor::close(file)?;
        self.settle(&copy.file)?;
        Ok((copy.file, temporary))
    }
}

/// Waits until the names in `folder` are on the disk.
#[cfg(unix)]
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    use rustix::fs::{Mode, OFlags};
    let opened = rustix::fs::open(folder, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
    match opened.map_err(io::Error::from).and_then(|folder| File::from(folder).sync_all()) {
        // The file system has no such step.
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        // A folder that may be written but not read is reached only with all the others.
        Err(error) if error.kind() == PermissionDenied => {
            rustix::fs::sync();
            Ok(())
        }
        outcome => outcome,
    }
}

#[cfg(not(unix))]
fn sync_folder(_folder: &Path) -> io::Result<()> {
    Ok(())
}

/// Failures are ignored: some file systems keep no owners or permissions, and the data matters more.
fn imitate(file: &File, model: &Model) {
    if let Model::Input(input) = model {
        let _ = input.modified().and_then(|time| file.set_modified(time));
    }
    let (Model::Input(model) | Model::Replaced(model)) = model;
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
    // Last, as a file that has been given away may be closed to further changes.
    #[cfg(unix)]
    let _ = std::os::unix::fs::fchown(file, Some(std::os::unix::fs::MetadataExt::uid(model)), None);
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub(super) fn create(folder: &Path, mode: u32) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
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
