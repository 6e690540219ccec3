//! Compressing slices, with buffers that last from one call to the next.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use crate::frame::{Header, SeekTable};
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
    /// Of the frame that is open.
    seek_table: SeekTable,
}

impl Encoder {
    /// An encoder that has allocated nothing yet.
    pub fn new(options: EncodeOptions) -> Self {
        Self { options, workers: Vec::new(), seek_table: SeekTable::default() }
    }

    /// Appends a frame of `symbols` to `out`: at most [`compress_bound`](crate::compress_bound) bytes.
    ///
    /// Takes linear time, but for sorting the distinct symbols where they are far apart.
    ///
    /// # Errors
    /// Only with a shared table: [`Error::UnknownSymbol`] and [`Error::SymbolTooWide`]. Then `out` is
    /// as it was.
    pub fn compress<S: Symbol>(&mut self, symbols: &[S], out: &mut Vec<u8>) -> Result<(), Error> {
        let bytes = to_bytes(symbols);
        let kind = if size_of::<S>() == 1 { self.kind_for(&bytes) } else { Kind::of::<S>() };
        let start = out.len();
        self.begin(out);
        self.push(kind, &bytes, out).inspect_err(|_| out.truncate(start))?;
        self.end(out);
        Ok(())
    }

    /// The kind for a frame whose bytes begin with `start`.
    pub(crate) fn kind_for(&self, _start: &[u8]) -> Kind {
        match (
            self.options.symbols,
            self.options.shared_table.as_ref().map(SharedTable::max_symbol),
        ) {
            (Symbols::U8, _) | (Symbols::Auto, None | Some(..=0xFF)) => Kind::U8,
            (Symbols::U16, _) | (Symbols::Auto, Some(..=0xFFFF)) => Kind::U16,
            (Symbols::U32 | Symbols::Auto, _) => Kind::U32,
        }
    }

    pub(crate) fn threads(&self) -> usize {
        workers::thread_count(self.options.threads)
    }

    fn header(&self) -> Header {
        Header {
            checksums: self.options.checksums,
            shared_table: self.options.shared_table.as_ref().map(SharedTable::id),
        }
    }

    pub(crate) fn begin(&mut self, out: &mut Vec<u8>) {
        self.seek_table.clear();
        self.header().write(out);
    }

    /// Appends the segments of `bytes` to the open frame.
    ///
    /// Each worker copies its segment out when its turn comes, while the others go on encoding.
    pub(crate) fn push(
        &mut self,
        kind: Kind,
        bytes: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (header, position, length) =
            (self.header(), self.seek_table.length(), kind.segment_length());
        let threads =
            if bytes.len() > length { self.threads().min(bytes.len().div_ceil(length)) } else { 1 };
        let claimed = AtomicUsize::new(0);
        let output =
            Mutex::new(Output { out, seek_table: &mut self.seek_table, turn: 0, result: Ok(()) });
        let turn_passed = Condvar::new();
        workers::for_each(workers::first(&mut self.workers, threads), |worker| {
            loop {
                let index = claimed.fetch_add(1, Ordering::Relaxed);
                let Some(input) = bytes.chunks(length).nth(index) else { return };
                let _wake_on_panic = WakeOnPanic(&output, &turn_passed);
                let segment = worker.encode(
                    &self.options,
                    header,
                    kind,
                    position + (index * length) as u64,
                    input,
                );

                let waiting = turn_passed.wait_while(lock(&output), |output| output.turn < index);
                let mut output = waiting.unwrap_or_else(PoisonError::into_inner);
                if output.turn == ABANDONED {
                    return;
                }
                match segment {
                    Ok((directory, body)) => {
                        output.seek_table.push(directory);
                        output.out.extend_from_slice(directory.bytes());
                        output.out.extend_from_slice(body);
                        output.turn += 1;
                    }
                    Err(error) => (output.turn, output.result) = (ABANDONED, Err(error)),
                }
                if threads > 1 {
                    turn_passed.notify_all();
                }
            }
        });
        output.into_inner().unwrap_or_else(PoisonError::into_inner).result
    }

    pub(crate) fn end(&mut self, out: &mut Vec<u8>) {
        self.seek_table.write(&self.header(), out);
    }
}

/// Where the workers' segments meet.
struct Output<'a> {
    out: &'a mut Vec<u8>,
    seek_table: &'a mut SeekTable,
    /// The segment that is written next.
    turn: usize,
    result: Result<(), Error>,
}

/// A turn after every segment's, so that nobody waits for it.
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
