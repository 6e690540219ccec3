//! Short passages at random places, from a reader that is already open.

use std::io::{Cursor, Read};

use anyhow::{Result, ensure};
use fastrand::Rng;
use hc_benches::Target::AtMost;
use hc_benches::{Options, Table, Verdict, figure, milliseconds};
use hc_codec::{DecodeOptions, Decoder, SeekableReader, Symbols};

use crate::{TEXT, frame};

const PASSAGE: usize = 200;
/// The passages of one timing. Each timing draws new places.
const PASSAGES: u32 = 1000;

struct Library<'a> {
    text: &'a [u8],
    reader: SeekableReader<Cursor<&'a [u8]>>,
    rng: Rng,
    is_right: bool,
}

impl<'a> Library<'a> {
    /// Passages are drawn from `text`, with which the original of `frame` starts.
    fn open(text: &'a [u8], frame: &'a [u8]) -> Result<Self> {
        ensure!(text.len() > PASSAGE, "{TEXT} is too short");
        let reader = SeekableReader::new(Cursor::new(frame), DecodeOptions::new())?;
        Ok(Self { text, reader, rng: Rng::with_seed(1), is_right: true })
    }

    /// Comparing with the text would add a cache miss of the benchmark's own, so timed reads do not.
    fn read_passages(&mut self, compare: bool) {
        let mut passage = [0; PASSAGE];
        for _ in 0..PASSAGES {
            let start = self.rng.usize(..self.text.len() - PASSAGE);
            let range = self.reader.range(start as u64..(start + PASSAGE) as u64);
            self.is_right &= range.is_ok_and(|mut range| range.read_exact(&mut passage).is_ok())
                && (!compare || self.text[start..].starts_with(&passage));
        }
    }
}

pub(crate) fn measure(options: &Options) -> Result<Vec<Verdict>> {
    let text: Vec<u8> = options.corpus().symbols(TEXT)?;
    let long_text = text.repeat(10);
    let (short_frame, long_frame) =
        (frame(Symbols::Words, &text)?, frame(Symbols::Words, &long_text)?);
    let mut libraries = [
        Library::open(&text, &short_frame)?,
        Library::open(&long_text, &long_frame)?,
        Library::open(&text, &long_frame)?,
    ];
    libraries.iter_mut().for_each(|library| library.read_passages(true));
    let (mut decoder, mut out) = (Decoder::default(), vec![0; text.len()]);
    let [short, long, tenth] = &mut libraries;
    let [whole, passages @ ..] = options.timer().race([
        &mut || drop(decoder.decompress_into(&short_frame, &mut out)),
        &mut || short.read_passages(false),
        &mut || long.read_passages(false),
        &mut || tenth.read_passages(false),
    ]);
    let is_right = out == text && libraries.iter().all(|library| library.is_right);
    ensure!(is_right, "what was read differs from the text");

    let microseconds = |time| 1e3 * milliseconds(time);
    let whole = microseconds(whole);
    let [in_short, in_long, in_tenth] = passages.map(|time| microseconds(time / PASSAGES));
    let mut table = Table::new(["To read", "Microseconds"]);
    table.row([format!("all of {TEXT}"), figure(whole)]);
    table.row([format!("{PASSAGE} bytes of it"), figure(in_short)]);
    table.row([format!("{PASSAGE} bytes of it repeated ten times"), figure(in_long)]);
    table.row([format!("{PASSAGE} bytes of the first tenth of that"), figure(in_tenth)]);
    println!("### A passage at a random place\n\n{table}");
    println!(
        "The reader is open and has met its tables, and the frame is in memory. The last two rows \
         do the same work in the same frame: they differ by what stays in the CPU's caches.\n"
    );
    Ok(vec![
        AtMost(1.0).judge("A passage, against decoding it all", 100.0 * in_short / whole, "%"),
        AtMost(1.0).judge("A passage, time in a text ten times as long", in_long / in_short, "×"),
    ])
}
