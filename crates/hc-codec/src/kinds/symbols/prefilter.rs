//! The short cut where symbols are the original bytes: a match holds the phrase's rarest symbol.

use std::ops::Range;

use hc_block::raw::{Location, Probe, lane, value};

use crate::entropy::StreamDecoder;
use crate::model::{FilteredBlock, Prefilter, Query, Tail, Workspace};

/// The symbols of a phrase that are looked up in each table.
const MOST_SYMBOLS: usize = 64;

/// What it costs to find a candidate and rule it out, in reads of one symbol.
const CANDIDATE_COST: usize = 6;

pub(super) struct SymbolPrefilter<'a, const W: usize> {
    stream: &'a StreamDecoder,
    query: Query<'a>,
    /// By the bytes of the phrase that precede its first whole symbol: the whole symbols with their
    /// indices, the rarest first. `None` if the table lacks one.
    phases: [Option<Vec<(usize, Location)>>; W],
    places: Vec<usize>,
    /// The end of the last block, if no passage can cross it.
    closed_at: Option<u64>,
}

impl<'a, const W: usize> SymbolPrefilter<'a, W> {
    /// How many symbols are decoded in the time that one is read, and then some.
    const READ_COST: usize = if W == 1 { 512 } else { 96 / W };

    pub(super) fn new(stream: &'a StreamDecoder, query: Query<'a>) -> Self {
        let phases = std::array::from_fn(|lead| {
            let lanes = query.phrase.get(lead..).unwrap_or_default().as_chunks::<W>().0;
            let locations = lanes.iter().take(MOST_SYMBOLS).map(|&lane| stream.locate(value(lane)));
            let locations = locations.enumerate().map(|(index, location)| Some((index, location?)));
            let mut locations: Vec<_> = locations.collect::<Option<_>>()?;
            locations.sort_by(|a, b| a.1.share().total_cmp(&b.1.share()));
            Some(locations)
        });
        Self { stream, query, phases, places: Vec::new(), closed_at: None }
    }
}

impl<const W: usize> Prefilter for SymbolPrefilter<'_, W> {
    fn filter(
        &mut self,
        bytes: &mut &[u8],
        block: FilteredBlock<'_>,
        work: &mut Workspace,
    ) -> Option<Tail> {
        let Query { phrase, grid, margin, overlap } = self.query;
        let (position, length, len) = (block.position, block.out.len(), block.out.len() / W);
        // A phase counts if a symbol can start so many bytes after an element does.
        let phases = self.phases.iter().enumerate().filter_map(|(lead, locations)| {
            let is_possible = grid.phase(position) % grid.size.min(W) == lead % grid.size.min(W);
            Some((lead, locations.as_ref().filter(|_| is_possible)?))
        });
        let share = phases.clone().map(|(_, locations)| Some(locations.first()?.1.share()));
        let expected = (share.sum::<Option<f64>>()? * len as f64) as usize;
        let effort = len / Self::READ_COST;
        // A rare symbol is often rarer than its codeword says, and to look in its leaf costs little.
        if length % W != 0 || 2 * overlap / W + expected * CANDIDATE_COST / 3 >= effort {
            return None;
        }

        let probe = self.stream.probe(bytes, len, &mut work.streams).ok()?;
        let mut filler = Filler::<W> { probe, block, effort };
        if self.closed_at != Some(position) {
            filler.fill(0..overlap)?;
        }
        for (lead, locations) in phases {
            let (&(anchor, rarest), others) = locations.split_first()?;
            self.places.clear();
            filler.probe.places_of(rarest, filler.effort / CANDIDATE_COST, &mut self.places)?;
            for &place in &self.places {
                let Some(start) = (place * W).checked_sub(anchor * W + lead) else { continue };
                let (first, end) = (place - anchor, start + phrase.len());
                let holds = |&(index, location): &(usize, Location)| {
                    filler.effort = filler.effort.saturating_sub(1);
                    filler.probe.holds(first + index, location)
                };
                if end <= length && others.iter().all(holds) {
                    filler.fill(start.saturating_sub(margin)..length.min(end + margin))?;
                }
            }
        }
        let last = lane::<W>(filler.probe.symbol_at(len.checked_sub(1)?));
        if margin > 0 || filler.block.following < overlap || self.query.may_have_begun(&last) {
            filler.fill(length - overlap..length)?;
        } else {
            self.closed_at = Some(position + length as u64);
        }
        Some(Tail::Sure)
    }
}

struct Filler<'a, 'b, const W: usize> {
    probe: Probe<'a>,
    block: FilteredBlock<'b>,
    /// The reads that are left before decoding would have been faster.
    effort: usize,
}

impl<const W: usize> Filler<'_, '_, W> {
    fn fill(&mut self, part: Range<usize>) -> Option<()> {
        let places = part.start / W..part.end.div_ceil(W);
        self.effort = self.effort.checked_sub(places.len())?;
        let lanes = self.block.out.as_chunks_mut::<W>().0;
        places.for_each(|place| lanes[place] = lane(self.probe.symbol_at(place)));
        self.block.parts.push(part);
        Some(())
    }
}
