//! Takes a batch's small files to their outputs, on all threads at once.
//!
//! It replaces no file and reports no error. Whatever is out of the ordinary is left as it was, for
//! the way that takes one file at a time.

use std::collections::{HashSet, VecDeque};
use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::stream::{Coder, SMALL_BYTES, read_if_small};
use crate::files::{FileId, Output, Source};

/// So many files are taken before any of them is reported.
const ROUND: usize = 1024;

/// What runs the codec.
pub(super) struct Crew {
    pub(super) threads: usize,
    pub(super) new_coder: Box<dyn Fn() -> Coder + Sync>,
}

/// A file that has been taken.
#[derive(Debug)]
pub(super) struct Taken {
    pub(super) output: PathBuf,
    pub(super) read: u64,
    pub(super) written: u64,
    id: Option<FileId>,
}

/// From an input to an output.
type Route = (PathBuf, PathBuf);

pub(super) struct Shortcut {
    crew: Crew,
    /// Both have an entry for each file of the batch that has not been asked for.
    taken: VecDeque<Option<Taken>>,
    routes: VecDeque<Option<Route>>,
}

impl Shortcut {
    pub(super) fn new(crew: Crew, routes: impl Iterator<Item = Option<Route>>) -> Self {
        // Of two inputs with one output, the first must get it.
        let mut outputs = HashSet::new();
        let mut is_first = |(_, output): &Route| outputs.insert(output.clone());
        let routes = routes.map(|route| route.filter(&mut is_first)).collect();
        Self { crew, taken: VecDeque::new(), routes }
    }

    /// The next file of the batch, if it has been taken. `protect` hears of each output as soon as any
    /// other could harm it.
    pub(super) fn next(&mut self, protect: impl FnMut(FileId)) -> Option<Taken> {
        if self.taken.is_empty() {
            let round = Vec::from_iter(self.routes.drain(..ROUND.min(self.routes.len())));
            let Crew { threads, new_coder } = &self.crew;
            let take = |coder: &mut Coder, route: Option<Route>| take(coder, route?);
            self.taken = if *threads > 1 {
                round.into_par_iter().map_init(new_coder, take).collect()
            } else {
                let mut coder = new_coder();
                round.into_iter().map(|route| take(&mut coder, route)).collect()
            };
            self.taken.iter().flatten().filter_map(|taken| taken.id).for_each(protect);
        }
        self.taken.pop_front()?
    }
}

fn take(coder: &mut Coder, (from, to): Route) -> Option<Taken> {
    if !is_small_file(&from) || to.symlink_metadata().is_ok() {
        return None;
    }
    let input = Source::Path(from).open_unchecked().ok()?;
    let (bytes, is_whole) = read_if_small(&input, &input.file).ok()?;
    let product = (is_whole && input.is_untouched()).then(|| coder(&bytes))??;
    let mut output = Output::new_file(&to, &input).ok()?;
    output.write_all(&product).ok()?;
    output.finish().ok()?;
    let (read, written) = (bytes.len() as u64, product.len() as u64);
    Some(Taken { id: FileId::at(&to), output: to, read, written })
}

/// Asked by name, since even to open a named pipe has effects.
fn is_small_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| found.is_file() && found.len() < SMALL_BYTES)
}
