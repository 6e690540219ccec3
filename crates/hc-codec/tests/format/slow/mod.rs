//! A slow, plain and strict decoder, written from `docs/format.md` alone.
//!
//! It shares no code with the library, and has a module for each part of that page.

mod base_repeats;
mod columns;
mod cursor;
mod framing;
mod notes;
mod numbers;
mod repeats;
mod table;
mod tree;
mod words;

use std::collections::BTreeSet;

use crate::frame::{Frame, Kind, Record, Segment, Type};
use cursor::Cursor;
pub(crate) use framing::{parse, repair_checksums};
pub(crate) use notes::{Described, description};
use tree::Tree;

/// The rule that a file breaks.
pub(crate) type Refusal = &'static str;
/// The features of the format that a file has used, by name.
pub(crate) type Seen = BTreeSet<&'static str>;

fn require(holds: bool, rule: Refusal) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(rule) }
}

/// Decodes a file, given the symbols and lengths of the reader's shared table, if it has one.
pub(crate) fn decode(
    file: &[u8],
    shared: Option<&[(u32, u8)]>,
    seen: &mut Seen,
) -> Result<Vec<u8>, Refusal> {
    let mut original = Vec::new();
    for frame in parse(file, seen)? {
        let entries = table::named_entries(&frame, shared, seen)?;
        let tree = match entries {
            Some(entries) if entries.len() > 1 => Some(Tree::new(&table::complete(entries, seen))?),
            _ => None,
        };
        for segment in frame.segments.iter().filter(|segment| segment.kind != Kind::Note) {
            let fits =
                |&(symbol, _): &(u32, u8)| u128::from(symbol) >> (8 * segment.kind.width()) == 0;
            require(entries.unwrap_or_default().iter().all(fits), "each symbol fits the width")?;
            decode_segment(&frame, segment, tree.as_ref(), &mut original, seen)?;
        }
    }
    Ok(original)
}

enum Code {
    Symbols(Tree),
    Words(words::Vocabulary),
    Numbers(Box<numbers::Table>),
    Columns(columns::Table),
}

fn decode_segment(
    frame: &Frame,
    segment: &Segment,
    shared: Option<&Tree>,
    original: &mut Vec<u8>,
    seen: &mut Seen,
) -> Result<(), Refusal> {
    let (kind, start) = (segment.kind.without_repeats(), original.len());
    // The symbols of the coded blocks under the last table, if there are repeats.
    let mut history = (kind != segment.kind).then(Vec::new);
    require(
        history.is_none() || frame.shared.is_none(),
        "a frame that names a shared table has no repeats",
    )?;
    require(
        !matches!(kind, Kind::Words | Kind::Numbers(_) | Kind::Columns(_))
            || frame.shared.is_none(),
        "a frame that names a shared table has no words or numbers",
    )?;
    let width = kind.width();
    let mut code = None;
    for (index, record) in segment.records.iter().enumerate() {
        let mut cursor = Cursor::new(&record.bytes);
        let length = record.length as usize;
        if matches!(record.form, Type::Coded | Type::Run) {
            require(length.is_multiple_of(width), "a length is whole symbols")?;
        }
        match record.form {
            Type::Table => {
                if code.is_some() {
                    seen.insert("a second table in a segment");
                }
                history.iter_mut().for_each(Vec::clear);
                let served = served_length(&segment.records[index + 1..]);
                code = Some(match kind {
                    Kind::Words => Code::Words(words::Vocabulary::read(&mut cursor, served, seen)?),
                    Kind::Numbers(tag) => Code::Numbers(
                        numbers::Table::read(
                            &mut cursor,
                            width,
                            tag >= 48,
                            history.is_some(),
                            served,
                            seen,
                        )?
                        .into(),
                    ),
                    Kind::Columns(_) => {
                        Code::Columns(columns::Table::read(&mut cursor, served, seen)?)
                    }
                    Kind::Bytes if history.is_some() => {
                        return Err("bytes with repeats have no table");
                    }
                    _ => {
                        let most = if history.is_some() { (width as u64) << 21 } else { u64::MAX };
                        Code::Symbols(table::read(&mut cursor, width, served.min(most), seen)?)
                    }
                });
            }
            Type::Coded if segment.kind == Kind::Repeats(97) => {
                let block =
                    base_repeats::read_block(&mut cursor, length, &original[start..], seen)?;
                original.extend(block);
            }
            Type::Coded
                if history.is_some() && matches!(kind, Kind::Bytes | Kind::U16 | Kind::U32) =>
            {
                seen.insert(["repeats of bytes", "repeats of u16", "repeats of u32"][width / 2]);
                let tree = match &code {
                    Some(Code::Symbols(tree)) => Some(tree),
                    _ => require(width == 1, "a coded block has a table").map(|()| None)?,
                };
                require(
                    (original.len() - start).is_multiple_of(width),
                    "a block starts with a symbol",
                )?;
                let symbol =
                    |bytes: &[u8]| bytes.iter().rfold(0, |high, &byte| high << 8 | u64::from(byte));
                let mut symbols = Vec::from_iter(original[start..].chunks(width).map(symbol));
                let before = symbols.len();
                repeats::read_block(&mut cursor, tree, length / width, &mut symbols, seen)?;
                for symbol in &symbols[before..] {
                    original.extend(&symbol.to_le_bytes()[..width]);
                }
            }
            Type::Coded => {
                let tree = match &code {
                    Some(Code::Words(vocabulary)) => {
                        original.extend(vocabulary.read_block(
                            &mut cursor,
                            length,
                            history.as_mut(),
                            seen,
                        )?);
                        require(cursor.is_empty(), "a record takes exactly its size")?;
                        continue;
                    }
                    Some(Code::Numbers(table)) => {
                        original.extend(table.read_block(
                            &mut cursor,
                            length,
                            history.as_mut(),
                            seen,
                        )?);
                        require(cursor.is_empty(), "a record takes exactly its size")?;
                        continue;
                    }
                    Some(Code::Columns(table)) => {
                        original.extend(table.read_block(&mut cursor, length, seen)?);
                        require(cursor.is_empty(), "a record takes exactly its size")?;
                        continue;
                    }
                    Some(Code::Symbols(tree)) => tree,
                    None => {
                        seen.insert("a block under a shared table");
                        shared.ok_or("a coded block has a table")?
                    }
                };
                for symbol in tree.read_block(&mut cursor, length / width, seen)? {
                    original.extend(&symbol.to_le_bytes()[..width]);
                }
            }
            Type::Stored => {
                if !length.is_multiple_of(width) {
                    seen.insert("bytes left over");
                }
                original.extend(cursor.bytes(length)?);
            }
            Type::Run => original.extend(cursor.bytes(width)?.repeat(length / width)),
        }
        require(cursor.is_empty(), "a record takes exactly its size")?;
    }
    Ok(())
}

/// The original bytes of the blocks before the next table.
fn served_length(records: &[Record]) -> u64 {
    let blocks = records.iter().take_while(|record| record.form != Type::Table);
    blocks.map(|block| block.length).sum()
}
