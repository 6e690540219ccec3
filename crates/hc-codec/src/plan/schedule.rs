//! Cutting the input into portions, each of one kind of symbols.
//!
//! The cuts do not depend on the threads, nor on how much of a stream has arrived.

use std::borrow::Cow;
use std::sync::Arc;

use hc_block::Kernel;

use super::against::RECORD;
use super::auto::{Chooser, WINDOW};
use super::race::{Choice, REPEATS_PAY};
use crate::format::Kind;
use crate::types::{Layout, Shape};
use crate::{Array, Description, Dtype, EncodeOptions, Error, Symbols};

/// The share that repeats must save of a declared array at the quick levels: any part of it then needs
/// all of the segment before it.
const PAYS_IN_ARRAYS: f32 = 1.0 / 3.0;

/// Some input of one kind, which one thread codes: as a rule, as one segment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Portion {
    pub(crate) kind: Kind,
    pub(crate) length: usize,
    pub(crate) is_big_endian: bool,
    pub(crate) shape: Shape,
    /// The share of its size that repeats must save, if they are to be tried.
    pub(crate) least_saving: Option<f32>,
}

#[derive(Debug, Default)]
pub(crate) struct Schedule {
    pub(crate) layout: Option<Arc<Layout>>,
    /// For the input outside the layout's arrays, the first that is given. Else it is chosen.
    declared: Option<Kind>,
    is_big_endian: bool,
    shape: Shape,
    /// Whether only the type was declared, and the rest left to the encoder.
    seeks_shape: bool,
    by_symbols: Option<Kind>,
    has_shared_table: bool,
    /// What repeats must save in an array, and in other input.
    in_arrays: Option<f32>,
    elsewhere: Option<f32>,
    wants_repeats: bool,
    searches_base: bool,
    kernel: Kernel,
    chooser: Chooser,
}

impl Schedule {
    /// Prepares for another frame, whose input has elements of `dtype`. Returns what it should record.
    pub(crate) fn start<'a>(
        &mut self,
        options: &'a EncodeOptions,
        dtype: Dtype,
    ) -> Result<Option<Cow<'a, Description>>, Error> {
        let narrowest = options.shared_table.as_ref().map(|table| match table.max_symbol() {
            ..=0xFF => Kind::U8,
            0x100..=0xFFFF => Kind::U16,
            _ => Kind::U32,
        });
        self.by_symbols = match (options.symbols, dtype) {
            (Symbols::Numbers, _) => Some(Kind::numbers(dtype)),
            (symbols, Dtype::U8) => Kind::from_symbols(symbols).or(narrowest),
            _ => Kind::plain(dtype).or(Some(Kind::numbers(dtype))),
        };
        let may_repeat =
            options.repeats != Some(false) && !options.small_blocks && narrowest.is_none();
        let is_wanted = options.repeats == Some(true);
        let in_arrays = if options.is_quick() { PAYS_IN_ARRAYS } else { REPEATS_PAY };
        (self.wants_repeats, self.searches_base) = (is_wanted, options.searches_base());
        self.in_arrays = may_repeat.then_some(in_arrays);
        self.elsewhere = match self.by_symbols {
            None => may_repeat.then_some(REPEATS_PAY),
            Some(kind) if is_wanted || kind.is_typed || options.symbols == Symbols::Auto => {
                self.in_arrays
            }
            Some(_) => None,
        };
        // Bytes and words take a match only where it pays, so they need no trial.
        if is_wanted
            && may_repeat
            && let Some(kind @ (Kind::U8 | Kind::WORDS)) = &mut self.by_symbols
        {
            *kind = kind.with_repeats();
        }
        self.chooser.is_level_1 = options.level == 1;
        self.chooser.estimator.is_hasty = options.is_quick();
        self.layout.clone_from(&options.layout);
        (self.has_shared_table, self.kernel) = (narrowest.is_some(), options.kernel);
        if self.has_shared_table {
            let kind = self.by_symbols.filter(|kind| !kind.takes_shared_table);
            if kind.is_some_and(|kind| kind.symbols == Symbols::Words) {
                return Err(Error::WordsWithSharedTable);
            }
            if kind.is_some() || options.layout.is_some() || options.base.is_some() {
                return Err(Error::NumbersWithSharedTable);
            }
        }
        let described = options.description.as_ref();
        self.declare(described.map(Description::dtype))?;
        self.is_big_endian = described.is_some_and(Description::is_big_endian);
        self.shape = described.map_or_else(Shape::default, |described| Shape::of(described, 0));
        self.seeks_shape =
            options.symbols == Symbols::Auto && described.is_some_and(|it| it.shape().is_none());
        let is_typed = dtype != Dtype::U8 && self.by_symbols == Some(Kind::numbers(dtype));
        let typed = is_typed.then(|| Cow::Owned(Description::new(dtype)));
        Ok(described.map(Cow::Borrowed).or(typed).filter(|_| options.layout.is_none()))
    }

    pub(crate) fn declare(&mut self, dtype: Option<Dtype>) -> Result<(), Error> {
        if dtype.is_some() && self.has_shared_table {
            return Err(Error::NumbersWithSharedTable);
        }
        (self.declared, self.is_big_endian) = (dtype.map(Kind::numbers), false);
        (self.shape, self.seeks_shape) = (Shape::default(), false);
        Ok(())
    }

    /// What is known of the input at `position`: its kind, its byte order, and how far those hold.
    fn known(&self, position: u64) -> (Option<Kind>, bool, usize) {
        let up_to = |end: u64| usize::try_from(end - position).unwrap_or(usize::MAX);
        match self.layout.as_ref().and_then(|layout| layout.from(position)) {
            Some(Array { bytes, description, .. }) if bytes.contains(&position) => {
                let kind = Kind::numbers(description.dtype());
                (Some(kind), description.is_big_endian(), up_to(bytes.end))
            }
            next => {
                let reach = next.map_or(usize::MAX, |array| up_to(array.bytes.start));
                (self.declared.or(self.by_symbols), self.is_big_endian, reach)
            }
        }
    }

    /// The shape of the array at `position`, as it was described; and whether one is to be looked for.
    fn shape(&self, position: u64) -> (Shape, bool) {
        match self.layout.as_ref().and_then(|layout| layout.from(position)) {
            Some(Array { bytes, description, .. }) if bytes.contains(&position) => {
                (Shape::of(description, bytes.start), false)
            }
            _ => (self.shape.clone(), self.seeks_shape),
        }
    }

    /// The bytes of a symbol at `position`, which must not be cut in two.
    pub(crate) fn width(&self, position: u64) -> usize {
        self.known(position).0.map_or(1, |kind| kind.width)
    }

    /// The input that the plan at `position` is made from.
    pub(crate) fn window(&self, position: u64) -> usize {
        let (kind, _, reach) = self.known(position);
        kind.map_or(WINDOW, |kind| kind.spec().segment_length).min(reach)
    }

    /// Replaces `portions` with those from `position` on. `input` is a window or more, unless it is the
    /// last. The portions cover it or the window, and may reach beyond both.
    pub(crate) fn plan(&mut self, position: u64, input: &[u8], portions: &mut Vec<Portion>) {
        let window = &input[..input.len().min(self.window(position))];
        let (known, is_big_endian, reach) = self.known(position);
        let choices = match known {
            Some(kind) => {
                let (shape, is_unknown) = self.shape(position);
                let known = Choice { is_big_endian, shape, ..Choice::of(kind) };
                self.chooser.choose_for_array(self.kernel, (position, window), (known, is_unknown))
            }
            // To choose would take longer than to code it.
            None if self.searches_base && window.len() <= RECORD => {
                &[Choice::of(Kind::U8.with_repeats())]
            }
            None => self.chooser.choose(self.kernel, position, window, self.elsewhere.is_some()),
        };
        portions.clear();
        for (index, &Choice { kind, start, tries_repeats, is_big_endian, ref shape }) in
            choices.iter().enumerate()
        {
            let repeats = known.is_none() && (tries_repeats || kind.has_repeats);
            // The last portion ends with a whole symbol. If it is the only one, it fills its segment,
            // unless it has repeats, which need as much memory again.
            let whole =
                if start == 0 && !repeats { kind.spec().segment_length } else { kind.width };
            let open_end = start + (window.len() - start).next_multiple_of(whole);
            let end = choices.get(index + 1).map_or(open_end.min(reach), |next| next.start);
            for start in (start..end).step_by(kind.spec().segment_length) {
                portions.push(Portion {
                    kind,
                    length: kind.spec().segment_length.min(end - start),
                    is_big_endian,
                    shape: shape.clone(),
                    least_saving: match known {
                        Some(_) if kind.is_typed => self.in_arrays,
                        None if !tries_repeats && !self.wants_repeats => None,
                        _ => self.elsewhere,
                    },
                });
            }
        }
    }
}
