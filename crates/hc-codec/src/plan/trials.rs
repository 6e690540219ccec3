//! Trials and fallbacks: what becomes of a portion once its kind has seen all of it.

use super::Portion;
use super::against::{BaseSearch, RECORD};
use super::race::Estimator;
use crate::format::Kind;
use crate::model::{Body, Estimate, Excerpt, Outcome, Task};
use crate::types::Layout;
use crate::{EncodeOptions, Error};

/// Words with repeats that take more bits for a byte have met what is no prose.
const MOST_BITS_OF_PROSE: u64 = 3;

/// The buffer of a larger trial is freed.
const MOST_KEPT: u64 = 3 << 20;

/// Columns must be smaller by this factor, since they take longer to code and to read in part.
const COLUMNS_HANDICAP: f32 = 1.015;

/// Fewer bytes are not worth a trial.
const MIN_TRIED: usize = 64;

/// One thread's models. `options` are the same in every call, but for the arrays.
#[derive(Debug, Default)]
pub(crate) struct Trials {
    models: Models,
    excerpt: Excerpt,
    search: BaseSearch,
}

impl Trials {
    /// Writes the next segment of `portion` to `body`. `input` is what is left of the portion.
    pub(crate) fn write_segment(
        &mut self,
        options: &EncodeOptions,
        &Portion { kind, is_big_endian, ref shape, least_saving, .. }: &Portion,
        input: &[u8],
        body: &mut Body,
    ) -> Result<(), Error> {
        let Self { models, excerpt, search } = self;
        let task = Task { options, input, is_big_endian, shape, base: None, may_decline: true };
        models.estimator.is_hasty = options.is_quick();
        let no_arrays = Layout::default();
        let layout = options.layout.as_deref().unwrap_or(&no_arrays);
        let position = body.position();
        let searched = search.start(options, position, input.len())?;
        if let Some(base) = searched.filter(|_| input.len() <= RECORD && !kind.is_typed)
            && search.search(options, base, position, input)?
        {
            search.replace(body);
            return Ok(());
        }
        // Only numbers are compared with a base by position.
        let (numbers, mut written) = (Kind::numbers(kind.dtype), None);
        if let Some(base) = &options.base
            && excerpt.read(base, layout, position, input.len())?
        {
            models.settle(numbers, Task { base: Some(excerpt), ..task }, body)?;
            written = Some(numbers);
        }
        let by_position = written.is_some() && body.directory().needs_base;
        if let Some(base) = searched
            && (!by_position || BaseSearch::may_better(base, kind, body)?)
            && search.search(options, base, position, input)?
        {
            if by_position {
                search.challenge(body)
            } else {
                search.replace(body)
            }
            return Ok(());
        }
        if !by_position {
            let kind = models.by_shape(kind, task, position);
            if written != Some(kind) {
                models.settle(kind, task, body)?;
            }
            if let Some(saving) = least_saving
                && input.len() >= MIN_TRIED
                && !body.directory().kind.has_repeats
            {
                models.try_repeats(saving, task, body)?;
            }
        } else if kind.has_repeats {
            // The base may have helped with only a part.
            models.try_bytes(1.0, task, body)?;
        }
        search.challenge(body);
        Ok(())
    }
}

#[derive(Debug, Default)]
struct Models {
    estimator: Estimator,
    challenger: Body,
}

impl Models {
    /// Columns in place of a `kind` of numbers, if the array has some and they are likely to be smaller.
    fn by_shape(&mut self, kind: Kind, task: Task<'_>, position: u64) -> Kind {
        let Task { options, input, is_big_endian, shape, .. } = task;
        let (columns, estimator) = (Kind::columns(kind.dtype), &mut self.estimator);
        let mut bits = |kind| {
            let estimate = estimator.ask(
                options.kernel,
                kind,
                (position, input),
                (is_big_endian, shape),
                None,
            );
            estimate.map(|estimate| estimate.least)
        };
        let is_shaped =
            kind == Kind::numbers(kind.dtype) && (shape.fields.is_some() || shape.axes.0[0] > 0);
        let Some(apart) = is_shaped.then(|| bits(columns)).flatten() else { return kind };
        // Bytes whose order does not count have no estimate as numbers.
        let together =
            bits(kind).or_else(|| Some(estimator.sample(options.kernel, Kind::U8, input)?.likely));
        if together.is_none_or(|together| apart * COLUMNS_HANDICAP < together) {
            columns
        } else {
            kind
        }
    }

    /// Writes a segment of `kind`, or of its fallback where that is better.
    fn settle(&mut self, kind: Kind, task: Task<'_>, body: &mut Body) -> Result<(), Error> {
        match self.write(kind, task, body)? {
            // Bytes take a tenth of the time of words, so they are tried rather than estimated.
            Outcome::Written if kind == Kind::WORDS => self.challenge(Kind::U8, 1.0, task, body),
            Outcome::Written
                if kind == Kind::WORDS.with_repeats()
                    && 8 * body.seal() > MOST_BITS_OF_PROSE * body.directory().length() as u64 =>
            {
                self.challenge(Kind::U8.with_repeats(), 1.0, task, body)
            }
            Outcome::Written => Ok(()),
            Outcome::Declined { .. } if kind != kind.bare() => self.settle(kind.bare(), task, body),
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

    /// Replaces the segment in `body` by one with repeats, if that saves the share `saving` of it. Unless
    /// they were asked for, an estimate must first give hope of that.
    fn try_repeats(&mut self, saving: f32, task: Task<'_>, body: &mut Body) -> Result<(), Error> {
        let (kind, length) = (body.directory().kind, body.directory().length());
        let (kernel, input) = (task.options.kernel, &task.input[..length]);
        let own = [Kind::U8, Kind::U16]
            .into_iter()
            .find(|own| own.width == kind.width)
            .unwrap_or(kind.bare());
        let to_beat = (1.0 - saving) * (8 * body.seal()) as f32;
        let mut repeats = |kind, to_beat| self.estimator.repeats(kernel, kind, input, to_beat);
        // To price wide symbols takes as long as to code a small tensor. Where they repeat, so do bytes.
        let is_ruled_out = task.options.is_quick()
            && own.width > 1
            && !own.is_typed
            && repeats(Kind::U8, f32::MAX).is_none();
        let is_wanted = task.options.repeats == Some(true);
        if !is_wanted
            && (is_ruled_out || repeats(own, to_beat).is_none_or(|it| it.least >= to_beat))
        {
            return Ok(());
        }
        self.challenge(own.with_repeats(), 1.0 - saving, task, body)?;
        if own == Kind::U8 {
            return Ok(());
        }
        // A dictionary or an alphabet may be too large. Bytes need none.
        let share = if body.directory().kind.has_repeats { 1.0 } else { 1.0 - saving };
        self.try_bytes(share, task, body)
    }

    /// Challenges the segment in `body` by bytes with repeats, if they are likely to win.
    fn try_bytes(&mut self, share: f32, task: Task<'_>, body: &mut Body) -> Result<(), Error> {
        let (input, to_beat) =
            (&task.input[..body.directory().length()], share * (8 * body.seal()) as f32);
        let estimate = self.estimator.repeats(task.options.kernel, Kind::U8, input, to_beat);
        let is_quick = task.options.is_quick();
        let hoped = |it: Estimate| if is_quick { it.least.midpoint(it.likely) } else { it.least };
        if estimate.is_some_and(|it| hoped(it) < to_beat) {
            self.challenge(Kind::U8.with_repeats(), share, task, body)?;
        }
        Ok(())
    }

    /// Replaces the segment in `body` by one of `kind`, if that has at most `share` of its size.
    fn challenge(
        &mut self,
        kind: Kind,
        share: f32,
        task: Task<'_>,
        body: &mut Body,
    ) -> Result<(), Error> {
        let Self { estimator, challenger } = self;
        let input = &task.input[..body.directory().length()];
        challenger.clear(task.options, body.position());
        challenger.restart(kind);
        estimator.model(kind, input.len()).encode(Task { input, ..task }, challenger)?;
        let is_whole = challenger.directory().length() == input.len();
        if is_whole && challenger.seal() as f64 <= f64::from(share) * body.seal() as f64 {
            body.copy_from(challenger);
        }
        if challenger.seal() > MOST_KEPT {
            *challenger = Body::default();
        }
        Ok(())
    }

    fn write(&mut self, kind: Kind, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error> {
        body.restart(kind);
        self.estimator.model(kind, task.input.len()).encode(task, body)
    }
}
