//! The stores of a merge, on AVX2 and AVX-512 alike.

use std::arch::x86_64::*;

use super::store;
use crate::kernel::prefetch_line;

/// Runs `$body` with a [`Drain`] of `$sink`. It is compiled for each kind, so that no loop has to ask which.
macro_rules! with_drain {
    ($sink:expr, |$drain:ident| $body:expr) => {{
        let Sink { lanes, upcoming, is_far } = $sink;
        let to = lanes.as_mut_ptr().cast::<u8>();
        match upcoming {
            Some(upcoming) if is_far && to.cast::<__m128i>().is_aligned() => {
                let mut $drain = Drain::<true, true>::new(to, upcoming);
                $body
            }
            Some(upcoming) => {
                let mut $drain = Drain::<true, false>::new(to, upcoming);
                $body
            }
            // A prefetch takes a load's place, which a merge is short of.
            None => {
                let mut $drain = Drain::<false, false>::new(to, to);
                $body
            }
        }
    }};
}
pub(in crate::kernel) use with_drain;

/// Writes vectors one after another: past the caches if it `STREAMS`, for which they are aligned to 16.
pub(in crate::kernel) struct Drain<const PREFETCHES: bool, const STREAMS: bool> {
    to: *mut u8,
    /// From there to the memory that is needed soon.
    lead: usize,
}

impl<const PREFETCHES: bool, const STREAMS: bool> Drain<PREFETCHES, STREAMS> {
    #[inline(always)]
    pub(in crate::kernel) fn new(to: *mut u8, upcoming: *const u8) -> Self {
        Self { to, lead: upcoming.addr().wrapping_sub(to.addr()) }
    }

    /// # Safety
    /// The sink has room for `vector`, and nothing else touches it until this is dropped.
    #[inline(always)]
    pub(in crate::kernel) unsafe fn push<V: bytemuck::Pod>(&mut self, vector: V) {
        // SAFETY: the caller's promise. A stream is aligned, and is fenced by the drop.
        unsafe {
            if STREAMS {
                for (index, &part) in bytemuck::cast_slice(&[vector]).iter().enumerate() {
                    _mm_stream_si128(self.to.cast::<__m128i>().add(index), part);
                }
            } else {
                store(self.to, vector);
            }
            self.to = self.to.add(size_of::<V>());
        }
    }

    /// Due once for every 64 bytes.
    #[inline(always)]
    pub(in crate::kernel) fn prefetch(&self) {
        if PREFETCHES {
            prefetch_line(self.to.wrapping_add(self.lead));
        }
    }
}

impl<const PREFETCHES: bool, const STREAMS: bool> Drop for Drain<PREFETCHES, STREAMS> {
    #[inline(always)]
    fn drop(&mut self) {
        if STREAMS {
            // SAFETY: every x86-64 has SSE.
            unsafe { _mm_sfence() };
        }
    }
}
