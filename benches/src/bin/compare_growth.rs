//! Each job at a usual size and at ten times that: time and memory should grow as the job does.

use std::hint::black_box;
use std::io::{self, Write};

use anyhow::{Result, ensure};
use clap::Parser;
use hc_benches::{Options, Table, figure, heap_use, mebibytes, milliseconds, shuffled, zipf};
use hc_codec::{DecodeOptions, EncodeOptions, Reader, Symbols, Writer};
use hc_core::{Huffman, LengthBuilder, LengthLimited};
use hc_forest::{Arity, Constraints, MaryCode};
use hc_pram::Parallel;
use hc_skeleton::OptimalSkeleton;
use hc_succinct::SuccinctCoder;

const GROWTH: usize = 10;
const USUAL_SYMBOLS: usize = 500_000;

struct Growth {
    options: Options,
    table: Table,
}

fn main() -> Result<()> {
    let header =
        ["Job", "ms", "Ten times the size", "Growth", "MiB", "Ten times the size", "Growth"];
    let mut growth = Growth { options: Options::parse(), table: Table::new(header) };
    growth.codec("kjv.txt", Symbols::U8)?;
    growth.codec("kjv.txt", Symbols::Words)?;
    growth.codec("gcide-gpt2.u16", Symbols::U16)?;
    growth.codec("gcide-words.u32", Symbols::U32)?;
    growth.builders()?;
    println!(
        "Files are repeated, and streamed on one thread. Builders get 500,000 and 5,000,000 shuffled \
         Zipf weights. Each job starts from nothing, so the larger size also pays for fresh pages \
         and for leaving the caches.\n\n{}",
        growth.table
    );
    Ok(())
}

fn write_frame(input: &[u8], options: EncodeOptions, out: impl Write) -> Result<()> {
    let mut writer = Writer::new(out, options);
    writer.write_all(input)?;
    writer.finish()?;
    Ok(())
}

impl Growth {
    fn codec(&mut self, file: &str, symbols: Symbols) -> Result<()> {
        let usual: Vec<u8> = self.options.corpus().symbols(file)?;
        let inputs = [usual.clone(), usual.repeat(GROWTH)];
        let options = EncodeOptions::new().symbols(symbols);
        let mut frames = [Vec::new(), Vec::new()];
        for (input, frame) in inputs.iter().zip(&mut frames) {
            write_frame(input, options.clone(), &mut *frame)?;
            ensure!(hc_codec::decompress::<u8>(frame)? == *input, "{file} did not come back");
        }
        self.measure(&format!("compress {file} as {symbols}"), &inputs, |input| {
            write_frame(input, options.clone(), io::sink())
        })?;
        self.measure("decompress it", &frames, |frame| {
            Ok(io::copy(&mut Reader::new(&frame[..], DecodeOptions::new()), &mut io::sink())?)
        })?;
        Ok(())
    }

    fn builders(&mut self) -> Result<()> {
        let lists = [USUAL_SYMBOLS, GROWTH * USUAL_SYMBOLS]
            .map(|symbols| shuffled(zipf(symbols, 1000 * symbols as u64)));
        let lengths =
            self.measure("Huffman's lengths", &lists, |list| Ok(Huffman.lengths(list)?))?;
        self.measure("limited to ⌈lg n⌉ + 1 bits", &lists, |list| {
            Ok(LengthLimited::new(list.len().ilog2() as u8 + 2).lengths(list)?)
        })?;
        self.measure("optimal skeleton", &lists, |list| Ok(OptimalSkeleton::new().lengths(list)?))?;
        self.measure("in parallel", &lists, |list| Ok(Parallel::new().lengths(list)?))?;
        self.measure("arity 256", &lists, |list| Ok(MaryCode::optimal(Arity::BYTE, list)?))?;
        self.measure("with headroom", &lists, |list| {
            Ok(Constraints::new().reserve(8).lengths(list)?)
        })?;
        self.measure("succinct coder", &lengths, |lengths| Ok(SuccinctCoder::new(lengths)?))?;
        Ok(())
    }

    /// Adds a row for `job` on the two `inputs`, and returns its results.
    fn measure<I, O>(
        &mut self,
        name: &str,
        [usual, large]: &[I; 2],
        job: impl Fn(&I) -> Result<O>,
    ) -> Result<[O; 2]> {
        let [(first, usual_heap), (second, large_heap)] =
            [usual, large].map(|input| heap_use(|| job(input)));
        let results = [first?, second?];
        let times = self.options.timer().race([&mut || drop(black_box(job(usual))), &mut || {
            drop(black_box(job(large)));
        }]);
        let cells = |[usual, large]: [f64; 2]| {
            [figure(usual), figure(large), format!("{} ×", figure(large / usual))]
        };
        let times = cells(times.map(milliseconds));
        let peaks = cells([usual_heap.peak, large_heap.peak].map(mebibytes));
        self.table.row([name.to_owned()].into_iter().chain(times).chain(peaks));
        Ok(results)
    }
}
