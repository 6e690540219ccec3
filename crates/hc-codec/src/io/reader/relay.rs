//! Taking all the rest of a stream through threads, as many as the budget has room for.

use std::io::Read;
use std::mem::take;

use super::source::{Blocking, SegmentSlot, SegmentSource};
use crate::Error;
use crate::io::pipeline::{first, relay};

impl AsMut<Self> for SegmentSlot {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl<R: Read + Send> SegmentSource<R> {
    /// As [`relay`], where `filled` sees each slot once its segment has arrived, in their order.
    pub(crate) fn relay<S: AsMut<SegmentSlot> + Default + Send>(
        &mut self,
        (slots, threads): (&mut Vec<S>, usize),
        mut filled: impl FnMut(&mut S) + Send,
        code: impl Fn(&mut S) -> Result<(), Error> + Sync,
        mut drain: impl FnMut(&mut S) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let surplus = slots.drain(threads.min(slots.len())..);
        surplus.for_each(|mut slot| self.release(take(slot.as_mut())));
        // A thread that the budget has no room for leaves. All start again once the budget has doubled.
        while !self.has_ended {
            let (mut working, mut budget) = (threads, u64::MAX);
            let fill = |state: &mut S| {
                let slot = state.as_mut();
                if self.budget() / 2 > budget || !self.announce(Blocking::Allowed)? {
                    return Ok(false);
                }
                if working > 1 && !self.can_afford(slot) {
                    (working, budget) = (working - 1, budget.min(self.budget()));
                    self.release(take(slot));
                    return Ok(false);
                }
                self.assign(slot);
                self.fetch(slot, Blocking::Allowed).inspect(|_| filled(state))
            };
            relay(first(slots, threads), fill, &code, &mut drain)?;
        }
        Ok(())
    }
}
