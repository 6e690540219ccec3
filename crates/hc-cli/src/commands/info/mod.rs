//! `hc info`

mod codebook;
mod frames;
mod tensors;

use std::io::Read;

use anyhow::{Context, Result, bail};
use clap::Args;

use self::tensors::Tensors;
use super::book;
use super::survey::{Survey, read_twice};
use crate::columns::Facts;
use crate::escape;
use crate::files::{Input, Source, print};
use crate::progress::Verbosity;

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc info data.bin.hc
  hc info v2.book --json")]
pub(crate) struct Command {
    /// A compressed file or a codebook; - or none is standard input
    #[arg(default_value = "-", hide_default_value = true)]
    file: Source,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Look for tensors even in a large tar that is mostly no numbers
    #[arg(long)]
    scan: bool,
}

/// NumPy's name for the type of an array, and perhaps its shape.
type Declared = (String, Option<Vec<u64>>);

/// One description, for people and for scripts.
#[derive(Debug)]
struct Description {
    facts: Facts,
    json: serde_json::Value,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        let input = self.file.open_data()?;
        let start = input.read_start(book::START_BYTES)?;
        let (Description { facts, mut json }, tensors) = if book::recognises(&start) {
            (codebook::describe(&book::read_after(start, &input)?)?, None)
        } else {
            describe_frames(start, &input, self.scan)
                .map(|(frames, tensors)| (frames, Some(tensors)))?
        };
        if !self.json {
            return print(|out| {
                facts.write(out)?;
                tensors.iter().try_for_each(|tensors| tensors.write(out))
            });
        }
        if let Some(tensors) = tensors {
            json["tensors"] = tensors.json();
        }
        let text = format!("{json:#}");
        print(|out| text.lines().try_for_each(|line| writeln!(out, "{}", escape::json_line(line))))
    }
}

/// `start` is what has been read of `input`. If the user `insists`, tensors are looked for at any cost.
fn describe_frames(start: Vec<u8>, input: &Input, insists: bool) -> Result<(Description, Tensors)> {
    let file = &input.file;
    let all = start.as_slice().chain(file);
    let (frames, layout) = if input.is_file_at(start.len() as u64) {
        (hc_codec::inspect(all), None)
    } else {
        let (frames, layout) = read_twice(all, |all| hc_codec::inspect(all), tensors::scan)?;
        (frames, Some(layout))
    };
    let frames = match frames {
        Err(hc_codec::Error::NotAFrame) => {
            bail!("{}: neither an hc frame nor a codebook", input.source)
        }
        frames => frames.context(input.source.clone())?,
    };
    let survey = Survey::of_frames(&frames);
    let tensors = match layout {
        Some(layout) => Tensors::unweighed(layout, survey.original),
        None => Tensors::of_file(file, &frames, survey.original, insists),
    };
    tensors
        .notes
        .iter()
        .for_each(|note| Verbosity::Normal.note(&input.source, escape::message(note)));
    let declared = survey.description.map(|it| (it.to_string(), it.shape().map(Vec::from)));
    Ok((frames::describe(&frames, declared.or_else(|| tensors.declared())), tensors))
}
