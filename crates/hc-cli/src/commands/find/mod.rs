//! `hc find`

mod elements;
mod guess;
mod listing;
mod phrases;
mod query;

use std::ffi::OsString;
use std::io::{BufWriter, Read, Write};

use anyhow::{Context, Result};
use clap::Args;
use hc_codec::{DecodeOptions, Description, Dtype, Search};

use self::elements::{Elements, Front, Origin};
use self::listing::{Listing, Style};
use self::phrases::{Doubt, Lines, Phrases};
use self::query::Query;
use super::codec::Batch;
use super::survey::Survey;
use crate::files::{Content, Destination, Input, Source};
use crate::status::{for_each, usage};

#[derive(Args, Debug)]
#[command(
    override_usage = "hc find [OPTIONS] (TEXT | --tokens N,N,… | --phrases FILE) [FILE]...",
    mut_arg("threads", |threads| threads.default_value("0").help("Use N threads, or every core for 0")),
    mut_arg("files", |files| files.default_value(None)),
    after_help = "\
It prints where each occurrence starts: a byte offset for TEXT, an element's index for tokens.

Examples:
  hc find 'the face of the waters' book.txt.hc --context 30
  hc find --tokens 464,3290 train.bin.hc --count
  hc find --phrases tests.txt shards/*.hc --count"
)]
pub(crate) struct Command {
    /// The exact bytes to look for, unless --tokens or --phrases is given
    #[arg(required_unless_present_any = ["tokens", "phrases"])]
    text: Option<OsString>,
    /// Look for these integers, as whole elements
    #[arg(long, value_name = "N,N,…", allow_hyphen_values = true, conflicts_with = "phrases")]
    tokens: Option<String>,
    /// Look for each line of this file: as tokens if --dtype or the file tells their type, or else as text
    #[arg(long, value_name = "FILE")]
    phrases: Option<Source>,
    /// Take the lines of --phrases as text, even in a file of tokens
    #[arg(long, requires = "phrases", conflicts_with_all = ["dtype", "tokens"])]
    as_text: bool,
    /// The NumPy type of the tokens, such as uint16, where the file does not tell it
    #[arg(long, value_name = "NAME", value_parser = token_type)]
    dtype: Option<Description>,
    /// Print only the number of occurrences of each phrase
    #[arg(long, conflicts_with = "context")]
    count: bool,
    /// Show each match with N bytes or tokens on each side
    #[arg(long, value_name = "N")]
    context: Option<usize>,
    /// Print a JSON object for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    batch: Batch,
}

/// Only a type of plain numbers: not `bool`, a date or a complex number.
fn token_type(name: &str) -> Result<Description, hc_codec::Error> {
    let description: Description = name.parse()?;
    description.name().parse::<Dtype>().map(|_| description)
}

impl Command {
    pub(crate) fn run(mut self) -> Result<()> {
        let phrases = self.take_phrases()?;
        let options = self.batch.decompressor()?.options();
        let sources = self.batch.compressed_sources(false)?;
        sources.iter().flatten().try_for_each(|source| source.check_not_stdout())?;
        for_each(sources, |source| self.search(&phrases, &options, &source?.open_unchecked()?))
    }

    /// Leaves the files in the batch: the first word is one of them unless it is the text.
    fn take_phrases(&mut self) -> Result<Phrases> {
        let has_text = self.tokens.is_none() && self.phrases.is_none();
        let files = &mut self.batch.files;
        files.splice(..0, self.text.take_if(|_| !has_text).map(Source::from));
        if files.is_empty() {
            files.push(Source::Stdin);
        }
        match (&self.tokens, &self.phrases) {
            (Some(tokens), _) => Phrases::of_tokens(tokens),
            (_, Some(Source::Stdin)) if files.contains(&Source::Stdin) => {
                Err(usage("FILE and --phrases cannot both be standard input"))
            }
            (_, Some(source)) => Phrases::read(
                source,
                match self.dtype {
                    Some(_) => Lines::Tokens,
                    None if self.as_text => Lines::Text,
                    None => Lines::Either,
                },
            ),
            _ if self.dtype.is_some() => Err(usage("--dtype is for tokens: pass --tokens N,N,…")),
            _ => Phrases::of_text(self.text.take().unwrap_or_default()),
        }
    }

    /// The file's tokens, or `None` for text. Where it is not clear which is meant, it asks.
    fn elements(
        &self,
        front: &Front,
        phrases: &Phrases,
        source: &Source,
    ) -> Result<Option<Elements>> {
        let elements = front.elements(self.dtype.as_ref())?;
        let note = |note: &str| self.batch.verbosity().note(source, note);
        // Text may have been given a type only to be coded well.
        if let (Some(Elements { dtype, origin: Origin::Frame, .. }), Some(doubt)) =
            (elements, &phrases.doubt)
            && front.is_text()
        {
            if doubt.has_lists {
                note(&format!(
                    "searched as text, which it starts with; for tokens, pass --dtype {dtype}"
                ));
            }
            return Ok(None);
        }
        if let Some(error) = elements.and(phrases.doubt.as_ref()).and_then(Doubt::objection) {
            return Err(error);
        }
        match (elements, &phrases.doubt) {
            (None, Some(Doubt { has_lists: true, .. })) if front.is_binary() => {
                return Err(usage(
                    "it is not text, and does not tell the type of its tokens; pass --dtype, such as \
                     uint16, or --as-text",
                ));
            }
            (Some(Elements { dtype, origin: Origin::Guess, .. }), _) => note(&format!(
                "it is coded as {dtype}; if its tokens are of another type, pass --dtype"
            )),
            (Some(_), _) if front.is_container() => note(
                "it holds several arrays, but is searched as one from its first byte; to miss \
                 nothing, take an array out",
            ),
            (Some(Elements { dtype, origin: Origin::Option, .. }), _) => {
                if let Some(declared) = &front.declared {
                    note(&format!("compressed as {declared}, but searched as {dtype}"));
                }
            }
            _ => {}
        }
        Ok(elements)
    }

    fn search(&self, phrases: &Phrases, options: &DecodeOptions, input: &Input) -> Result<()> {
        let (source, mut start) = (&input.source, Vec::new());
        let elements = if phrases.tokens.is_some() || phrases.doubt.is_some() {
            let front = Front::read(&input.file, &mut start, options)
                .map_err(|error| self.batch.explain(source, error))?;
            self.elements(&front, phrases, source).with_context(|| source.clone())?
        } else {
            None
        };
        let search = match (elements, &phrases.tokens, &phrases.texts) {
            (Some(elements), Some(tokens), _) => elements.search(tokens),
            (_, _, Some(texts)) => Ok(Search::new(texts)?),
            _ => Err(usage(
                "the file does not tell the type of its tokens; pass --dtype, such as uint16",
            )),
        };
        let search = search.with_context(|| source.clone())?;
        let search = search.context(self.context.unwrap_or(0)).options(options.clone());
        let bounds = elements.filter(|it| it.count.is_some()).zip(phrases.tokens.as_deref());
        let query = Query { search, bounds };

        let destination = Destination { path: None, force: true, inputs: &[] };
        let mut output = destination.open(Content::Unknown, None)?;
        let mut out = BufWriter::with_capacity(1 << 16, &mut output);
        let style = Style {
            is_json: self.json,
            names_file: !self.batch.is_one_file(),
            numbers_lines: self.phrases.is_some(),
            shows_passage: self.context.is_some(),
            elements,
        };
        let mut listing = Listing::new(&mut out, source, style);
        let mut run = |frames: &mut (dyn Read + Send)| {
            if self.count {
                query.count(frames).and_then(|counts| Ok(listing.counts(&counts)?))
            } else {
                listing.matches(&query, phrases.len(), frames)
            }
        };
        // What the start of a file tells need not hold for all of it.
        let objection = match elements {
            Some(told @ Elements { origin: Origin::Header | Origin::Frame, .. }) => {
                Survey::during(input, &start, run).map(|survey| told.objection(&survey))
            }
            _ => run(&mut start.as_slice().chain(&input.file)).map(|()| None),
        };
        out.flush()?;
        drop(out);
        if let Some(note) = objection.map_err(|error| self.batch.explain(source, error))? {
            self.batch.verbosity().note(source, note);
        }
        input.check_unchanged(self.batch.verbosity(), false)?;
        output.finish()
    }
}
