//! Inputs far larger than the caches: a second thread, and the memory of streams.

use std::io::{Read, Write};

use anyhow::{Result, ensure};
use hc_benches::{Hc, Table, Target, figure, heap_use, mebibytes};
use hc_codec::{DecodeOptions, EncodeOptions, Reader, Symbols, Writer};

use crate::Arguments;
use crate::heat::{Coder, Direction, Entrant, Heat};
use crate::report::{Grid, Report, Summary};

const LENGTH: usize = 256 << 20;
/// A stream is written and read in pieces of this many bytes.
const PIECE: usize = 64 << 10;

/// The file, over and over, to [`LENGTH`] bytes.
fn repeated(arguments: &Arguments, file: &str) -> Result<Vec<u8>> {
    let bytes: Vec<u8> = arguments.options.corpus().symbols(file)?;
    ensure!(!bytes.is_empty(), "{file} is empty");
    let mut long = bytes.repeat(LENGTH.div_ceil(bytes.len()));
    long.truncate(LENGTH);
    Ok(long)
}

pub(crate) fn threads(arguments: &Arguments, report: &mut Report) -> Result<()> {
    let kernel = arguments.best_kernel();
    let (one, two) = (Coder::Hc(kernel), Coder::HcTwoThreads);
    let entrants: Vec<Entrant<u8>> =
        vec![(one, Box::new(Hc::new(kernel))), (two, Box::new(Hc::on_threads(kernel, 2)))];
    let heats = [Heat::run(arguments, "kjv.txt", &repeated(arguments, "kjv.txt")?, entrants)?];
    report.text("### Two threads");
    report.text("The file is repeated to 256 MiB, in memory.");
    for direction in [Direction::Decode, Direction::Encode] {
        let mut grid = Grid::of_speeds(&heats, direction);
        let ratios = grid.row("*two ÷ one*", |heat| heat.speedup(two, &[one], direction));
        if direction == Direction::Encode {
            let what = "256 MiB, encode, two threads against one";
            report.judge(what, &ratios, Summary::Mean, Target::AtLeast(1.7));
        }
        report.grid(grid);
    }
    Ok(())
}

pub(crate) fn memory(arguments: &Arguments, report: &mut Report) -> Result<()> {
    let bytes = peaks(arguments, Symbols::U8, &repeated(arguments, "kjv.txt")?)?;
    let words = peaks(arguments, Symbols::U32, &repeated(arguments, "gcide-words.u32")?)?;
    let distinct = peaks(arguments, Symbols::U32, &half_distinct())?;

    let mut table = Table::new(["Most MiB on the heap", "Writing", "Reading"]);
    for (name, [writing, reading]) in
        [("kjv.txt", bytes), ("gcide-words.u32", words), ("u32, half of them distinct", distinct)]
    {
        table.row([name.to_owned(), figure(writing), figure(reading)]);
    }
    let most = |peaks: &[[f64; 2]]| peaks.iter().flatten().copied().fold(0.0, f64::max);
    report.verdict(Target::AtMost(64.0).judge("Memory, streaming bytes", most(&[bytes]), "MiB"));
    report.verdict(Target::AtMost(512.0).judge(
        "Memory, streaming u32",
        most(&[words, distinct]),
        "MiB",
    ));
    report.text("### Memory of streams");
    report.text("Each stream is 256 MiB long, and runs on two threads.");
    report.text(table.to_string().trim_end());
    Ok(())
}

/// Every other symbol is new and the rest are 0: a huge alphabet that is still worth a table.
fn half_distinct() -> Vec<u8> {
    const ODD: u32 = 0x9e37_79b1;
    (0..LENGTH as u32 / 8)
        .flat_map(|index| u64::from(index.wrapping_mul(ODD)).to_le_bytes())
        .collect()
}

/// The most MiB on the heap while writing `input` to a stream, and while reading it back.
fn peaks(arguments: &Arguments, symbols: Symbols, input: &[u8]) -> Result<[f64; 2]> {
    let kernel = arguments.best_kernel();
    // Stands for the file, so it is allocated before the counting starts.
    let mut frame = Vec::with_capacity(2 * input.len());
    let (written, writing) = heap_use(|| {
        let options = EncodeOptions::new().symbols(symbols).kernel(kernel).threads(2);
        let mut writer = Writer::new(&mut frame, options);
        input.chunks(PIECE).try_for_each(|piece| writer.write_all(piece))?;
        writer.finish()?;
        anyhow::Ok(())
    });
    written?;
    let mut buffer = vec![0; PIECE];
    let (read, reading) = heap_use(|| {
        let mut reader = Reader::new(&frame[..], DecodeOptions::new().kernel(kernel).threads(2));
        for piece in input.chunks(PIECE) {
            reader.read_exact(&mut buffer[..piece.len()])?;
            ensure!(buffer.starts_with(piece), "the stream differs from the input");
        }
        ensure!(reader.read(&mut buffer)? == 0, "the stream is longer than the input");
        Ok(())
    });
    read?;
    Ok([writing, reading].map(|used| mebibytes(used.peak)))
}
