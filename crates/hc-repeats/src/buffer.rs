//! Memory that is used again and again.

use bytemuck::Pod;

/// The items after a buffer's end that wide loads and stores may touch.
pub(crate) const SLACK: usize = 64;

/// A vector with slack, whose length changes without any writing.
#[derive(Clone, Debug)]
pub(crate) struct Buffer<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Pod> Default for Buffer<T> {
    fn default() -> Self {
        Self { items: vec![T::zeroed(); SLACK], len: 0 }
    }
}

impl<T: Pod> Buffer<T> {
    /// Returns the items and their slack. Those beyond the old length are left from earlier uses.
    pub(crate) fn resize(&mut self, len: usize) -> &mut [T] {
        if self.items.len() < len + SLACK {
            self.items.resize(len + SLACK, T::zeroed());
        }
        self.len = len;
        &mut self.items[..len + SLACK]
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items[..self.len]
    }

    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }

    pub(crate) fn with_slack(&self) -> &[T] {
        &self.items[..self.len + SLACK]
    }
}

/// Makes `items` that many zeros.
pub(crate) fn refill<T: Pod>(items: &mut Vec<T>, len: usize) {
    if items.capacity() < len {
        // Freed first, or both would be held at once.
        *items = Vec::new();
        *items = vec![T::zeroed(); len];
        hc_block::raw::ask_for_huge_pages(bytemuck::cast_slice_mut(items));
    } else {
        items.clear();
        items.resize(len, T::zeroed());
    }
}
