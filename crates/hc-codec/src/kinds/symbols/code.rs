//! Reading the records of a segment of symbols.

use std::any::Any;
use std::ops::Range;

use hc_block::Kernel;
use hc_block::raw::{RankDirectory, max_value};

use super::prefilter::SymbolPrefilter;
use crate::entropy::StreamDecoder;
use crate::format::{Kind, TableId};
use crate::model::{Code, Prefilter, Query, Target, Workspace};
use crate::types::Damage;
use crate::{Error, SharedTable};

#[derive(Debug, Default)]
pub(super) struct SymbolCode<const W: usize>(StreamDecoder);

impl<const W: usize> Code for SymbolCode<W> {
    fn read(
        &mut self,
        bytes: &mut &[u8],
        length: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        self.0.read(bytes, (W, max_value::<W>()), length / W, &mut work.streams)
    }

    fn decode(
        &self,
        bytes: &mut &[u8],
        Target { out, wanted, directory, .. }: Target<'_>,
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        let (len, first) = (out.len() / W, wanted.start / W);
        let filled = first * W..wanted.end.next_multiple_of(W);
        let out = &mut out[filled.clone()];
        self.0.decode_output(bytes, (len, first), directory, out, &mut work.streams)?;
        Ok(filled)
    }

    fn rank_directory(&self, kernel: Kernel, block: &[u8], length: usize) -> Option<RankDirectory> {
        Some(self.0.rank_directory(kernel, block, length / W))
    }

    fn heap_size(&self) -> usize {
        size_of::<Self>() + self.0.heap_size()
    }
}

pub(crate) fn prefilter<'a, const W: usize>(
    code: &'a dyn Any,
    query: Query<'a>,
) -> Option<Box<dyn Prefilter + 'a>> {
    let SymbolCode::<W>(stream) = code.downcast_ref()?;
    Some(Box::new(SymbolPrefilter::<W>::new(stream, query)))
}

/// The code of the generation of `table` that `id` names, or `None` for one of a lone symbol.
pub(crate) fn shared_code(
    table: &SharedTable,
    id: TableId,
    kind: Kind,
) -> Result<Option<Box<dyn Code>>, Error> {
    Ok(table.decoder(id, kind)?.map(|stream| match kind.width {
        1 => Box::new(SymbolCode::<1>(stream)) as Box<dyn Code>,
        2 => Box::new(SymbolCode::<2>(stream)),
        _ => Box::new(SymbolCode::<4>(stream)),
    }))
}
