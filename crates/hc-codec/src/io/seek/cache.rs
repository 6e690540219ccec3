//! What a reader has met and keeps between reads, within a budget of memory.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Values by offset. The oldest goes first, but one that has been used since its last turn gets
/// another. Unlike a list in order of use, that lets threads look up side by side.
#[derive(Debug)]
pub(super) struct Cache<T: ?Sized>(RwLock<Entries<T>>);

#[derive(Debug)]
struct Entries<T: ?Sized> {
    by_key: BTreeMap<u64, Entry<T>>,
    turns: VecDeque<u64>,
    size: usize,
}

#[derive(Debug)]
struct Entry<T: ?Sized> {
    value: Arc<T>,
    size: usize,
    is_used: AtomicBool,
}

impl<T: ?Sized> Cache<T> {
    /// The map's nodes and the queue may be half empty.
    const OVERHEAD: usize = 2 * (size_of::<Entry<T>>() + 4 * size_of::<u64>());

    pub(super) fn new() -> Self {
        Self(RwLock::new(Entries { by_key: BTreeMap::new(), turns: VecDeque::new(), size: 0 }))
    }

    pub(super) fn get(&self, key: u64) -> Option<Arc<T>> {
        self.read().by_key.get(&key).map(Entry::take_up)
    }

    /// The last value at or before `key`, if it `fits`. If not, it is the error, and has not been used.
    pub(super) fn nearest(
        &self,
        key: u64,
        fits: impl FnOnce(&T) -> bool,
    ) -> Result<Arc<T>, Option<Arc<T>>> {
        match self.read().by_key.range(..=key).next_back() {
            Some((_, entry)) if fits(&entry.value) => Ok(entry.take_up()),
            other => Err(other.map(|(_, entry)| Arc::clone(&entry.value))),
        }
    }

    /// Keeps the value that `make` returns between its key and size, unless another thread was quicker.
    ///
    /// Room is made beforehand, so the newest value stays however large it is, and is not held
    /// while the next one is built.
    pub(super) fn insert_with<E>(
        &self,
        budget: usize,
        make: impl FnOnce() -> Result<(u64, Arc<T>, usize), E>,
    ) -> Result<Arc<T>, E> {
        self.write().shrink_to(budget);
        let (key, value, size) = make()?;
        let (entries, size) = (&mut *self.write(), size + Self::OVERHEAD);
        let entry = entries.by_key.entry(key).or_insert_with(|| {
            entries.turns.push_back(key);
            entries.size += size;
            Entry { value, size, is_used: AtomicBool::new(false) }
        });
        Ok(Arc::clone(&entry.value))
    }

    fn read(&self) -> RwLockReadGuard<'_, Entries<T>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Entries<T>> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: ?Sized> Entries<T> {
    fn shrink_to(&mut self, budget: usize) {
        while self.size > budget
            && let Some(key) = self.turns.pop_front()
        {
            if self.by_key[&key].is_used.swap(false, Relaxed) {
                self.turns.push_back(key);
            } else if let Some(entry) = self.by_key.remove(&key) {
                self.size -= entry.size;
            }
        }
    }
}

impl<T: ?Sized> Entry<T> {
    fn take_up(&self) -> Arc<T> {
        self.is_used.store(true, Relaxed);
        Arc::clone(&self.value)
    }
}
