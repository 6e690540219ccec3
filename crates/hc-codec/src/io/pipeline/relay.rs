//! Threads that take turns at the input and at the output.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{for_each, lock};
use crate::Error;

/// How long a thread spins before it sleeps. Most waits are shorter than waking up takes. It does not
/// yield: on a busy machine that gives away a whole time slice, while the others wait for its turn.
const SPIN_TIME: Duration = Duration::from_micros(100);

/// A turn after every slot's, so that nobody waits for it.
const STOPPED: usize = usize::MAX;

/// Runs a thread for each of `slots`, which fills it, codes it and drains it until `fill` says `false`.
///
/// Slots are drained in the order of their filling, and the earliest failure in that order ends all.
pub(crate) fn relay<S: Send>(
    slots: &mut [S],
    fill: impl FnMut(&mut S) -> Result<bool, Error> + Send,
    code: impl Fn(&mut S) -> Result<(), Error> + Sync,
    drain: impl FnMut(&mut S) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    relay_in(&Turns::default(), slots, fill, code, drain)
}

/// As [`relay`], for jobs that borrow their input and their output, and so leave nothing to drain.
pub(crate) fn relay_with<S: Send, J: Send>(
    states: &mut [S],
    mut next: impl FnMut(&mut S) -> Result<Option<J>, Error> + Send,
    run: impl Fn(&mut S, J) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let fill = |(state, job): &mut (&mut S, Option<J>)| {
        *job = next(state)?;
        Ok(job.is_some())
    };
    let code =
        |(state, job): &mut (&mut S, Option<J>)| job.take().map_or(Ok(()), |job| run(state, job));
    match states {
        [state] => relay(&mut [(state, None)], fill, code, |_| Ok(())),
        _ => {
            let mut slots: Vec<_> = states.iter_mut().map(|state| (state, None)).collect();
            relay(&mut slots, fill, code, |_| Ok(()))
        }
    }
}

/// As [`relay`], with new `turns` that `fill` can [watch](Turns::watching).
pub(crate) fn relay_in<S: Send>(
    turns: &Turns,
    slots: &mut [S],
    mut fill: impl FnMut(&mut S) -> Result<bool, Error> + Send,
    code: impl Fn(&mut S) -> Result<(), Error> + Sync,
    mut drain: impl FnMut(&mut S) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    if let [slot] = slots {
        while fill(slot)? {
            code(slot)?;
            drain(slot)?;
        }
        return Ok(());
    }
    // The input is gone once it has failed.
    let (input, output) = (Mutex::new((Some(fill), 0)), Mutex::new((drain, Ok(()))));
    for_each(slots, |slot| {
        let _stop_on_panic = StopOnPanic(turns);
        loop {
            let mut guard = spin(|| input.try_lock().ok()).unwrap_or_else(|| lock(&input));
            let (source, next_turn) = &mut *guard;
            let Some(fill) = source.as_mut().filter(|_| turns.now() != STOPPED) else { return };
            let filled = match fill(slot) {
                Ok(false) => return,
                filled => filled.inspect_err(|_| *source = None),
            };
            let turn = std::mem::replace(next_turn, *next_turn + 1);
            drop(guard);

            let coded = filled.and_then(|_| code(slot));
            if !turns.wait_for(turn) {
                return;
            }
            let (drain, result) = &mut *lock(&output);
            *result = coded.and_then(|()| drain(slot));
            turns.pass_to(if result.is_ok() { turn + 1 } else { STOPPED });
        }
    });
    output.into_inner().unwrap_or_else(PoisonError::into_inner).1
}

/// What `attempt` gives within [`SPIN_TIME`].
fn spin<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            None if start.elapsed() < SPIN_TIME => std::hint::spin_loop(),
            outcome => return outcome,
        }
    }
}

/// Whose slot is drained next.
#[derive(Default)]
pub(crate) struct Turns {
    now: AtomicUsize,
    sleepers: Mutex<usize>,
    passed: Condvar,
}

impl Turns {
    /// `input` until the work stops, so that a failure does not wait for a slow one to fill a slot.
    pub(crate) fn watching(&self, input: impl Read) -> impl Read {
        Watched(input, self)
    }

    fn now(&self) -> usize {
        self.now.load(Ordering::Acquire)
    }

    /// Returns `false` if the work has stopped.
    fn wait_for(&self, turn: usize) -> bool {
        if spin(|| (self.now() >= turn).then_some(())).is_none() {
            let mut sleepers = lock(&self.sleepers);
            *sleepers += 1;
            let woken = self.passed.wait_while(sleepers, |_| self.now() < turn);
            *woken.unwrap_or_else(PoisonError::into_inner) -= 1;
        }
        self.now() == turn
    }

    fn pass_to(&self, turn: usize) {
        self.now.fetch_max(turn, Ordering::Release);
        if *lock(&self.sleepers) > 0 {
            self.passed.notify_all();
        }
    }
}

struct Watched<'a, R>(R, &'a Turns);

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.1.now() == STOPPED { Err(Error::Abandoned.into()) } else { self.0.read(out) }
    }
}

/// Keeps a thread that panics from leaving the others waiting for its turn.
struct StopOnPanic<'a>(&'a Turns);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.pass_to(STOPPED);
        }
    }
}
