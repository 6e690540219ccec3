//! `compress`, `decompress` and `decompress_into`.
//!
//! A short call runs a coder that its thread keeps. A long one goes in steps, so that Ctrl-C stops it.

use std::cell::Cell;
use std::sync::atomic::AtomicU8;

use hc_codec::{
    Cursor, DecodeOptions, Decoder, EncodeOptions, Encoder, ReadAt, SharedBase, SharedReader,
    decompressed_length,
};
use hc_tensor::encode_options;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::arguments::{Settings, Whole, decode_options};
use crate::chain::{Chain, copy_of, is_copy_of};
use crate::contents::{STEP, read_in_steps};
use crate::error::{Error, Result};
use crate::fork::usable_threads;
use crate::interrupt::{Interruptible, Signals, detached};
use crate::memory::{Bytes, Input, Output, large_bytes, room, store};
use crate::stored::claimed_format;

/// The most bytes of a short call. It bounds the buffers that a thread keeps.
const SHORT: usize = 8 << 20;

/// A result below this is cleared or copied with the GIL held, which is quicker than `large_bytes`.
const SMALL_RESULT: usize = 128 << 10;

/// What a thread keeps from one short call to the next.
#[derive(Default)]
struct Kept {
    coders: KeptCoders,
    copy: Vec<u8>,
    result: Vec<u8>,
}

#[derive(Default)]
struct KeptCoders {
    alone: Coders,
    against_samples: Coders,
}

#[derive(Default)]
struct Coders {
    base: Option<SharedBase>,
    encoder: Option<(Settings, Encoder)>,
    decoder: Decoder,
}

impl KeptCoders {
    /// For a call whose `base` [is short](is_short).
    fn get(&mut self, base: Option<&Chain>) -> Result<&mut Coders> {
        let Some(samples) = base.and_then(Chain::samples) else { return Ok(&mut self.alone) };
        let coders = &mut self.against_samples;
        if !coders.base.as_ref().map_or(Ok(false), |kept| is_copy_of(kept, samples))? {
            let base = copy_of(samples)?;
            let decoder = Decoder::new(DecodeOptions::new().shared_base(&base));
            *coders = Coders { base: Some(base), encoder: None, decoder };
        }
        Ok(coders)
    }
}

fn is_short(base: Option<&Chain>) -> bool {
    base.is_none_or(|base| base.samples().is_some())
}

/// It is taken out while in use, so a signal's handler that calls again gets one of its own.
fn with_kept<T>(work: impl FnOnce(&mut Kept) -> T) -> T {
    thread_local!(static KEPT: Cell<Option<Box<Kept>>> = const { Cell::new(None) });
    let mut kept = KEPT.take().unwrap_or_default();
    let result = work(&mut kept);
    KEPT.set(Some(kept));
    result
}

#[pyfunction]
pub(crate) fn compress<'py>(
    py: Python<'py>,
    data: Input<'py>,
    settings: Settings,
    base: Option<&Chain>,
) -> Result<Bound<'py, PyAny>> {
    let bytes = data.bytes();
    let has_header = settings.heeds_headers() && claimed_format(&bytes)?.is_some();
    if bytes.len() > SHORT || has_header || !is_short(base) {
        let opened = py.detach(|| base.map(Chain::open_to_write).transpose())?;
        let options = || encode_options(&bytes, settings.options(), opened.as_ref());
        let room = py.detach(options).bound(bytes.len());
        return large_bytes(py, room as u64, |out| {
            py.detach(|| {
                let input = Interruptible::new(Cursor::new(bytes));
                let unused = settings.writer(out, opened.as_ref()).finish_with(input)?;
                base.iter()
                    .zip(&opened)
                    .try_for_each(|(chain, base)| chain.finish(base.shared()))?;
                Ok(room - unused.len())
            })
        });
    }
    with_kept(|Kept { coders, copy, result: frame }| {
        let Coders { base: opened, encoder, .. } = coders.get(base)?;
        let options = || opened.iter().fold(settings.options(), EncodeOptions::shared_base);
        encoder.take_if(|(kept, _)| *kept != settings);
        let (_, encoder) =
            encoder.get_or_insert_with(|| (settings.clone(), Encoder::new(options())));
        frame.clear();
        detached(py, bytes.len(), || encoder.compress(bytes.steady(copy), frame))?;
        base.iter().zip(&*opened).try_for_each(|(chain, base)| chain.finish(base))?;
        if frame.len() < SMALL_RESULT {
            return Ok(PyBytes::new(py, frame).into_any());
        }
        large_bytes(py, frame.len() as u64, |out| {
            py.detach(|| out.copy_from_slice(frame));
            Ok(out.len())
        })
    })
}

#[pyfunction]
pub(crate) fn decompress<'py>(
    py: Python<'py>,
    data: Input<'py>,
    limit: Option<Whole<u64>>,
    threads: Whole<usize>,
    base: Option<&Chain>,
) -> Result<Bound<'py, PyAny>> {
    let (limit, threads) = (limit.map_or(u64::MAX, |limit| limit.0), usable_threads(threads.0));
    with_kept(|Kept { coders, copy, .. }| {
        let decoder = &mut coders.get(base)?.decoder;
        let (frames, length) = Frames::open(py, data.bytes(), copy, limit, threads, base)?;
        let mut fill = |out: &mut [u8]| {
            detached(py, out.len(), || match &frames {
                Frames::Short(frames) => Ok(decoder.decompress_into(frames, out).map(drop)?),
                Frames::Long(reader) => {
                    Ok::<_, Error>(read_in_steps(reader, 0, out, STEP * threads)?)
                }
            })
        };
        if length < SMALL_RESULT as u64 {
            return Ok(PyBytes::new_with(py, length as usize, |out| Ok(fill(out)?))?.into_any());
        }
        large_bytes(py, length, |out| fill(out).map(|()| out.len()))
    })
}

#[pyfunction]
pub(crate) fn decompress_into(
    py: Python<'_>,
    data: Input<'_>,
    out: Output<'_>,
    threads: Whole<usize>,
    base: Option<&Chain>,
) -> Result<usize> {
    out.check_apart_from(&data)?;
    let (out, threads) = (out.bytes(), usable_threads(threads.0));
    with_kept(|Kept { coders, copy, result }| {
        let decoder = &mut coders.get(base)?.decoder;
        let (frames, length) =
            Frames::open(py, data.bytes(), copy, out.len() as u64, threads, base)?;
        let out = &out[..length as usize];
        // A decoder reads what it has written, so it gets memory that no other thread can change.
        detached(py, out.len(), || match frames {
            Frames::Short(frames) => {
                let mut rest = out;
                decoder.for_each_block(frames, result, |block| {
                    store(block, rest);
                    rest = &rest[block.len()..];
                })?;
                Ok(out.len())
            }
            Frames::Long(reader) if threads == 1 => copy_in_steps(&reader, result, out, 1),
            Frames::Long(reader) => copy_in_steps(&reader, &mut Vec::new(), out, threads),
        })
    })
}

fn copy_in_steps(
    source: &dyn ReadAt,
    buffer: &mut Vec<u8>,
    out: &[AtomicU8],
    threads: usize,
) -> Result<usize> {
    let mut signals = Signals::new();
    for (step, offset) in out.chunks(STEP * threads).zip((0..).step_by(STEP * threads)) {
        let piece = room(buffer, step.len());
        signals.check().and_then(|()| source.fill_at(offset, piece))?;
        match threads {
            1 => store(piece, step),
            _ => piece
                .par_chunks(STEP)
                .zip(step.par_chunks(STEP))
                .for_each(|(from, to)| store(from, to)),
        }
    }
    Ok(out.len())
}

/// Frames whose structure has been checked.
enum Frames<'a> {
    Short(&'a [u8]),
    Long(Box<SharedReader<Bytes<'a>>>),
}

impl<'a> Frames<'a> {
    /// Also gives the length of their original, which fits `room`.
    fn open(
        py: Python<'_>,
        bytes: Bytes<'a>,
        copy: &'a mut Vec<u8>,
        room: u64,
        threads: usize,
        base: Option<&Chain>,
    ) -> Result<(Self, u64)> {
        let fit = |frames, needed| match needed <= room {
            true => Ok((frames, needed)),
            false => Err(hc_codec::Error::OutputTooLarge { needed, room }.into()),
        };
        if bytes.len() <= SHORT && threads == 1 && is_short(base) {
            let frames = detached(py, bytes.len() >> 5, || bytes.steady(copy));
            let length = decompressed_length(frames)?;
            if length <= SHORT as u64 {
                return fit(Self::Short(frames), length);
            }
        }
        let options = py.detach(|| decode_options(threads, base))?;
        // Each table is needed once, so few are worth keeping.
        let reader = py.detach(|| SharedReader::new(bytes, options))?.cache_size(SHORT * threads);
        let length = reader.length();
        fit(Self::Long(reader.into()), length)
    }
}
