//! BOOK arguments: codebook files in JSON or in binary.

use anyhow::{Context, Result, anyhow, bail, ensure};
use hc_codec::SharedTable;
use hc_forest::{Arity, Codebook};

use crate::columns::shorten;
use crate::files::Input;

/// Enough of a file to tell what it is.
pub(super) const START_BYTES: u64 = 256;

/// Whether a file that starts so is meant as a codebook.
pub(super) fn recognises(start: &[u8]) -> bool {
    start.starts_with(&Codebook::MAGIC)
        || encoding_rs::UTF_8.decode(start).0.trim_start().starts_with('{')
}

pub(super) fn read(input: &Input) -> Result<Codebook> {
    let start = input.read_start(START_BYTES)?;
    ensure!(
        recognises(&start),
        "{}: not a codebook; `hc code WEIGHTS -o BOOK` writes one",
        input.source
    );
    read_after(start, input)
}

/// Reads a codebook whose `start` has been taken from `input` already.
pub(super) fn read_after(start: Vec<u8>, input: &Input) -> Result<Codebook> {
    let bytes = input.read_rest(start, Codebook::MAX_FILE_BYTES as u64)?;
    parse(&bytes).context(input.source.clone())
}

fn parse(bytes: &[u8]) -> Result<Codebook> {
    if bytes.starts_with(&Codebook::MAGIC) {
        return Ok(Codebook::from_bytes(bytes)?);
    }
    // This follows a byte-order mark, which editors and PowerShell put on a typed book.
    let (text, encoding, malformed) = encoding_rs::UTF_8.decode(bytes);
    ensure!(!malformed, "the codebook is not valid {}", encoding.name());
    serde_json::from_str(&text).context("not a valid codebook")
}

/// The codebook in `input`, as the block codec takes it.
pub(super) fn shared_table(input: &Input) -> Result<SharedTable> {
    to_shared_table(&read(input)?).context(input.source.clone())
}

fn to_shared_table(book: &Codebook) -> Result<SharedTable> {
    if book.arity() != Arity::BINARY || book.trees() > 1 {
        bail!("--code needs one binary tree; build the codebook without --arity and --trees");
    }
    let entries = book.entries().map(|entry| {
        let symbol = entry.symbol().parse().map_err(|_| {
            anyhow!(
                "the symbol {:?} is not a number; --code needs the symbols that \
                 `hc count --symbols u8`, u16 or u32 prints",
                shorten(entry.symbol(), 60)
            )
        })?;
        Ok((symbol, entry.codeword().length()))
    });
    let table = SharedTable::new(entries.collect::<Result<Vec<_>>>()?)?;
    Ok(table.first_generation(book.generations().first().copied().unwrap_or(0)))
}
