//! Reading scattered pieces of a file, so that a block is decoded once, and only if it has some of them.

use std::io;
use std::ops::Range;

use hc_codec::ReadAt;

use crate::contents::Contents;
use crate::interrupt::Signals;
use crate::memory::room;

/// The most runs that wait for one read.
const MAX_RUNS: usize = 1 << 16;

/// So many places, so many bytes apart.
#[derive(Clone, Copy, Debug, pyo3::FromPyObject)]
pub(crate) struct Axis(usize, u64);

/// Where some pieces of one size lie: along the `outer` axes, at each of `starts`, along the `inner` axes.
/// The strides fall from one axis to the next.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) outer: Vec<Axis>,
    pub(crate) starts: Vec<u64>,
    pub(crate) inner: Vec<Axis>,
}

impl Pattern {
    pub(crate) fn pieces(&self) -> usize {
        places(&self.outer) * self.starts.len() * places(&self.inner)
    }

    /// Fills `out`, which is not empty and divides among the pieces, with all of them in their order.
    pub(crate) fn gather(self, source: &Contents, out: &mut [u8]) -> io::Result<()> {
        let size = out.len() / self.pieces();
        let Self { mut outer, starts, mut inner } = self;
        let per_start = size * places(&inner);
        let per_outer = per_start * starts.len();
        let mut starts: Vec<(u64, usize)> =
            starts.into_iter().zip((0..).step_by(per_start)).collect();
        starts.sort_unstable();
        let distinct = || starts.chunk_by(|a, b| a.0 == b.0);

        let is_dense = |&mut Axis(_, stride): &mut Axis| stride <= size as u64 + source.near();
        if inner.is_empty()
            && let Some(Axis(count, stride)) = outer.pop_if(is_dense)
        {
            // Some columns of short rows: each is picked from many rows at a time.
            let mut batch = Batch::new(source, Pieces { size, stride, step: per_outer }, out);
            let rows = batch.most;
            walk(&outer, (0, 0), per_outer * count, &mut |offset, place| {
                (0..count).step_by(rows).try_for_each(|row| {
                    let (offset, place) = (offset + row as u64 * stride, place + row * per_outer);
                    let count = rows.min(count - row);
                    distinct().try_for_each(|same| {
                        batch.push(Run {
                            offset: offset + same[0].0,
                            place: place + same[0].1,
                            count,
                        })
                    })
                })
            })?;
            batch.flush()?;
        } else {
            let Axis(count, stride) = inner.pop_if(is_dense).unwrap_or(Axis(1, size as u64));
            let mut batch = Batch::new(source, Pieces { size, stride, step: size }, out);
            walk(&outer, (0, 0), per_outer, &mut |offset, place| {
                distinct().try_for_each(|same| {
                    let start = (offset + same[0].0, place + same[0].1);
                    walk(&inner, start, size * count, &mut |offset, place| {
                        batch.push(Run { offset, place, count })
                    })
                })
            })?;
            batch.flush()?;
        }

        for same in distinct().filter(|same| same.len() > 1) {
            for part in out.chunks_mut(per_outer) {
                let first = same[0].1..same[0].1 + per_start;
                same[1..].iter().for_each(|&(_, place)| part.copy_within(first.clone(), place));
            }
        }
        Ok(())
    }
}

fn places(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.0).product()
}

/// Visits each offset in the file along `axes`, with its place in an output that has `size` bytes of each.
fn walk(
    axes: &[Axis],
    (offset, place): (u64, usize),
    size: usize,
    visit: &mut impl FnMut(u64, usize) -> io::Result<()>,
) -> io::Result<()> {
    let Some((&Axis(count, stride), rest)) = axes.split_first() else {
        return visit(offset, place);
    };
    let step = size * places(rest);
    (0..count).try_for_each(|index| {
        walk(rest, (offset + index as u64 * stride, place + index * step), size, visit)
    })
}

/// The pieces of a run: their size, and how far apart they are in the file and in the output.
#[derive(Clone, Copy, Debug)]
struct Pieces {
    size: usize,
    stride: u64,
    step: usize,
}

impl Pieces {
    fn copy(self, count: usize, from: &[u8], to: &mut [u8]) {
        // A size that is known here needs no call to copy it.
        match self.size {
            1 => self.copy_of_size(1, count, from, to),
            2 => self.copy_of_size(2, count, from, to),
            4 => self.copy_of_size(4, count, from, to),
            8 => self.copy_of_size(8, count, from, to),
            size => self.copy_of_size(size, count, from, to),
        }
    }

    #[inline(always)]
    fn copy_of_size(self, size: usize, count: usize, from: &[u8], to: &mut [u8]) {
        for index in 0..count {
            let piece = &from[index * self.stride as usize..][..size];
            to[index * self.step..][..size].copy_from_slice(piece);
        }
    }
}

/// So many pieces, from `offset` of the file and `place` of the output on.
#[derive(Clone, Copy, Debug)]
struct Run {
    offset: u64,
    place: usize,
    count: usize,
}

/// Runs that lie close enough to be read as one span.
struct Batch<'a> {
    source: &'a Contents,
    pieces: Pieces,
    /// The most pieces of a run that one span holds.
    most: usize,
    out: &'a mut [u8],
    runs: Vec<Run>,
    span: Range<u64>,
    buffer: Vec<u8>,
    signals: Signals,
}

impl<'a> Batch<'a> {
    fn new(source: &'a Contents, pieces: Pieces, out: &'a mut [u8]) -> Self {
        let most = (source.span() / pieces.stride.max(1)).max(1) as usize;
        let (runs, buffer, signals) = (Vec::new(), Vec::new(), Signals::new());
        Self { source, pieces, most, out, runs, span: 0..0, buffer, signals }
    }

    fn push(&mut self, Run { mut offset, mut place, count: mut left }: Run) -> io::Result<()> {
        let Pieces { size, stride, step } = self.pieces;
        while left > 0 {
            let count = left.min(self.most);
            let end = offset + (count - 1) as u64 * stride + size as u64;
            if !self.has_room_for(offset..end)? {
                self.flush()?;
                self.span = offset..end;
            }
            self.span.end = self.span.end.max(end);
            self.runs.push(Run { offset, place, count });
            offset += count as u64 * stride;
            place += count * step;
            left -= count;
        }
        Ok(())
    }

    fn has_room_for(&self, next: Range<u64>) -> io::Result<bool> {
        let Self { source, span, runs, .. } = self;
        Ok((1..MAX_RUNS).contains(&runs.len())
            && next.start >= span.start
            && next.end - span.start <= source.span()
            && source.is_near(span.end, next.start)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        let Self { source, pieces, out, runs, span, buffer, signals, .. } = self;
        signals.check()?;
        match runs[..] {
            [] => {}
            [Run { offset, place, count: 1 }] => {
                source.read(offset, &mut out[place..][..pieces.size])?
            }
            _ => {
                let bytes = room(buffer, (span.end - span.start) as usize);
                source.fill_at(span.start, bytes)?;
                for run in &*runs {
                    let from = &bytes[(run.offset - span.start) as usize..];
                    pieces.copy(run.count, from, &mut out[run.place..]);
                }
            }
        }
        runs.clear();
        Ok(())
    }
}
