//! One virtual processor during one step.

use super::memory::{Array, Cell, Memory, Storage, Word, Write};
use crate::Error;

/// The most reads and writes that a processor may make in one step.
pub const MAX_ACCESSES: usize = 16;

/// An illegal access. Pass it on with `?`: the step then fails with the [`Error`] that explains it.
#[derive(Debug)]
pub struct Fault(());

/// A processor's view of shared memory during one step.
///
/// Reads see memory as it was before the step, even after a write of the same processor.
/// A processor remembers nothing from step to step: its registers are cells, too.
#[derive(Debug)]
pub struct Processor<'a> {
    memory: &'a Memory,
    step: u64,
    id: usize,
    accesses: usize,
    /// The writes of this processor, from `own_writes` on, after those of the ones before it.
    writes: &'a mut Vec<Write>,
    own_writes: usize,
    error: Option<Error>,
}

impl<'a> Processor<'a> {
    /// Runs `program` on the processors `ids` in turn, and logs their writes.
    pub(super) fn run(
        memory: &'a Memory,
        step: u64,
        ids: std::ops::Range<usize>,
        writes: &'a mut Vec<Write>,
        program: &impl Fn(&mut Processor<'_>) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        writes.clear();
        let mut p = Self { memory, step, id: 0, accesses: 0, writes, own_writes: 0, error: None };
        for id in ids {
            (p.id, p.accesses, p.own_writes) = (id, 0, p.writes.len());
            // The error is kept here, so a program cannot hide it by dropping the fault.
            let _ = program(&mut p);
            if let Some(error) = p.error {
                return Err(error);
            }
        }
        Ok(())
    }

    /// This processor's number, from 0.
    #[inline]
    pub fn id(&self) -> usize {
        self.id
    }

    /// The value that a cell had before this step.
    ///
    /// # Errors
    ///
    /// If the machine has no such cell, or the processor has used up its [`MAX_ACCESSES`].
    #[inline]
    pub fn read<T: Word>(&mut self, array: Array<T>, index: usize) -> Result<T, Fault> {
        self.access(array, index).map(T::narrow)
    }

    /// Sets a cell at the end of this step. Of one processor's writes to a cell, the last counts.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    #[inline]
    pub fn write<T: Word>(&mut self, array: Array<T>, index: usize, value: T) -> Result<(), Fault> {
        self.access(array, index)?;
        let write =
            Write { processor: self.id as u32, slot: array.slot, index, value: value.widen() };
        let own = &mut self.writes[self.own_writes..];
        match own.iter_mut().find(|own| (own.slot, own.index) == (write.slot, index)) {
            Some(earlier) => *earlier = write,
            None => self.writes.push(write),
        }
        Ok(())
    }

    /// Adds the cell `from` to the cell `to`.
    #[inline]
    pub(super) fn add<T: Word>(
        &mut self,
        array: Array<T>,
        from: usize,
        to: usize,
    ) -> Result<(), Fault> {
        let Some(sum) = self.read(array, from)?.checked_sum(self.read(array, to)?) else {
            let cell = Cell { array: self.storage(array)?.name, index: to };
            return Err(self.fail(Error::Overflow { step: self.step, cell }));
        };
        self.write(array, to, sum)
    }

    #[inline]
    fn access<T>(&mut self, array: Array<T>, index: usize) -> Result<u128, Fault> {
        let (step, processor) = (self.step, self.id);
        self.accesses += 1;
        if self.accesses > MAX_ACCESSES {
            return Err(self.fail(Error::TooManyAccesses { step, processor }));
        }
        let Storage { name, cells, .. } = self.storage(array)?;
        cells.get(index).copied().ok_or_else(|| {
            let cell = Cell { array: name, index };
            self.fail(Error::OutOfBounds { step, processor, cell, len: cells.len() })
        })
    }

    #[inline]
    fn storage<T>(&mut self, array: Array<T>) -> Result<&'a Storage, Fault> {
        self.memory.storage(array).ok_or_else(|| self.fail(Error::ForeignArray))
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Fault {
        self.error.get_or_insert(error);
        Fault(())
    }
}
