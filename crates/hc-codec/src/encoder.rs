//! Compressing slices, with buffers that last from one call to the next.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use crate::frame::{Header, SeekTable};
use crate::schedule::{Job, Schedule};
use crate::segment::SegmentEncoder;
use crate::symbols::{Kind, to_bytes};
use crate::workers::{self, lock};
use crate::{EncodeOptions, Error, SharedTable, Symbol, Symbols};

/// Compresses one input after another. Once its buffers have grown, it allocates nothing.
///
/// ```
/// use hc_codec::{EncodeOptions, Encoder};
///
/// let mut encoder = Encoder::new(EncodeOptions::new().checksums(false));
/// let mut frame = Vec::new();
/// for page in [[3_u32; 4096], [5; 4096]] {
///     frame.clear();
///     encoder.compress(&page, &mut frame)?;
///     assert!(frame.len() < 50);
/// }
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Encoder {
    options: EncodeOptions,
    workers: Vec<SegmentEncoder>,
    /// These two are of the frame that is open.
    schedule: Schedule,
    seek_table: SeekTable,
}

impl Encoder {
    /// An encoder that has allocated nothing yet.
    pub fn new(options: EncodeOptions) -> Self {
        Self {
            options,
            workers: Vec::new(),
            schedule: Schedule::default(),
            seek_table: SeekTable::default(),
        }
    }

    /// Appends a frame of `symbols` to `out`: at most [`compress_bound`](crate::compress_bound) bytes.
    ///
    /// Takes linear time, but for sorting the distinct words, or symbols that are far apart.
    ///
    /// # Errors
    /// Only with a shared table: [`Error::UnknownSymbol`], [`Error::SymbolTooWide`] and
    /// [`Error::WordsWithSharedTable`]. Then `out` is as it was.
    pub fn compress<S: Symbol>(&mut self, symbols: &[S], out: &mut Vec<u8>) -> Result<(), Error> {
        let cut = if size_of::<S>() == 1 { self.options.symbols } else { Kind::of::<S>().into() };
        let start = out.len();
        self.begin(cut, out)?;
        self.push(&to_bytes(symbols), true, out).inspect_err(|_| out.truncate(start))?;
        self.end(out);
        Ok(())
    }

    /// The input that keeps every thread busy.
    pub(crate) fn batch_length(&self) -> usize {
        self.schedule.batch_length(workers::thread_count(self.options.threads))
    }

    /// The bytes of a symbol that must not be cut in two.
    pub(crate) fn width(&self) -> usize {
        self.schedule.width()
    }

    fn header(&self) -> Header {
        Header {
            checksums: self.options.checksums,
            shared_table: self.options.shared_table.as_ref().map(SharedTable::id),
        }
    }

    pub(crate) fn begin(&mut self, symbols: Symbols, out: &mut Vec<u8>) -> Result<(), Error> {
        self.schedule.start(symbols, self.options.shared_table.as_ref())?;
        self.seek_table.clear();
        self.header().write(out);
        Ok(())
    }

    /// Appends segments of `bytes` to the open frame, and returns how many bytes those hold: all if
    /// they are the last, and else as many as make full segments.
    ///
    /// Each worker copies its segments out when its turn comes, while the others go on encoding.
    pub(crate) fn push(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
    ) -> Result<usize, Error> {
        let (header, position) = (self.header(), self.seek_table.length());
        let jobs = self.schedule.plan(bytes, is_last);
        let threads = match jobs.len() {
            ..=1 => 1,
            jobs => workers::thread_count(self.options.threads).min(jobs),
        };
        let claimed = AtomicUsize::new(0);
        let output =
            Mutex::new(Output { out, seek_table: &mut self.seek_table, turn: 0, result: Ok(()) });
        let turn_passed = Condvar::new();
        workers::for_each(workers::first(&mut self.workers, threads), |worker| {
            loop {
                let index = claimed.fetch_add(1, Ordering::Relaxed);
                let Some(Job { kind, range }) = jobs.get(index).cloned() else { return };
                let _wake_on_panic = WakeOnPanic(&output, &turn_passed);
                let position = position + range.start as u64;
                let result = worker.encode(&self.options, header, kind, position, &bytes[range]);

                let waiting = turn_passed.wait_while(lock(&output), |output| output.turn < index);
                let mut output = waiting.unwrap_or_else(PoisonError::into_inner);
                if output.turn == ABANDONED {
                    return;
                }
                match result {
                    Ok(()) => {
                        for (directory, body) in worker.segments() {
                            output.seek_table.push(directory);
                            output.out.extend_from_slice(directory.bytes());
                            output.out.extend_from_slice(body);
                        }
                        output.turn += 1;
                    }
                    Err(error) => (output.turn, output.result) = (ABANDONED, Err(error)),
                }
                if threads > 1 {
                    turn_passed.notify_all();
                }
            }
        });
        output.into_inner().unwrap_or_else(PoisonError::into_inner).result?;
        Ok(jobs.last().map_or(0, |job| job.range.end))
    }

    pub(crate) fn end(&mut self, out: &mut Vec<u8>) {
        self.seek_table.write(&self.header(), out);
    }
}

/// Where the workers' segments meet.
struct Output<'a> {
    out: &'a mut Vec<u8>,
    seek_table: &'a mut SeekTable,
    /// The job that is written next.
    turn: usize,
    result: Result<(), Error>,
}

/// A turn after every job's, so that nobody waits for it.
const ABANDONED: usize = usize::MAX;

/// Keeps a worker that panics from leaving the others waiting for its turn.
struct WakeOnPanic<'a, 'b>(&'a Mutex<Output<'b>>, &'a Condvar);

impl Drop for WakeOnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).turn = ABANDONED;
            self.1.notify_all();
        }
    }
}
