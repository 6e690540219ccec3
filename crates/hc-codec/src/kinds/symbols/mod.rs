//! Segments whose symbols are the original bytes themselves: one, two or four at a time.

mod bytes;
mod code;
mod estimate;
mod numbering;
mod prefilter;
mod repeats;
mod shared;
mod table;
mod wide;

use hc_block::Symbol;
use hc_block::raw::Lane;

use super::Spec;
use crate::entropy::SharedEncoder;
use crate::format::Kind;
use crate::model::{Body, Estimate, Evidence, Model, Outcome, State, Task};
use crate::{EncodeOptions, Error};
use code::SymbolCode;
pub(super) use code::prefilter;
pub(crate) use code::shared_code;

pub(super) const BYTES: Spec = Spec {
    segment_length: 1 << 20,
    table_memory: |_| 0,
    encoder_memory: 0,
    has_rank_directories: true,
    model: SymbolModel::<1, bytes::ByteEncoder>::boxed,
    code: |_| Box::<SymbolCode<1>>::default(),
};

#[inline(always)]
pub(super) const fn wide<const W: usize>() -> Spec {
    Spec {
        segment_length: W << 22,
        // A symbol of 32 bits takes 10 bytes in its listing and table.
        table_memory: |length| if W == 4 { 10 * (length / 4) } else { 0 },
        encoder_memory: if W == 4 { 4 } else { 0 },
        has_rank_directories: true,
        model: SymbolModel::<W, wide::WideEncoder>::boxed,
        code: |_| Box::<SymbolCode<W>>::default(),
    }
}

pub(super) const BYTE_REPEATS: Spec = Spec {
    segment_length: 8 << 20,
    table_memory: |_| 0,
    encoder_memory: 0,
    has_rank_directories: false,
    model: |_| Box::<repeats::ByteRepeats>::default(),
    code: |_| Box::<repeats::RepeatCode<u8>>::default(),
};

#[inline(always)]
pub(super) const fn wide_repeats<S: Symbol + State>() -> Spec {
    Spec {
        encoder_memory: 4,
        has_rank_directories: false,
        model: |_| Box::<repeats::WideRepeats<S>>::default(),
        code: |_| Box::<repeats::RepeatCode<S>>::default(),
        ..if S::BITS == 16 { wide::<2>() } else { wide::<4>() }
    }
}

/// Counts symbols, and writes them under tables of their own.
trait Encode<const W: usize>: State + Default {
    fn encode(&mut self, options: &EncodeOptions, lanes: &[Lane<W>], body: &mut Body);
}

#[derive(Debug)]
struct SymbolModel<const W: usize, E> {
    kind: Kind,
    estimator: estimate::Estimator,
    encoder: E,
    shared: Option<SharedEncoder>,
}

impl<const W: usize, E: Encode<W>> SymbolModel<W, E> {
    fn boxed(kind: Kind) -> Box<dyn Model> {
        Box::new(Self { kind, estimator: Default::default(), encoder: E::default(), shared: None })
    }
}

impl<const W: usize, E: Encode<W>> Model for SymbolModel<W, E> {
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        self.estimator.estimate::<W>(evidence.sample, evidence.counts)
    }

    fn encode(&mut self, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error> {
        let (options, lanes) = (task.options, task.input.as_chunks::<W>().0);
        if let Some(table) = &options.shared_table {
            let encoder = match &mut self.shared {
                Some(encoder) => encoder,
                none => none.insert(table.encoder(self.kind)?),
            };
            shared::encode(options.kernel, encoder, lanes, body)
                .map_err(|symbol| Error::UnknownSymbol { symbol })?;
        } else {
            self.encoder.encode(options, lanes, body);
        }
        Ok(Outcome::Written)
    }
}
