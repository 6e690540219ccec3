//! A frame that is written to a Python file. Python's side lets one thread at a time use it.

use std::io::{self, Read, Write};
use std::sync::{Mutex, PoisonError};

use hc_codec::Cursor;
use hc_tensor::Base;
use pyo3::prelude::*;

use crate::arguments::Settings;
use crate::chain::Chain;
use crate::endpoint::Endpoint;
use crate::error::Result;
use crate::fork::PerProcess;
use crate::interrupt::detached;
use crate::memory::Input;
use crate::stored::{Stored, holds};

/// The lock is never taken: it makes the class `Sync`.
#[pyclass(module = "hc_codec._native")]
pub(crate) struct Writer(Mutex<PerProcess<State>>);

/// No frame may need its own original. So it does not begin while the input repeats a plain link;
/// those bytes need not be kept, as the base has them.
struct State {
    file: Endpoint,
    settings: Settings,
    base: Option<(Chain, Base)>,
    /// How many bytes were written before the frame began.
    repeated: u64,
    frame: Option<hc_tensor::Writer<Endpoint>>,
    /// After a failure, which has been raised already, the frame is left to read as truncated.
    has_failed: bool,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Py<PyAny>, settings: Settings, base: Option<Chain>) -> Result<Self> {
        let base = base.map(|chain| chain.open_to_write().map(|base| (chain, base))).transpose()?;
        let file = Endpoint(file.into());
        let state = State { file, settings, base, repeated: 0, frame: None, has_failed: false };
        Ok(Self(PerProcess::new(state).into()))
    }

    fn write(&mut self, py: Python<'_>, data: Input<'_>) -> Result<usize> {
        let (state, bytes) = (self.state()?, data.bytes());
        let write = |state: &mut State| {
            if let Some(base) = state.undecided_base()
                && holds(base, state.repeated, &bytes)?
            {
                state.repeated += bytes.len() as u64;
                return Ok(());
            }
            state.frame(true)?.copy_from(Cursor::new(bytes))
        };
        if bytes.len() > 0 {
            detached(py, bytes.len(), || state.attempt(write))?;
        }
        Ok(bytes.len())
    }

    /// Returns whether it gave the base up, as all that was written may be the base itself.
    fn flush(&mut self, py: Python<'_>) -> Result<bool> {
        let state = self.state()?;
        let is_base = state.frame.is_none() && state.repeated > 0 && !state.has_failed;
        if is_base || state.frame.is_some() && !state.has_failed {
            py.detach(|| state.attempt(|state| state.frame(!is_base)?.flush()))?;
        }
        Ok(is_base)
    }

    /// Returns whether it gave the base up, as what was written is the base itself.
    fn finish(&mut self, py: Python<'_>) -> Result<bool> {
        let state = self.state()?;
        if state.has_failed {
            return Ok(false);
        }
        let size = state.undecided_base().and_then(Stored::plain_size);
        let is_base = state.repeated > 0 && size == Some(state.repeated);
        let finish = |state: &mut State| {
            state.frame(!is_base)?;
            state.frame.take().map(hc_tensor::Writer::finish).transpose()?;
            state.base.as_ref().map_or(Ok(()), |(chain, base)| chain.finish(base.shared()))
        };
        py.detach(|| state.attempt(finish)).map(|()| is_base)
    }
}

impl Writer {
    fn state(&mut self) -> PyResult<&mut State> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).own()
    }
}

impl State {
    /// The base, while the input may yet turn out to be it.
    fn undecided_base(&self) -> Option<&Stored> {
        self.base.as_ref().filter(|_| self.frame.is_none())?.0.plain_link()
    }

    /// The frame, which begins now if it has not.
    fn frame(&mut self, keeps_base: bool) -> io::Result<&mut hc_tensor::Writer<Endpoint>> {
        if self.frame.is_none() {
            let base = self.base.as_ref().filter(|_| keeps_base).map(|(_, base)| base);
            let frame = self.frame.insert(self.settings.writer(self.file.clone(), base));
            if let Some(stored) = self.base.as_ref().and_then(|(chain, _)| chain.plain_link()) {
                frame.copy_from(Cursor::new(stored).take(self.repeated))?;
            }
            self.base.take_if(|_| !keeps_base);
        }
        Ok(self.frame.as_mut().ok_or(hc_codec::Error::Abandoned)?)
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<()> {
        if self.has_failed {
            return Err(hc_codec::Error::Abandoned.into());
        }
        Ok(work(self).inspect_err(|_| self.has_failed = true)?)
    }
}
