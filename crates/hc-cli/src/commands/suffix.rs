//! The ending by which a compressed file's name is known.

use std::path::{Path, PathBuf, is_separator};
use std::str::FromStr;

const USUAL: &str = ".hc";

#[derive(Clone, Debug)]
pub(super) struct Suffix(String);

impl Default for Suffix {
    fn default() -> Self {
        Self(USUAL.into())
    }
}

impl FromStr for Suffix {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.is_empty() || text.contains(is_separator) {
            return Err("expected the end of a file's name, such as .z");
        }
        Ok(Self(text.into()))
    }
}

impl Suffix {
    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    pub(super) fn add_to(&self, path: &Path) -> PathBuf {
        let mut name = path.as_os_str().to_owned();
        name.push(&self.0);
        name.into()
    }

    /// `path` without this suffix or else `.hc`, in any case, if a name is left.
    pub(super) fn strip_from(&self, path: &Path) -> Option<PathBuf> {
        let name = path.file_name()?.as_encoded_bytes();
        let stem = [&self.0, USUAL].into_iter().find_map(|suffix| {
            let (stem, end) = name.split_at(name.len().checked_sub(suffix.len())?);
            let is_name = !matches!(stem, b"" | b"." | b"..");
            (is_name && end.eq_ignore_ascii_case(suffix.as_bytes())).then_some(stem)
        })?;
        #[cfg(unix)]
        let stem = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(stem);
        #[cfg(not(unix))]
        let stem = &*String::from_utf8_lossy(stem);
        Some(path.with_file_name(stem))
    }

    /// Whether the name of a file says that it is compressed.
    pub(super) fn ends(&self, path: &Path) -> bool {
        self.strip_from(path).is_some()
    }
}
