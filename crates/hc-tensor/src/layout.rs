//! Where the arrays of a file lie.

use std::collections::BTreeMap;
use std::ops::Range;

use hc_codec::ReadAt;

use crate::entries::Entries;
use crate::error::Error;
use crate::formats::{Format, Preamble};
use crate::tensor::Tensor;

const REPEATED: &str = "several have that name";

/// The tensors that the header of a file describes, or the headers of files that were joined.
///
/// They may be unaligned, overlap and leave holes. An entry that is malformed, or whose offsets
/// disagree with its shape, is left out, and is among the [flaws](Self::flaws).
#[derive(Clone, Debug)]
pub struct Layout {
    format: Format,
    /// One or more, ascending.
    pub(crate) headers: Vec<Range<u64>>,
    pub(crate) entries: Entries,
    /// The indices of the tensors, in the order of their names.
    by_name: Vec<usize>,
}

impl Layout {
    /// Reads the safetensors or .npy header at the start of `front`, which may be the whole file or
    /// what [`read_header`](crate::read_header) gives. It takes O(*n* log *n*) time for *n* tensors.
    /// [`scan`](Self::scan) also knows llm.c, and joined files.
    ///
    /// # Errors
    /// [`Error::UnknownFormat`]; and [`Error::Header`] if the header is cut short or malformed, has
    /// over 100 MB (1 MiB for .npy) or 250,000 tensors, or describes pickled objects.
    pub fn parse(front: &[u8]) -> Result<Self, Error> {
        match Preamble::of(front)? {
            Preamble { format: Format::LlmC, .. } => Err(Error::UnknownFormat),
            preamble => Self::of_header(&preamble, front, 0, 0),
        }
    }

    /// The header that `front` starts with, which lies at `start` and follows `earlier` others.
    pub(crate) fn of_header(
        preamble: &Preamble,
        front: &[u8],
        start: u64,
        earlier: usize,
    ) -> Result<Self, Error> {
        let header = start..start.saturating_add(preamble.text.end as u64);
        let mut entries = preamble.parse(front, header.end)?;
        if earlier > 0 {
            entries.tensors.iter_mut().for_each(|tensor| tensor.name = earlier.to_string().into());
        }
        Ok(Self::new(preamble.format, vec![header], entries))
    }

    /// All that a scanner finds. Only an error in the first header is one of the whole.
    pub(crate) fn joined(
        mut found: impl Iterator<Item = Result<Self, Error>>,
    ) -> Result<Self, Error> {
        let mut whole = found.next().ok_or(Error::UnknownFormat)??;
        let mut found = found.peekable();
        if found.peek().is_none() {
            return Ok(whole);
        }
        for outcome in found {
            let name = whole.headers.len().to_string().into();
            match outcome {
                Ok(next) => {
                    whole.headers.extend(next.headers);
                    whole.entries.tensors.extend(next.entries.tensors);
                }
                Err(Error::Codec(_)) => {
                    whole.entries.flaws.push((name, "its header is damaged, or needs the base"));
                }
                Err(_) => whole.entries.flaws.push((name, "its header cannot be read")),
            }
        }
        Ok(Self::new(whole.format, whole.headers, whole.entries))
    }

    fn new(format: Format, headers: Vec<Range<u64>>, mut entries: Entries) -> Self {
        entries.tensors.sort_by_key(|tensor| (tensor.bytes.start, tensor.bytes.end));
        entries.flaws.sort_unstable();
        let mut by_name: Vec<usize> = (0..entries.tensors.len()).collect();
        by_name.sort_unstable_by_key(|&index| entries.tensors[index].name());
        Self { format, headers, entries, by_name }
    }

    /// Leaves out the tensors that a file of `length` bytes does not hold in full.
    #[must_use]
    pub fn within(mut self, length: u64) -> Self {
        let Entries { tensors, flaws, .. } = &mut self.entries;
        let cut = tensors.extract_if(.., |tensor| tensor.bytes.end > length);
        flaws.extend(cut.map(|tensor| (tensor.name, "the file ends before it does")));
        Self::new(self.format, self.headers, self.entries)
    }

    /// The kind of file, or of the first of those that were joined.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The tensors, in the order of their bytes.
    pub fn tensors(&self) -> &[Tensor] {
        &self.entries.tensors
    }

    /// The `__metadata__` of a safetensors file, from `original`, which this is the layout of.
    ///
    /// # Errors
    /// [`Error::Header`] if it is not a map of strings, and [`Error::Codec`] if `original` fails.
    pub fn metadata(
        &self,
        original: &(impl ReadAt + ?Sized),
    ) -> Result<Option<BTreeMap<String, String>>, Error> {
        let Some(place) = &self.entries.metadata else { return Ok(None) };
        let mut json = vec![0; place.len()];
        original.fill_at(place.start as u64, &mut json)?;
        serde_json::from_slice(&json).map_err(Error::header)
    }

    /// Where the last header or tensor ends.
    pub fn end(&self) -> u64 {
        let ends = self.tensors().iter().map(|tensor| tensor.bytes.end);
        ends.chain(self.headers.last().map(|header| header.end)).max().unwrap_or(0)
    }

    /// An [`Error::BadTensor`] for each entry that was left out, and for each name that is repeated.
    pub fn flaws(&self) -> impl Iterator<Item = Error> {
        let name = |&index: &usize| self.tensors()[index].name();
        let repeated = self.by_name.chunk_by(move |a, b| name(a) == name(b));
        let repeated =
            repeated.filter(|same| same.len() > 1).map(move |same| (name(&same[0]), REPEATED));
        let flaws = self.entries.flaws.iter().map(|(name, reason)| (&**name, *reason));
        flaws.chain(repeated).map(|(name, reason)| Error::BadTensor { name: name.into(), reason })
    }

    /// Checks that nothing is left out of a file of `length` bytes, as safetensors' own reader does.
    ///
    /// # Errors
    /// The first of the [flaws](Self::flaws); and [`Error::Extent`] unless the headers and the tensors
    /// fill the file exactly, with no overlap.
    pub fn check(&self, length: u64) -> Result<(), Error> {
        self.flaws().next().map_or(Ok(()), Err)?;
        let (mut headers, mut end) = (self.headers.iter().peekable(), 0);
        let refuse = |reason| Err(Error::Extent { reason });
        for Tensor { name, bytes, .. } in self.tensors() {
            end = headers.next_if(|header| header.start == end).map_or(end, |header| header.end);
            if std::mem::replace(&mut end, bytes.end) != bytes.start {
                return refuse(format!("the header has a gap or an overlap at {name:?}"));
            }
        }
        match self.end() {
            end if end > length => {
                refuse(format!("the header needs {end} bytes, and the file has {length}"))
            }
            end if end < length => refuse(format!("{} bytes follow the last array", length - end)),
            _ => Ok(()),
        }
    }

    /// The tensor called `name`, found in O(log *n*) time.
    ///
    /// # Errors
    /// [`Error::NoSuchTensor`], and [`Error::BadTensor`] if it was left out or its name is repeated.
    pub fn tensor(&self, name: &str) -> Result<&Tensor, Error> {
        let Entries { tensors, flaws, .. } = &self.entries;
        let refuse = |reason| Err(Error::BadTensor { name: name.into(), reason });
        if let Ok(index) = flaws.binary_search_by_key(&name, |(name, _)| name) {
            return refuse(flaws[index].1);
        }
        let first = self.by_name.partition_point(|&index| tensors[index].name() < name);
        let from_first = self.by_name[first..].iter().map(|&index| &tensors[index]);
        let mut named = from_first.take_while(|tensor| tensor.name() == name);
        match (named.next(), named.next()) {
            (None, _) => Err(Error::NoSuchTensor { name: name.into() }),
            (Some(tensor), None) => Ok(tensor),
            (Some(_), Some(_)) => refuse(REPEATED),
        }
    }
}
