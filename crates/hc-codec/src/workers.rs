//! Running one closure on each thread's own state.

use std::sync::{Mutex, MutexGuard, PoisonError};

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

/// A lone state is worked on in place, with no pool started.
pub(crate) fn for_each<T: Send>(states: &mut [T], work: impl Fn(&mut T) + Sync) {
    #[cfg(feature = "rayon")]
    if states.len() > 1 {
        use rayon::prelude::*;
        return states.par_iter_mut().with_max_len(1).for_each(&work);
    }
    states.iter_mut().for_each(work);
}

/// A poisoned lock means that another worker panicked, and rayon passes that panic on.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
