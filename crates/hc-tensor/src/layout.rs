//! Where the arrays of a file lie.

use std::collections::BTreeMap;
use std::ops::Range;

use hc_codec::ReadAt;

use crate::entries::{COMPRESSED, Entries, UNREADABLE};
use crate::error::Error;
use crate::formats::{Format, Preamble};
use crate::tensor::Tensor;

const REPEATED: &str = "several have that name";
pub(crate) const AMBIGUOUS: &str = "several names end so; give one in full";

/// The tensors that the header of a file describes, or the headers of files that were joined or archived.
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
    /// [`scan`](Self::scan) also knows llm.c, GGUF, joined files and archives.
    ///
    /// # Errors
    /// [`Error::UnknownFormat`]; and [`Error::Header`] if the header is cut short or malformed, has
    /// over 100 MB (1 MiB for .npy) or 250,000 tensors, or describes pickled objects.
    pub fn parse(front: &[u8]) -> Result<Self, Error> {
        match Preamble::of(front)? {
            Preamble { format: Format::LlmC, .. } => Err(Error::UnknownFormat),
            preamble => {
                let header = 0..preamble.text.end as u64;
                Ok(Self::new(preamble.format, vec![header], preamble.parse(front, 0)?))
            }
        }
    }

    /// All the layouts that a [`Scanner`](crate::Scanner) has `found`, in one. A later error is a
    /// [flaw](Self::flaws).
    ///
    /// # Errors
    /// The first of `found`, if it is one, and [`Error::UnknownFormat`] if there is nothing.
    pub fn joined(mut found: impl Iterator<Item = Result<Self, Error>>) -> Result<Self, Error> {
        let mut whole = found.next().ok_or(Error::UnknownFormat)??;
        let mut found = found.peekable();
        if found.peek().is_none() {
            return Ok(whole);
        }
        for outcome in found {
            let Self { format, headers, entries, .. } = &mut whole;
            let name = headers.len().to_string().into();
            match outcome {
                Ok(next) => {
                    headers.extend(next.headers);
                    entries.append(next.entries);
                }
                Err(_) if format.is_archive() => {
                    entries.lost = Some("a header is damaged, or needs the base");
                }
                Err(Error::Codec(_)) => {
                    entries.flaws.push((name, "its header is damaged, or needs the base"));
                }
                Err(_) => entries.flaws.push((name, UNREADABLE)),
            }
        }
        Ok(Self::new(whole.format, whole.headers, whole.entries))
    }

    pub(crate) fn new(format: Format, headers: Vec<Range<u64>>, mut entries: Entries) -> Self {
        entries.tensors.sort_by_key(|tensor| (tensor.bytes.start, tensor.bytes.end));
        entries.flaws.sort_unstable();
        let mut by_name: Vec<usize> = (0..entries.tensors.len()).collect();
        by_name.sort_unstable_by_key(|&index| entries.tensors[index].name());
        Self { format, headers, entries, by_name }
    }

    /// Leaves out the tensors that a file of `length` bytes does not hold in full.
    #[must_use]
    pub fn within(mut self, length: u64) -> Self {
        self.entries.keep_within(length);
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
    pub(crate) fn end(&self) -> u64 {
        self.headers.last().map_or(0, |header| header.end).max(self.entries.end())
    }

    /// How many members of a zip are compressed within it. They stay as they are, and cannot be read.
    pub fn compressed_members(&self) -> usize {
        self.entries.flaws.iter().filter(|(_, reason)| *reason == COMPRESSED).count()
    }

    /// An [`Error::BadTensor`] for each entry that was left out, and for each name that is repeated.
    /// An [`Error::Extent`] comes first if an archive could not be followed to its end.
    pub fn flaws(&self) -> impl Iterator<Item = Error> {
        let name = |&index: &usize| self.tensors()[index].name();
        let repeated = self.by_name.chunk_by(move |a, b| name(a) == name(b));
        let repeated =
            repeated.filter(|same| same.len() > 1).map(move |same| (name(&same[0]), REPEATED));
        let flaws = self.entries.flaws.iter().map(|(name, reason)| (&**name, *reason));
        let flaws = flaws.filter(|&(_, reason)| reason != COMPRESSED).chain(repeated);
        let flaws = flaws.map(|(name, reason)| Error::BadTensor { name: name.into(), reason });
        let lost = self.entries.lost.map(|reason| format!("tensors may be missing: {reason}"));
        lost.map(|reason| Error::Extent { reason }).into_iter().chain(flaws)
    }

    /// Checks that nothing is left out of a file of `length` bytes, as safetensors' own reader does.
    ///
    /// # Errors
    /// The first of the [flaws](Self::flaws); and [`Error::Extent`] unless the headers and the tensors
    /// fill the file exactly, with no overlap. GGUF files and archives may have gaps.
    pub fn check(&self, length: u64) -> Result<(), Error> {
        self.flaws().next().map_or(Ok(()), Err)?;
        let (mut headers, mut end) = (self.headers.iter().peekable(), 0);
        let refuse = |reason| Err(Error::Extent { reason });
        let is_dense = self.format != Format::Gguf && !self.format.is_archive();
        for Tensor { name, bytes, .. } in self.tensors().iter().filter(|_| is_dense) {
            end = headers.next_if(|header| header.start == end).map_or(end, |header| header.end);
            if std::mem::replace(&mut end, bytes.end) != bytes.start {
                return refuse(format!("the header has a gap or an overlap at {name:?}"));
            }
        }
        match self.end() {
            end if end > length => {
                refuse(format!("the header needs {end} bytes, and the file has {length}"))
            }
            end if end < length && is_dense => {
                refuse(format!("{} bytes follow the last array", length - end))
            }
            _ => Ok(()),
        }
    }

    /// The tensor called `name`, found in O(log *n*) time.
    ///
    /// # Errors
    /// [`Error::NoSuchTensor`], and [`Error::BadTensor`] if it was left out or its name is repeated.
    pub fn tensor(&self, name: &str) -> Result<&Tensor, Error> {
        let Entries { tensors, flaws, lost, .. } = &self.entries;
        let refuse = |reason| Err(Error::BadTensor { name: name.into(), reason });
        if let Ok(index) = flaws.binary_search_by_key(&name, |(name, _)| name) {
            return refuse(flaws[index].1);
        }
        let first = self.by_name.partition_point(|&index| tensors[index].name() < name);
        let from_first = self.by_name[first..].iter().map(|&index| &tensors[index]);
        let mut named = from_first.take_while(|tensor| tensor.name() == name);
        match (named.next(), named.next()) {
            (None, _) => {
                lost.map_or_else(|| Err(Error::NoSuchTensor { name: name.into() }), refuse)
            }
            (Some(tensor), None) => Ok(tensor),
            (Some(_), Some(_)) => refuse(REPEATED),
        }
    }

    /// As [`tensor`](Self::tensor), for a name that a person typed. In an archive it may lack the
    /// folders and the member before it, and may have or lack `.npy`. That takes O(*n*) time.
    ///
    /// # Errors
    /// The same, and [`Error::BadTensor`] if it could mean several.
    pub fn find(&self, name: &str) -> Result<&Tensor, Error> {
        let names = || {
            let flawed = self.entries.flaws.iter().map(|(name, _)| &**name);
            self.tensors().iter().map(Tensor::name).chain(flawed)
        };
        if !self.format.is_archive() || names().any(|full| full == name) {
            return self.tensor(name);
        }
        let mut meant = names().filter(|full| is_short_for(name, full));
        match (meant.next(), meant.next()) {
            (Some(_), Some(_)) => Err(Error::BadTensor { name: name.into(), reason: AMBIGUOUS }),
            (full, _) => self.tensor(full.unwrap_or(name)),
        }
    }
}

/// Whether `name` may stand for the `full` one of a tensor in an archive.
pub(crate) fn is_short_for(name: &str, full: &str) -> bool {
    let [name, full] = [name, full].map(|it| it.strip_suffix(".npy").unwrap_or(it));
    full.strip_suffix(name).is_some_and(|path| path.is_empty() || path.ends_with('/'))
}
