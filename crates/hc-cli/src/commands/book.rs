//! BOOK arguments: codebook files in JSON or in binary.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use hc_codec::SharedTable;
use hc_forest::{Arity, Codebook};
use hc_weights::text::{self, Body, Decoded, Fault};

use super::own_original::Needed;
use crate::columns::shorten;
use crate::files::{Input, Source};
use crate::status::tell;

const NOT_A_BOOK: &str = "not a codebook; `hc code WEIGHTS -o BOOK` writes one";

/// Enough of a file to tell what it is.
pub(super) const START_BYTES: u64 = 4096;

/// Whether a file that starts so is meant as a codebook.
pub(super) fn recognises(start: &[u8]) -> bool {
    let is_json = |text: Cow<'_, str>| {
        // A code fence may close beyond the start.
        let body = Body::new(&text, text.starts_with("```").into());
        body.after_comments().text.trim_start().starts_with('{')
    };
    start.starts_with(&Codebook::MAGIC) || text::decode_start(start, None).is_ok_and(is_json)
}

pub(super) fn read(input: &Input) -> Result<Codebook> {
    read_after(read_start(input)?, input)
}

fn read_start(input: &Input) -> Result<Vec<u8>> {
    let start = input.read_start(START_BYTES)?;
    ensure!(recognises(&start), "{}: {NOT_A_BOOK}", input.source);
    Ok(start)
}

/// Reads a codebook whose `start` has been taken from `input` already.
pub(super) fn read_after(start: Vec<u8>, input: &Input) -> Result<Codebook> {
    let bytes = input.read_rest(start, Codebook::MAX_FILE_BYTES as u64)?;
    parse(&bytes, &input.source).context(input.source.clone())
}

fn parse(bytes: &[u8], source: &Source) -> Result<Codebook> {
    if bytes.starts_with(&Codebook::MAGIC) {
        return Ok(Codebook::from_bytes(bytes)?);
    }
    let Decoded { text, is_guess } = text::decode(bytes, None).map_err(|fault| match fault {
        Fault::Malformed { encoding, line } => {
            anyhow!("line {line}: the text is not valid {encoding}; save the codebook as UTF-8")
        }
        Fault::Binary | Fault::Workbook => anyhow!(NOT_A_BOOK),
    })?;
    if is_guess {
        tell(format_args!("{source}: note: not UTF-8, so read as Windows-1252"));
    }
    let json = match Body::new(&text, 0).after_comments() {
        Body { text, line: 1 } => Cow::Borrowed(text),
        // The parser's messages count lines from the top of the file.
        Body { text, line } => Cow::Owned("\n".repeat(line as usize - 1) + text),
    };
    serde_json::from_str(&json).context("not a valid codebook")
}

/// The codebook in `input`, as the block codec takes it, and its file.
pub(super) fn shared_table(input: &Input) -> Result<(SharedTable, Needed)> {
    let bytes = input.read_rest(read_start(input)?, Codebook::MAX_FILE_BYTES as u64)?;
    let table = parse(&bytes, &input.source).and_then(|book| to_shared_table(&book));
    let file = Needed { role: "codebook", bytes: Arc::new(bytes), id: input.id(), is_plain: true };
    Ok((table.context(input.source.clone())?, file))
}

fn to_shared_table(book: &Codebook) -> Result<SharedTable> {
    if book.arity() != Arity::BINARY || book.trees() > 1 {
        bail!("--code needs one binary tree; build the codebook without --arity and --trees");
    }
    let entries = book.entries().map(|entry| {
        let symbol = entry.symbol().parse().map_err(|_| {
            anyhow!(
                "the symbol {:?} is not a whole number of 32 bits; --code needs the symbols that \
                 `hc count --symbols u8`, u16 or u32 prints",
                shorten(entry.symbol(), 60)
            )
        })?;
        Ok((symbol, entry.codeword().length()))
    });
    let table = SharedTable::new(entries.collect::<Result<Vec<_>>>()?)?;
    Ok(table.first_generation(book.generations().first().copied().unwrap_or(0)))
}
