//! The choice between the caller's rayon pool and one of a given size.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Error;

/// Where parallel work runs. The default is the pool that is current at the call.
#[derive(Debug, Default)]
pub(crate) struct Pool(Option<ThreadPool>);

impl Pool {
    /// A pool of `threads` threads, or the caller's for 0.
    pub(crate) fn new(threads: usize) -> Result<Self, Error> {
        if threads == 0 {
            return Ok(Self::default());
        }
        match ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => Ok(Self(Some(pool))),
            Err(error) => Err(Error::Threads { threads, reason: error.to_string() }),
        }
    }

    pub(crate) fn run<R: Send>(&self, job: impl FnOnce() -> R + Send) -> R {
        match &self.0 {
            Some(pool) => pool.install(job),
            None => job(),
        }
    }
}
