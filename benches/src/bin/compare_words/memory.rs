//! The memory of streams, on the inputs that ask the most of it.

use std::io::{self, Read, Write};

use anyhow::{Result, ensure};
use fastrand::Rng;
use hc_benches::{Options, Table, Target, Verdict, figure, heap_use, mebibytes};
use hc_codec::{DecodeOptions, EncodeOptions, Reader, Symbols, Writer};

use crate::TEXT;

/// The most MiB on the heap while writing `input` to a stream, and while reading it back.
fn peaks(symbols: Symbols, input: &[u8]) -> Result<[f64; 2]> {
    // Stands for the file, so it is allocated before the counting starts.
    let mut frame = Vec::with_capacity(hc_codec::compress_bound(input.len()));
    let (written, writing) = heap_use(|| {
        let mut writer = Writer::new(&mut frame, EncodeOptions::new().symbols(symbols));
        writer.write_all(input)?;
        writer.finish().map(drop)
    });
    written?;
    let (read, reading) = heap_use(|| {
        let mut reader = Reader::new(&frame[..], DecodeOptions::new());
        let mut buffer = vec![0; 64 << 10];
        for piece in input.chunks(buffer.len()) {
            reader.read_exact(&mut buffer[..piece.len()])?;
            ensure!(buffer.starts_with(piece), "the stream differs from the input");
        }
        ensure!(io::copy(&mut reader, &mut io::sink())? == 0, "the stream is too long");
        Ok(())
    });
    read?;
    Ok([writing, reading].map(|used| mebibytes(used.peak)))
}

pub(crate) fn measure(options: &Options) -> Result<Vec<Verdict>> {
    let length = if options.is_quick() { 32 << 20 } else { 128 << 20 };
    let text: Vec<u8> = options.corpus().symbols(TEXT)?;
    let mut rng = Rng::with_seed(1);
    let mut inputs: [(&str, &mut dyn Iterator<Item = u8>); 4] = [
        (TEXT, &mut text.iter().copied().cycle()),
        ("no word twice", &mut (0_u64..).flat_map(|n| format!("{n:x} ").into_bytes())),
        ("a token in every byte", &mut b"a,b.".iter().copied().cycle()),
        ("noise", &mut std::iter::repeat_with(|| rng.u8(..))),
    ];
    let mut table =
        Table::new(["Most MiB on the heap", "Writing words", "Reading", "Writing auto", "Reading"]);
    let mut most = 0.0;
    for (name, bytes) in &mut inputs {
        let input: Vec<u8> = bytes.take(length).collect();
        let peaks = [peaks(Symbols::Words, &input)?, peaks(Symbols::Auto, &input)?].concat();
        most = peaks.iter().copied().fold(most, f64::max);
        table.row([name.to_string()].into_iter().chain(peaks.into_iter().map(figure)));
    }
    println!("### Memory of streams of words\n\n{table}");
    println!("Each stream is {} MiB long, and runs on one thread.\n", length >> 20);
    Ok(vec![Target::AtMost(512.0).judge("Memory, streaming", most, "MiB")])
}
