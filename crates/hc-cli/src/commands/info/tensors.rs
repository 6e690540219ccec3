//! The tensors of a compressed file, and what each costs.

use std::fs::File;
use std::io::{self, Read, Write};
use std::iter;

use hc_codec::{DecodeOptions, Description, FrameInfo, ReadAt, Reader, SharedReader, Symbols};
use hc_tensor::{Error, Format, Layout, Scanner, Tensor, TensorFile};
use indicatif::HumanCount;
use serde_json::{Value, json};

use super::Declared;
use crate::columns::{Align, Table};
use crate::commands::stream::compressed_members;
use crate::escape;

const LARGE_TAR: u64 = 64 << 20;

/// No more flaws of a header than this get a note each.
const MAX_NOTES: usize = 10;

/// Empty for any other file, and for one whose header cannot be decoded.
#[derive(Debug, Default)]
pub(super) struct Tensors {
    /// Each with its cost.
    rows: Vec<(Tensor, Option<u64>)>,
    format: Option<Format>,
    /// What is left out of the list.
    pub(super) notes: Vec<String>,
}

impl Tensors {
    /// `file` consists of `frames`, whose original has `length` bytes.
    pub(super) fn of_file(file: &File, frames: &[FrameInfo], length: u64, insists: bool) -> Self {
        if !insists && is_large_plain_tar(file, frames, length) {
            let note = "a large tar that is mostly no numbers is looked into only with --scan";
            return Self { notes: vec![note.into()], ..Self::default() };
        }
        TensorFile::open(file, DecodeOptions::new()).map_or_else(Self::unread, |file| {
            Self::new(file.layout(), length, |tensor| file.stored_size(tensor).ok())
        })
    }

    /// A pipe cannot go back to weigh the tensors of an original of `length` bytes.
    pub(super) fn unweighed(layout: Result<Layout, Error>, length: u64) -> Self {
        layout.map_or_else(Self::unread, |it| Self::new(&it.within(length), length, |_| None))
    }

    fn new(layout: &Layout, length: u64, cost: impl Fn(&Tensor) -> Option<u64>) -> Self {
        let mut flaws = layout.flaws();
        let mut notes = Vec::from_iter(flaws.by_ref().take(MAX_NOTES).map(|it| it.to_string()));
        match (notes.len(), flaws.count()) {
            (0, _) => notes.extend(layout.check(length).err().map(|error| error.to_string())),
            (_, 0) => {}
            (_, more) => notes.push(format!("{} more cannot be read", HumanCount(more as u64))),
        }
        notes.extend(compressed_members(layout.compressed_members()));
        let rows = layout.tensors().iter().map(|tensor| (tensor.clone(), cost(tensor))).collect();
        Self { rows, format: Some(layout.format()), notes }
    }

    fn unread(error: Error) -> Self {
        use hc_codec::Error::{MissingBase, MissingSharedTable};
        match error {
            Error::UnknownFormat | Error::Codec(MissingBase { .. } | MissingSharedTable { .. }) => {
                Self::default()
            }
            error => {
                Self { notes: vec![format!("no tensors are listed: {error}")], ..Self::default() }
            }
        }
    }

    /// The type of a file that is one array, or of several such that share it.
    pub(super) fn declared(&self) -> Option<Declared> {
        let ((first, _), others) = self.rows.split_first()?;
        let spelt = first.type_name();
        let name = spelt.parse().map_or(spelt.into(), |it: Description| it.to_string());
        let is_one_type = matches!(self.format, Some(Format::Npy | Format::LlmC))
            && others.iter().all(|(other, _)| other.type_name() == spelt);
        let is_all = others.is_empty() && self.notes.is_empty();
        is_one_type.then(|| (name, is_all.then(|| first.shape().into())))
    }

    pub(super) fn json(&self) -> Value {
        let rows = self.rows.iter().map(|(tensor, cost)| {
            json!({
                "name": tensor.name(),
                "dtype": tensor.type_name(),
                "shape": tensor.shape(),
                "original_bytes": tensor.size(),
                "frame_bytes": cost,
            })
        });
        rows.collect()
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let rows = self.rows.iter().map(|(tensor, cost)| {
            let percent = |cost| format!("{:.2}%", 100.0 * cost as f64 / tensor.size() as f64);
            vec![
                escape::symbol(tensor.name()).into(),
                escape::symbol(tensor.type_name()).into(),
                format!("{:?}", tensor.shape()),
                HumanCount(tensor.size()).to_string(),
                cost.map_or("?".into(), |cost| HumanCount(cost).to_string()),
                cost.filter(|_| tensor.size() > 0).map(percent).unwrap_or_default(),
            ]
        });
        let words = ["tensor", "dtype", "shape"].map(|heading| (heading, Align::Left));
        let numbers = ["original", "compressed", ""].map(|heading| (heading, Align::Right));
        writeln!(out)?;
        Table::new(&[words, numbers].concat()).write(rows, out)
    }
}

/// The layout of the original of a stream. It decodes the first header, or all of an archive.
pub(super) fn scan(frames: impl Read) -> Result<Layout, Error> {
    let (mut scanner, mut original) = (Scanner::new(), Reader::new(frames, DecodeOptions::new()));
    let first = scanner.read_from(&mut original).ok_or(Error::UnknownFormat)??;
    let is_archive = first.format().is_archive();
    let later = iter::from_fn(|| is_archive.then(|| scanner.read_from(&mut original))?);
    Layout::joined(iter::once(Ok(first)).chain(later))
}

/// Whether `file` is a large tar that is mostly no numbers. It is likely to have many members, and to look
/// would take as long as to decompress it.
fn is_large_plain_tar(file: &File, frames: &[FrameInfo], length: u64) -> bool {
    let kinds = frames.iter().flat_map(|frame| &frame.symbols);
    let plain = kinds.filter(|(kind, _)| matches!(kind, Symbols::U8 | Symbols::Words));
    let mut front = [0; 512];
    length > LARGE_TAR
        && plain.map(|&(_, bytes)| bytes).sum::<u64>() > length / 2
        && SharedReader::new(file, DecodeOptions::new())
            .is_ok_and(|original| original.fill_at(0, &mut front).is_ok())
        && Format::of(&front) == Some(Format::Tar)
}
