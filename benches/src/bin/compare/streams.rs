//! The memory that a stream takes.

use std::io::{Read, Write};

use anyhow::{Result, ensure};
use hc_benches::heap_use;
use hc_codec::{DecodeOptions, EncodeOptions, Reader, Symbols, Writer};

/// A stream is written and read in pieces of this many bytes.
const PIECE: usize = 64 << 10;

/// The most bytes on the heap while writing `input` to a stream, and while reading it back.
pub(crate) fn peaks(symbols: Symbols, threads: usize, input: &[u8]) -> Result<[usize; 2]> {
    // They stand for the files, so they are allocated before the counting starts.
    let mut frame = Vec::with_capacity(hc_codec::compress_bound(input.len()));
    let mut buffer = vec![0; PIECE];
    let (written, writing) = heap_use(|| {
        let mut writer =
            Writer::new(&mut frame, EncodeOptions::new().symbols(symbols).threads(threads));
        input.chunks(PIECE).try_for_each(|piece| writer.write_all(piece))?;
        writer.finish().map(drop)
    });
    written?;
    let (read, reading) = heap_use(|| {
        let mut reader = Reader::new(&frame[..], DecodeOptions::new().threads(threads));
        for piece in input.chunks(PIECE) {
            reader.read_exact(&mut buffer[..piece.len()])?;
            ensure!(buffer.starts_with(piece), "the stream differs from the input");
        }
        ensure!(reader.read(&mut buffer)? == 0, "the stream is longer than the input");
        Ok(())
    });
    read?;
    Ok([writing, reading].map(|used| used.peak))
}
