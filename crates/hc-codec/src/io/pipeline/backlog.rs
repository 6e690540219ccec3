//! Jobs that the pool works on between the calls of a stream.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::lock;

pub(crate) trait Job: Send + 'static {
    /// Running it again after a panic must do no harm.
    fn run(&mut self);
}

/// Jobs come out done, in the order in which they went in. The owner runs those that the pool has not
/// begun, so a busy pool delays nothing.
#[derive(Debug)]
pub(crate) struct Backlog<J>(VecDeque<Arc<Mutex<Ticket<J>>>>);

/// Whoever runs the job holds its lock.
#[derive(Debug)]
struct Ticket<J> {
    job: Option<J>,
    is_done: bool,
}

impl<J: Job> Ticket<J> {
    fn finish(&mut self) {
        if let Some(job) = self.job.as_mut().filter(|_| !self.is_done) {
            job.run();
            self.is_done = true;
        }
    }
}

impl<J: Job> Backlog<J> {
    pub(crate) fn new() -> Self {
        Self(VecDeque::new())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// With one thread, the job waits for [`Self::pop`].
    pub(crate) fn push(&mut self, job: J, threads: usize) {
        let ticket = Arc::new(Mutex::new(Ticket { job: Some(job), is_done: false }));
        if threads > 1 {
            offer(&ticket);
        }
        self.0.push_back(ticket);
    }

    pub(crate) fn pop(&mut self) -> Option<J> {
        let first = self.0.pop_front()?;
        for later in &self.0 {
            if first.try_lock().is_ok() {
                break;
            }
            if let Ok(mut later) = later.try_lock() {
                later.finish();
            }
        }
        let mut first = lock(&first);
        first.finish();
        first.job.take()
    }
}

#[cfg(feature = "rayon")]
fn offer<J: Job>(ticket: &Arc<Mutex<Ticket<J>>>) {
    let ticket = Arc::downgrade(ticket);
    rayon::spawn_fifo(move || {
        let Some(ticket) = ticket.upgrade() else { return };
        // The owner meets a panic again, where its caller can catch it.
        _ = std::panic::catch_unwind(|| {
            ticket.try_lock().map(|mut ticket| ticket.finish()).is_ok()
        });
    });
}

#[cfg(not(feature = "rayon"))]
fn offer<J>(_: &Arc<Mutex<Ticket<J>>>) {}
