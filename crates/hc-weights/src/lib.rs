#![doc = include_str!("../README.md")]

mod census;
mod decimal;
mod entries;
mod error;
mod header;
mod json;
mod layouts;
mod marks;
mod names;
mod odd_rows;
mod options;
mod records;
mod splits;
mod table;
#[doc(hidden)]
pub mod text;
mod uniq;
mod verdict;

pub use self::decimal::Decimal;
use self::decimal::Mark;
use self::entries::Entries;
pub use self::entries::Weights;
pub use self::error::Error;
use self::error::Problem;
use self::options::Form;
pub use self::options::Options;
use self::text::Body;
use self::verdict::Claim;

/// The largest WEIGHTS file. Offsets into it fit in 32 bits, even once decoded to UTF-8.
pub const MAX_BYTES: u64 = 1 << 30;

/// The longest line of a list or a table. JSON may be all on one.
const MAX_LINE_BYTES: usize = 16 << 20;

/// Enough of a file for [`check_start`] to find a first line that is too long, even in UTF-16.
pub const START_BYTES: u64 = 2 * MAX_LINE_BYTES as u64 + 4;

/// Refuses data given in place of weights from its start alone: the rest may be endless.
///
/// # Errors
/// If it is not text, or a line is too long.
pub fn check_start(start: &[u8], options: &Options) -> Result<(), Error> {
    let text = text::decode_start(start, options.encoding)?;
    let body = Body::new(&text, options.skip_lines);
    if is_json(body, options) { Ok(()) } else { check_lines(body) }
}

/// Reads the weights in `bytes`, in time and memory linear in their size.
///
/// # Errors
/// If an entry is bad, or the file can be read in two ways. The message gives the way out.
pub fn parse(bytes: &[u8], options: &Options) -> Result<Weights, Error> {
    let decoded = text::decode(bytes, options.encoding)?;
    let body = Body::new(&decoded.text, options.skip_lines);
    let mut entries = Entries::new(options.decimal, Some(Mark::Point));
    let readings = if is_json(body, options) {
        json::read(body.after_comments(), options, &mut entries)?;
        entries.readings(Claim::default())
    } else {
        check_lines(body)?;
        if is_uniq(body, options) {
            uniq::read(body, &mut entries)?;
            entries.readings(Claim::default())
        } else {
            table::readings(body, options)
        }
    };
    let mut weights = verdict::decide(readings)?;
    odd_rows::settle(&mut weights, body, options.odd_rows)?;
    if decoded.is_guess {
        weights.note("not UTF-8, so read as Windows-1252; --encoding names another encoding");
    }
    Ok(weights)
}

fn check_lines(body: Body<'_>) -> Result<(), Error> {
    let long = body.lines().find(|(_, text)| text.len() > MAX_LINE_BYTES);
    long.map_or(Ok(()), |(line, _)| Err(Problem::LongLine(MAX_LINE_BYTES >> 20).at(line)))
}

fn is_json(body: Body<'_>, options: &Options) -> bool {
    let looks_so = || options.separator.is_none() && json::recognises(body.after_comments().text);
    options.input_format.map_or_else(looks_so, |form| form == Form::Json)
}

fn is_uniq(body: Body<'_>, options: &Options) -> bool {
    let is_table = options.separator.is_some()
        || options.weight_column.is_some()
        || options.spaced_digits.is_some()
        || options.symbol_column.as_ref().is_some_and(|column| column != "2");
    let looks_so = || !is_table && uniq::recognises(body);
    options.input_format.map_or_else(looks_so, |form| form == Form::Uniq)
}

#[cfg(test)]
mod tests;
