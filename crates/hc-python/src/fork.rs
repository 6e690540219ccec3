//! A fork copies locks, queues and the pool, but not the threads that would let go of them.

use std::sync::OnceLock;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// How many threads to run for a caller that asks for `wanted`, where 0 means all.
pub(crate) fn usable_threads(wanted: usize) -> usize {
    static POOL_OWNER: OnceLock<u32> = OnceLock::new();
    match wanted {
        1 => 1,
        _ if *POOL_OWNER.get_or_init(std::process::id) != std::process::id() => 1,
        0 => rayon::current_num_threads(),
        _ => wanted.min(rayon::current_num_threads()),
    }
}

/// A value that no other process uses or drops, since either could wait for ever.
#[derive(Debug)]
pub(crate) struct PerProcess<T> {
    value: Option<T>,
    owner: u32,
}

impl<T> PerProcess<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), owner: std::process::id() }
    }

    pub(crate) fn get(&mut self) -> Option<&mut T> {
        self.value.as_mut().filter(|_| self.owner == std::process::id())
    }

    pub(crate) fn own(&mut self) -> PyResult<&mut T> {
        self.get().ok_or_else(|| PyValueError::new_err("the file was opened before a fork"))
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        if self.get().is_none() {
            std::mem::forget(self.value.take());
        }
    }
}
