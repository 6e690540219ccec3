//! Trials and fallbacks: what becomes of a portion once its kind has seen all of it.

use super::Portion;
use crate::format::Kind;
use crate::kinds::PerKind;
use crate::model::{Body, Excerpt, Model, Outcome, Task};
use crate::types::Layout;
use crate::{EncodeOptions, Error};

/// One thread's models. `options` are the same in every call, but for the arrays.
#[derive(Debug, Default)]
pub(crate) struct Trials {
    models: Models,
    excerpt: Excerpt,
}

impl Trials {
    /// Writes the next segment of `portion` to `body`. `input` is what is left of the portion.
    pub(crate) fn write_segment(
        &mut self,
        options: &EncodeOptions,
        Portion { kind, is_big_endian, .. }: Portion,
        input: &[u8],
        body: &mut Body,
    ) -> Result<(), Error> {
        let Self { models, excerpt } = self;
        let task = Task { options, input, is_big_endian, base: None, may_decline: true };
        let no_arrays = Layout::default();
        let layout = options.layout.as_deref().unwrap_or(&no_arrays);
        if let Some(base) = &options.base
            && excerpt.read(base, layout, body.position(), input.len()).map_err(Error::Io)?
        {
            // Only numbers are coded against a base.
            let numbers = Kind::numbers(kind.dtype);
            models.settle(numbers, Task { base: Some(excerpt), ..task }, body)?;
            if kind == numbers || body.directory().needs_base {
                return Ok(());
            }
        }
        models.settle(kind, task, body)
    }
}

#[derive(Debug, Default)]
struct Models {
    by_kind: PerKind<dyn Model>,
    challenger: Body,
}

impl Models {
    /// Writes a segment of `kind`, or of its fallback where that is better.
    fn settle(&mut self, kind: Kind, task: Task<'_>, body: &mut Body) -> Result<(), Error> {
        match self.write(kind, task, body)? {
            // Bytes take a tenth of the time of words, so they are tried rather than estimated.
            Outcome::Written if kind == Kind::WORDS => self.challenge(Kind::U8, task, body),
            Outcome::Written => Ok(()),
            Outcome::Declined { bits } => {
                // Plain symbols are faster, can be searched, and take a number of 8 bytes in halves.
                let plain = [Kind::U8, Kind::U16, Kind::U32][kind.width.ilog2().min(2) as usize];
                self.write(plain, task, body)?;
                if (8 * body.seal()) as f32 > bits {
                    self.write(kind, Task { may_decline: false, ..task }, body)?;
                }
                Ok(())
            }
        }
    }

    /// Replaces the segment in `body` by one of `kind`, unless that is larger.
    fn challenge(&mut self, kind: Kind, task: Task<'_>, body: &mut Body) -> Result<(), Error> {
        let Self { by_kind, challenger } = self;
        let input = &task.input[..body.directory().length()];
        challenger.clear(task.options, body.position());
        challenger.restart(kind);
        by_kind.get(kind).encode(Task { input, ..task }, challenger)?;
        if challenger.seal() <= body.seal() {
            body.copy_from(challenger);
        }
        Ok(())
    }

    fn write(&mut self, kind: Kind, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error> {
        body.restart(kind);
        self.by_kind.get(kind).encode(task, body)
    }
}
