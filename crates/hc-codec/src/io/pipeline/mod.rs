//! Reading, coding and writing, overlapped.
//!
//! Work moves in *slots*: a slot is filled from the input, coded, and drained to the output, the first
//! and last in the input's order. Where both ends may change threads, [`relay`] lets each thread do all
//! three for a slot of its own, so the data stays on one core. Where they may not, as in `Read` and
//! `Write`, the caller fills and drains, and a [`Backlog`] codes meanwhile.

mod backlog;
mod relay;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use backlog::{Backlog, Job};
pub(crate) use relay::{Turns, relay, relay_in, relay_with};

/// The threads that the option `threads` asks for.
pub(crate) fn thread_count(threads: usize) -> usize {
    #[cfg(feature = "rayon")]
    if threads != 1 {
        let pool = rayon::current_num_threads();
        return if threads == 0 { pool } else { threads.min(pool) };
    }
    threads.clamp(1, 1)
}

/// The first `count` of `states`, which are made as needed and kept for their buffers.
pub(crate) fn first<T: Default>(states: &mut Vec<T>, count: usize) -> &mut [T] {
    if states.len() < count {
        states.resize_with(count, T::default);
    }
    &mut states[..count]
}

/// The caller works on the first state itself, so a lone one starts no pool.
fn for_each<T: Send>(states: &mut [T], work: impl Fn(&mut T) + Sync) {
    #[cfg(feature = "rayon")]
    if let [own, others @ ..] = states
        && !others.is_empty()
    {
        return rayon::in_place_scope(|scope| {
            others.iter_mut().for_each(|state| scope.spawn(|_| work(state)));
            work(own);
        });
    }
    states.iter_mut().for_each(work);
}

/// A poisoned lock means that another worker panicked, and that panic is passed on.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
