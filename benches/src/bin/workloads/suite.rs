//! The named workloads and exact figures.

use std::collections::BTreeMap;
use std::hint::black_box;

use anyhow::{Context, Result, ensure};

pub(crate) type Work = Box<dyn FnMut() -> Result<()>>;

#[derive(Default)]
pub(crate) struct Suite {
    pub(crate) workloads: BTreeMap<String, Work>,
    pub(crate) figures: BTreeMap<String, u64>,
}

impl Suite {
    /// Adds a workload, and returns the result of a first run, which also warms its buffers.
    pub(crate) fn workload<T>(
        &mut self,
        name: &str,
        mut work: impl FnMut() -> Result<T> + 'static,
    ) -> Result<T> {
        let result = work().with_context(|| name.to_owned())?;
        let work = Box::new(move || black_box(work()).map(drop));
        ensure!(self.workloads.insert(name.to_owned(), work).is_none(), "{name} is there twice");
        Ok(result)
    }

    /// How many workloads and figures have a name that starts with none of `starts`.
    pub(crate) fn len_outside(&self, starts: &[&str]) -> usize {
        let names = self.workloads.keys().chain(self.figures.keys());
        names.filter(|name| !starts.iter().any(|start| name.starts_with(start))).count()
    }

    /// Adds a figure that is the same on every machine, and of which less is better.
    pub(crate) fn figure(&mut self, name: &str, value: impl TryInto<u64>) -> Result<()> {
        let value = value.try_into().ok().with_context(|| format!("{name} is out of range"))?;
        ensure!(self.figures.insert(name.to_owned(), value).is_none(), "{name} is there twice");
        Ok(())
    }
}
