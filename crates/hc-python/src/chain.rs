//! What `base` names: a base, then that base's base, and so on.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hc_codec::{DecodeOptions, ReadAt, SharedBase};
use hc_tensor::Base;
use pyo3::prelude::*;

use crate::error::Result;
use crate::memory::Input;
use crate::stored::{Stored, holds};

/// A plain base of up to this size is kept, with its index, from one short call to the next.
const MOST_KEPT: u64 = 4 << 20;

/// As its files, it has no lock, so a fork may share it.
#[pyclass(frozen, from_py_object, module = "hc_codec._native")]
#[derive(Clone)]
pub(crate) struct Chain {
    links: Arc<[Stored]>,
    saved_nothing: Arc<AtomicBool>,
}

#[pymethods]
impl Chain {
    #[new]
    fn new(links: Vec<Stored>) -> Self {
        Self { links: links.into(), saved_nothing: Arc::default() }
    }

    /// Whether `data` is all of the link that is plain.
    fn has_plain_copy_of(&self, py: Python<'_>, data: Input<'_>) -> Result<bool> {
        let bytes = data.bytes();
        let length = Some(bytes.len() as u64).filter(|&length| length > 0);
        let link = self.plain_link().filter(|link| link.plain_size() == length);
        Ok(link.map_or(Ok(false), |link| py.detach(|| holds(link, 0, &bytes)))?)
    }

    /// Whether a frame has been written against it, and does not need it.
    fn saved_nothing(&self) -> bool {
        self.saved_nothing.load(Relaxed)
    }
}

impl Chain {
    pub(crate) fn open(&self) -> Result<SharedBase> {
        let named = |(link, index): (&Stored, usize)| {
            let name = link.path().map(|path| path.display().to_string());
            (name.unwrap_or_else(|| format!("base[{index}]")), link.clone())
        };
        Ok(SharedBase::chain(self.links.iter().zip(0..).map(named), &DecodeOptions::new())?)
    }

    /// With its tensors, which only an encoder needs.
    pub(crate) fn open_to_write(&self) -> Result<Base> {
        Ok(Base::new(self.open()?)?)
    }

    /// The chain ends with it.
    pub(crate) fn plain_link(&self) -> Option<&Stored> {
        self.links.iter().find(|link| link.plain_size().is_some())
    }

    /// Its one link, if that is small and plain.
    pub(crate) fn samples(&self) -> Option<&Stored> {
        let [link] = &*self.links else { return None };
        link.plain_size().is_some_and(|size| size <= MOST_KEPT).then_some(link)
    }

    /// Once a frame is complete, for which the chain was opened as `base`.
    pub(crate) fn finish(&self, base: &SharedBase) -> io::Result<()> {
        self.saved_nothing.store(!base.take_has_helped(), Relaxed);
        self.links.iter().try_for_each(Stored::check_untouched)
    }
}

/// Whether `base`, which is in memory, has just the bytes of `samples`.
pub(crate) fn is_copy_of(base: &SharedBase, samples: &Stored) -> io::Result<bool> {
    match (base.in_memory(), samples.in_memory()) {
        (Some(ours), Some(theirs)) => Ok(std::ptr::eq(ours, theirs) || ours == theirs),
        _ => Ok(base.size()? == samples.size()? && holds(base, 0, samples)?),
    }
}

/// A base that no later change to a file can reach.
pub(crate) fn copy_of(samples: &Stored) -> io::Result<SharedBase> {
    if samples.in_memory().is_some() {
        return Ok(SharedBase::new(Arc::new(samples.clone())));
    }
    let mut bytes = vec![0; samples.size()? as usize];
    samples.fill_at(0, &mut bytes).map(|()| SharedBase::new(Arc::new(bytes)))
}
