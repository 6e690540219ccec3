//! Typed files, WEIGHTS and BOOKs alike: from bytes to numbered lines of text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes are not text. The way out depends on what they were meant to be.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Binary,
    Workbook,
    Malformed { encoding: &'static str, line: u32 },
}

#[derive(Debug)]
pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The bytes are not Unicode, and Windows-1252 is only the likeliest code page.
    pub is_guess: bool,
}

pub(crate) fn encoding_named(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or("not a known text encoding")
}

/// Decodes by the byte-order mark, else as `chosen`, else by what the bytes look like.
pub fn decode<'a>(
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
) -> Result<Decoded<'a>, Fault> {
    let (encoding, bytes) = identify(bytes, chosen)?;
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Ok(Decoded { text, is_guess: chosen.is_none() && encoding == WINDOWS_1252 }),
        None => Err(Fault::Malformed {
            encoding: encoding.name(),
            line: malformed_line(bytes, encoding),
        }),
    }
}

/// As [`decode`], for bytes that may stop in the middle of a character.
pub fn decode_start<'a>(
    start: &'a [u8],
    chosen: Option<&'static Encoding>,
) -> Result<Cow<'a, str>, Fault> {
    let (encoding, start) = identify(start, chosen)?;
    Ok(encoding.decode_without_bom_handling(start).0)
}

/// The encoding, and the bytes after its mark.
fn identify<'a>(
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
) -> Result<(&'static Encoding, &'a [u8]), Fault> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Fault::Workbook);
    }
    let (encoding, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, bom_length)) => (encoding, &bytes[bom_length..]),
        None => (chosen.unwrap_or_else(|| guess(bytes)), bytes),
    };
    if is_binary(&encoding.decode_without_bom_handling(&bytes[..bytes.len().min(4096)]).0) {
        return Err(Fault::Binary);
    }
    Ok((encoding, bytes))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        // A legacy code page hardly ever spells a UTF-8 sequence, so one is taken as proof.
        _ if bytes.is_ascii() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => {
            UTF_8
        }
        _ => WINDOWS_1252,
    }
}

/// Symbols may be control characters, but a table of them still starts with digits and separators.
fn is_binary(text: &str) -> bool {
    // DEL and the C1 controls do not count: JSON may hold them unescaped.
    let is_control = |c: &char| *c < ' ' && !c.is_whitespace() && *c != '\x1b';
    let is_header = text.starts_with("symbol,") || text.starts_with("\"symbol\",");
    let start = || text.chars().take(1024);
    let controls = start().filter(is_control).count();
    !is_header && controls > 2 && controls > start().filter(char::is_ascii_digit).count()
}

fn malformed_line(bytes: &[u8], encoding: &'static Encoding) -> u32 {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut valid = String::with_capacity(room.unwrap_or(0));
    _ = decoder.decode_to_string_without_replacement(bytes, &mut valid, true);
    1 + line_ends(&valid)
}

/// Counts LF, CRLF and lone CR.
pub(crate) fn line_ends(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let ends_line = |at: usize| match bytes[at] {
        b'\r' => bytes.get(at + 1) != Some(&b'\n'),
        byte => byte == b'\n',
    };
    (0..bytes.len()).filter(|&at| ends_line(at)).count() as u32
}

/// Text that knows the number of its first line.
#[derive(Clone, Copy, Debug)]
pub struct Body<'a> {
    pub text: &'a str,
    pub line: u32,
}

impl<'a> Body<'a> {
    /// Leaves out `skip` lines, and a Markdown code fence around the rest.
    pub fn new(text: &'a str, skip: usize) -> Self {
        let mut body = Self { text, line: 1 };
        for _ in (0..skip).map_while(|_| body.next_line()) {}
        let mut inside = body;
        if body.text.starts_with("```")
            && inside.next_line().is_some()
            && let Some(text) = inside.text.trim_end().strip_suffix("```")
            && text.ends_with(['\n', '\r'])
        {
            return Self { text, ..inside };
        }
        body
    }

    /// Takes one line off the front, and returns its number and its text.
    pub(crate) fn next_line(&mut self) -> Option<(u32, &'a str)> {
        if self.text.is_empty() {
            return None;
        }
        let end = self.text.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
        let (line, rest) = self.text.split_at(end.unwrap_or(self.text.len()));
        self.text = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or_default();
        self.line += 1;
        Some((self.line - 1, line))
    }

    /// Leaves out the `// comments` that people put above JSON.
    pub fn after_comments(mut self) -> Self {
        while self.text.trim_start().starts_with("//") {
            self.next_line();
        }
        self
    }

    /// The numbered lines that are not blank.
    pub(crate) fn lines(mut self) -> impl Iterator<Item = (u32, &'a str)> {
        std::iter::from_fn(move || self.next_line()).filter(|(_, text)| !text.trim().is_empty())
    }
}
