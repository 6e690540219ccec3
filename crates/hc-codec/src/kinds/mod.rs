//! The kinds of segment. Each folder has a [`Model`] and a [`Code`], and its line in [`Kind::spec`].

mod numbers;
mod symbols;
mod words;

use crate::Symbols;
use crate::format::Kind;
use crate::model::{Code, Model, Prefilter, Query};
pub(crate) use symbols::shared_code;
pub use words::split_words;

/// What the floors above need of a kind, beside the facts of the format.
#[derive(Clone, Copy)]
pub(crate) struct Spec {
    /// The input that the encoder puts in one segment: enough for its table to cost little, and
    /// little enough to hold in memory on every thread.
    pub(crate) segment_length: usize,
    /// The most memory, beyond 2 MiB, that reading a table takes in a segment of a given length.
    pub(crate) table_memory: fn(usize) -> usize,
    /// About the bytes that its model keeps for each byte of a segment.
    encoder_memory: usize,
    /// Whether [`Code::rank_directory`] gives any.
    pub(crate) has_rank_directories: bool,
    pub(crate) model: fn(Kind) -> Box<dyn Model>,
    pub(crate) code: fn(Kind) -> Box<dyn Code>,
}

impl Kind {
    /// Inlined, so that a caller names only the field that it takes: a program that only decodes then
    /// links no model, and one that only encodes no code.
    #[inline(always)]
    pub(crate) fn spec(self) -> Spec {
        match (self.symbols, self.width) {
            (Symbols::Words, _) => words::SPEC,
            _ if self.has_columns => numbers::COLUMNS,
            (Symbols::Numbers, 1) => numbers::spec::<u8>(),
            (Symbols::Numbers, 2) => numbers::spec::<u16>(),
            (Symbols::Numbers, 4) => numbers::spec::<u32>(),
            (Symbols::Numbers, _) => numbers::spec::<u64>(),
            (_, 1) if self.has_repeats => symbols::BYTE_REPEATS,
            (_, 2) if self.has_repeats => symbols::wide_repeats::<u16>(),
            (_, _) if self.has_repeats => symbols::wide_repeats::<u32>(),
            (_, 1) => symbols::BYTES,
            (_, 2) => symbols::wide::<2>(),
            (_, _) => symbols::wide::<4>(),
        }
    }

    /// Not inlined, or each crate that reads frames would compile every decoder once more.
    #[inline(never)]
    pub(crate) fn new_code(self) -> Box<dyn Code> {
        (self.spec().code)(self)
    }
}

/// A way to search the blocks of `code` without decoding them, if its kind has one. As a method of
/// [`Code`], it would be linked into every program that decodes.
pub(crate) fn prefilter<'a>(
    code: &'a dyn Code,
    query: Query<'a>,
) -> Option<Box<dyn Prefilter + 'a>> {
    [words::prefilter, symbols::prefilter::<1>, symbols::prefilter::<2>, symbols::prefilter::<4>]
        .into_iter()
        .find_map(|prefilter| prefilter(code, query))
}

/// Something for each kind, made on first use and kept for its buffers.
#[derive(Debug)]
pub(crate) struct PerKind<T: ?Sized>([Option<Box<T>>; Kind::COUNT]);

impl PerKind<dyn Model> {
    /// The model of `kind`, for a segment of `length`. `held` has what each model is thought to keep. If
    /// the others keep much, they are freed: a long stream may meet every kind.
    pub(crate) fn get_for(
        &mut self,
        kind: Kind,
        length: usize,
        held: &mut Vec<usize>,
    ) -> &mut dyn Model {
        const MOST_IDLE: usize = 12 << 20;
        held.resize(Kind::COUNT, 0);
        let own = std::mem::take(&mut held[kind.index()]).max(length * kind.spec().encoder_memory);
        while held.iter().sum::<usize>() > MOST_IDLE
            && let Some((size, model)) =
                held.iter_mut().zip(&mut self.0).max_by_key(|(size, _)| **size)
        {
            (*size, *model) = (0, None);
        }
        held[kind.index()] = own;
        self.get(kind)
    }

    pub(crate) fn get(&mut self, kind: Kind) -> &mut dyn Model {
        &mut **self.0[kind.index()].get_or_insert_with(|| (kind.spec().model)(kind))
    }
}

impl PerKind<dyn Code> {
    /// Frees the large codes of all kinds but one, so that a crafted input cannot add them up.
    pub(crate) fn free_all_but(&mut self, kind: Kind) {
        const LARGE: usize = 8 << 20;
        let others = self.0.iter_mut().enumerate().filter(|&(index, _)| index != kind.index());
        others.for_each(|(_, code)| drop(code.take_if(|code| code.heap_size() > LARGE)));
    }

    pub(crate) fn get(&mut self, kind: Kind) -> &mut dyn Code {
        &mut **self.0[kind.index()].get_or_insert_with(|| kind.new_code())
    }
}

impl<T: ?Sized> Default for PerKind<T> {
    fn default() -> Self {
        Self([const { None }; Kind::COUNT])
    }
}
