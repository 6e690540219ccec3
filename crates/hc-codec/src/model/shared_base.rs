//! The file that a frame may hold only its differences from, and what is kept of it between uses.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{fmt, io};

use hc_repeats::BaseIndex;

use crate::{Error, ReadAt};

/// A [`SharedReader`](crate::SharedReader) reads this much on the calling thread. With more it might run
/// other work of the pool while it waits, and that might wait for the lock that the caller holds.
const READ_ALONE: usize = 2 << 20;

/// The bytes that a compressed link has decoded only because they share a block with what was read.
pub(crate) type Waste = Arc<AtomicI64>;

/// A link that has wasted so many times its length is held in memory. Scattered reads would otherwise
/// multiply the work at every link.
const MOST_WASTE: u64 = 2;

/// A base for any number of encoders and decoders, on any threads. A clone is the same base.
///
/// Arrays are compared with it a block at a time. For [repeats](crate::EncodeOptions::repeats), its
/// first [`MAX_SEARCHED`](Self::MAX_SEARCHED) bytes are read into memory, unless they are
/// [there already](ReadAt::in_memory), and an encoder indexes them. Both happen once, at first need, so
/// the bytes must not change from then on.
///
/// ```
/// use std::sync::Arc;
/// use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder, SharedBase};
///
/// let record = |id: u32| format!(r#"{{"id":{id},"note":"{}"}}"#, "what all the records have in common");
/// let samples = SharedBase::new(Arc::new(record(1).into_bytes()));
/// let mut frame = Vec::new();
/// Encoder::new(EncodeOptions::new().shared_base(&samples)).compress(record(2).as_bytes(), &mut frame)?;
/// assert!(frame.len() < hc_codec::compress(record(2).as_bytes()).len() - 25);
///
/// let mut decoder = Decoder::new(DecodeOptions::new().shared_base(&samples));
/// assert_eq!(decoder.decompress::<u8>(&frame)?, record(2).as_bytes());
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Clone)]
pub struct SharedBase(Arc<AssertUnwindSafe<Shared>>);

/// The source is only ever read, and the rest is set whole, so no panic leaves it broken.
struct Shared {
    source: Arc<dyn ReadAt>,
    /// What the source is decoded against, in a chain.
    own_base: Option<SharedBase>,
    searched: Mutex<Option<Arc<Searched>>>,
    has_helped: AtomicBool,
    waste: Waste,
}

impl SharedBase {
    /// The bytes at the start of a base that repeats can reach: 1 GiB.
    pub const MAX_SEARCHED: u64 = hc_repeats::MAX_BASE as u64;

    /// `bytes` are the original ones. For a file that may be compressed, see [`chain`](Self::chain).
    pub fn new(bytes: Arc<dyn ReadAt>) -> Self {
        Self::link(bytes, None, Waste::default())
    }

    pub(crate) fn link(source: Arc<dyn ReadAt>, own_base: Option<Self>, waste: Waste) -> Self {
        let (searched, has_helped) = Default::default();
        Self(Arc::new(AssertUnwindSafe(Shared { source, own_base, searched, has_helped, waste })))
    }

    /// This base, then its own base in a [chain](Self::chain), and so on.
    pub fn links(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |link| link.0.own_base.as_ref())
    }

    /// Whether any encoder has written a segment that needs it, since the last call. If none has, the
    /// base has saved nothing, and those frames decode without it.
    #[doc(hidden)]
    pub fn take_has_helped(&self) -> bool {
        self.0.has_helped.swap(false, Relaxed)
    }

    pub(crate) fn set_has_helped(&self) {
        // Threads that only read it do not take the cache line from each other.
        if !self.0.has_helped.load(Relaxed) {
            self.0.has_helped.store(true, Relaxed);
        }
    }

    /// What repeats can reach.
    pub(crate) fn searched(&self) -> Result<Arc<Searched>, Error> {
        let mut searched = self.lock();
        if let Some(known) = &*searched {
            return Ok(Arc::clone(known));
        }
        let Shared { source, own_base, .. } = &**self.0;
        let length = source.size().map_err(Error::of_base)?.min(Self::MAX_SEARCHED);
        let mut bytes = Arc::clone(source);
        if source.in_memory().is_none() {
            let mut copy: Vec<u8> = bytemuck::try_zeroed_vec(length as usize)
                .map_err(|()| Error::Io(io::ErrorKind::OutOfMemory.into()))?;
            // The links of a chain have one thread, and keep no buffer for what is read at once.
            let step = if own_base.is_some() { copy.len().max(1) } else { READ_ALONE };
            for (piece, offset) in copy.chunks_mut(step).zip((0..).step_by(step)) {
                source.fill_at(offset, piece).map_err(Error::of_base)?;
            }
            // The copy stands in for theirs, so a chain of any length holds two at most.
            self.links().skip(1).for_each(|link| *link.lock() = None);
            bytes = Arc::new(copy);
        }
        Ok(Arc::clone(searched.insert(Arc::new(Searched { bytes, index: OnceLock::new() }))))
    }

    fn hold_if_wasteful(&self) {
        let waste @ 1.. = self.0.waste.load(Relaxed) else { return };
        let is_due = |size| size <= Self::MAX_SEARCHED && waste as u64 > MOST_WASTE * size;
        if self.size().is_ok_and(is_due) {
            self.0.waste.store(0, Relaxed);
            // Reads go on without the copy, so damage elsewhere or a lack of memory must not fail them.
            drop(self.searched());
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Arc<Searched>>> {
        self.0.searched.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The original bytes.
impl ReadAt for SharedBase {
    fn size(&self) -> io::Result<u64> {
        self.0.source.size()
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.hold_if_wasteful();
        let (searched, end) = (self.lock().clone(), offset.saturating_add(out.len() as u64));
        match searched.filter(|searched| end <= searched.bytes().len() as u64) {
            Some(searched) => searched.bytes().fill_at(offset, out),
            None => self.0.source.fill_at(offset, out),
        }
    }

    fn in_memory(&self) -> Option<&[u8]> {
        self.0.source.in_memory()
    }
}

impl fmt::Debug for SharedBase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedBase").field("links", &self.links().count()).finish_non_exhaustive()
    }
}

/// The start of a base, in memory.
pub(crate) struct Searched {
    bytes: Arc<dyn ReadAt>,
    index: OnceLock<BaseIndex>,
}

impl Searched {
    pub(crate) fn bytes(&self) -> &[u8] {
        let bytes = self.bytes.in_memory().unwrap_or_default();
        &bytes[..bytes.len().min(hc_repeats::MAX_BASE)]
    }

    pub(crate) fn index(&self) -> &BaseIndex {
        self.index.get_or_init(|| BaseIndex::new(self.bytes()))
    }
}
