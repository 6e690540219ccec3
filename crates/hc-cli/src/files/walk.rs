//! The files in a folder, for `-r`.

use std::path::Path;

use anyhow::{Error, Result};
use walkdir::WalkDir;

use super::Source;
use crate::escape;
use crate::progress::Verbosity;

/// The regular files below `folder` that `is_wanted` takes, in the order of their names, and an
/// error for each folder that cannot be read. A link to a file is taken only with
/// `follows_links`, and one to a folder never, so the walk stays inside.
pub(crate) fn files_in(
    folder: &Path,
    is_wanted: impl Fn(&Path) -> bool,
    follows_links: bool,
    verbosity: Verbosity,
) -> impl Iterator<Item = Result<Source>> {
    let entries = WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    entries.filter_map(move |entry| match entry {
        Ok(entry) if entry.file_type().is_dir() || !is_wanted(entry.path()) => None,
        Ok(entry) if entry.file_type().is_file() => Some(Ok(Source::Path(entry.into_path()))),
        Ok(entry) if entry.path().is_file() => {
            let source = Source::Path(entry.into_path());
            if !follows_links {
                verbosity.note(&source, "left out, as it is a link; name it, or call hc with -rf");
            }
            follows_links.then_some(Ok(source))
        }
        Ok(entry) => {
            let source = Source::Path(entry.into_path());
            verbosity.note(&source, "left out, as it is not a regular file");
            None
        }
        Err(error) => {
            let name = escape::path(error.path().unwrap_or(folder));
            Some(Err(Error::new(error.into_io_error()?).context(name)))
        }
    })
}
