//! What encoders and decoders share: their options, and a coder that threads take in turn.

use std::sync::{Mutex, MutexGuard};

use crate::options::{DEFAULTS, Options};

#[derive(Debug)]
pub struct Context<C> {
    pub(crate) options: Options,
    coder: Mutex<Option<C>>,
}

impl<C> Context<C> {
    pub(crate) fn new(options: Option<&Options>) -> Self {
        Self { options: options.unwrap_or(&DEFAULTS).clone(), coder: Mutex::new(None) }
    }

    /// The place of the coder. It is empty at first, and again after a panic.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Option<C>> {
        self.coder.lock().unwrap_or_else(|poisoned| {
            self.coder.clear_poison();
            let mut coder = poisoned.into_inner();
            *coder = None;
            coder
        })
    }
}
