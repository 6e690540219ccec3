//! Each job at a usual size and at ten times that: time and memory should grow as the job does.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::Arc;

use anyhow::{Result, ensure};
use hc_benches::{
    Report, discarding, figure, heap_use, mebibytes, milliseconds, repeated, shuffled, zipf,
};
use hc_codec::{Array, DecodeOptions, Dtype, EncodeOptions, Reader, SharedBase, Symbols};
use hc_core::{Huffman, LengthBuilder, LengthLimited};
use hc_forest::{Arity, Constraints, MaryCode};
use hc_pram::Parallel;
use hc_skeleton::OptimalSkeleton;
use hc_succinct::SuccinctCoder;

const GROWTH: usize = 10;
const USUAL_SYMBOLS: usize = 500_000;

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.table(
        "Ten times the size",
        "Frames are streamed on one thread. A file with `as` is repeated. The others are a tenth of a \
         file and then all of it, so there the repeats reach further too. Builders get 500,000 and \
         5,000,000 shuffled Zipf weights. Each job starts from nothing, so the larger size also pays \
         for fresh pages and for leaving the caches.",
        "Job | ms | Ten times the size | Growth | MiB | Ten times the size | Growth",
    );
    for (file, symbols) in [
        ("kjv.txt", Symbols::U8),
        ("kjv.txt", Symbols::Words),
        ("gcide-gpt2.u16", Symbols::U16),
        ("gcide-words.u32", Symbols::U32),
    ] {
        let (usual, options) =
            (report.corpus.symbols(file)?, EncodeOptions::new().symbols(symbols));
        let inputs = [1, GROWTH].map(|times| (usual.repeat(times), options.clone()));
        codec(report, &format!("{file} as {symbols}"), inputs)?;
    }
    let records: Vec<u8> = report.corpus.symbols("others/packages.jsonl")?;
    for level in [1, 3, 19] {
        let parts =
            [records.len() / GROWTH, records.len()].map(|length| records[..length].to_vec());
        let inputs = parts.map(|part| (part, auto().level(level)));
        codec(report, &format!("packages.jsonl at level {level}"), inputs)?;
    }
    many_parts(report)?;
    chains(report)?;
    builders(report)
}

fn auto() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

fn codec(report: &mut Report, name: &str, inputs: [(Vec<u8>, EncodeOptions); 2]) -> Result<()> {
    // The frames stand for files, so they are allocated before the counting starts.
    let jobs = inputs.map(|(input, options)| {
        (RefCell::new(Vec::with_capacity(2 * input.len())), input, options)
    });
    measure(report, &format!("compress {name}"), &jobs, |(frame, input, options)| {
        let frame = &mut *frame.borrow_mut();
        frame.clear();
        let mut writer = hc_tensor::Writer::new(frame, options.clone(), None);
        writer.write_all(input)?;
        Ok(writer.finish().map(drop)?)
    })?;
    for (frame, input, _) in &jobs {
        ensure!(hc_codec::decompress::<u8>(&frame.borrow())? == *input, "{name} did not come back");
    }
    measure(report, "decompress it", &jobs, |(frame, ..)| {
        drain(&frame.borrow(), DecodeOptions::new())
    })?;
    Ok(())
}

fn drain(frame: &[u8], options: DecodeOptions) -> Result<u64> {
    Ok(io::copy(&mut Reader::new(frame, options), &mut io::sink())?)
}

/// Records of many fields, and many arrays with a header each.
fn many_parts(report: &mut Report) -> Result<()> {
    let tokens: Vec<u8> = report.corpus.symbols("gcide-gpt2.u16")?;
    let records = |fields: usize| -> Result<_> {
        let record = "uint16,int32,".repeat(fields / 2).parse()?;
        Ok((repeated(&tokens, 3 * fields * 2000), auto().describe(record)))
    };
    codec(report, "2,000 records of 400 fields", [records(400)?, records(400 * GROWTH)?])?;

    let header = "{'descr': '<u2', 'fortran_order': False, 'shape': (2048,)}\n";
    let npy =
        |data| [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat();
    let joined =
        |count| Vec::from_iter(tokens.chunks_exact(4096).cycle().take(count).flat_map(npy));
    codec(
        report,
        "2,000 joined .npy files",
        [2000, 2000 * GROWTH].map(|count| (joined(count), auto())),
    )
}

/// Each link holds the arrays of its base in another order, which is the worst for a chain.
fn chains(report: &mut Report) -> Result<()> {
    const SIZE: usize = 32 << 10;
    const LINKS: usize = 12;
    let mut last = repeated(&report.corpus.symbols::<u8>("gcide-gpt2.u16")?, 4 << 20);
    let mut frames = vec![Arc::new(hc_codec::compress(&last))];
    for step in 0..LINKS * GROWTH {
        let mut starts = Vec::from_iter((0..last.len()).step_by(SIZE));
        fastrand::Rng::with_seed(step as u64).shuffle(&mut starts);
        let arrays = starts.iter().zip((0..).step_by(SIZE)).map(|(&start, at)| {
            Array::new(at..at + SIZE as u64, Dtype::U16).base_offset(start as u64)
        });
        let next = Vec::from_iter(starts.iter().flat_map(|&start| &last[start..][..SIZE]).copied());
        let options = EncodeOptions::new().arrays(arrays).base(Arc::new(last));
        frames.push(Arc::new(hc_tensor::compress(&next[..], Vec::new(), options, None)?));
        last = next;
    }
    let name = format!("decompress 4 MiB through {LINKS} bases, shuffled at each");
    measure(report, &name, &[LINKS, LINKS * GROWTH], |&links| {
        let bases = frames[..links].iter().rev().map(|frame| (String::new(), Arc::clone(frame)));
        let chain = SharedBase::chain(bases, &DecodeOptions::new())?;
        drain(&frames[links], DecodeOptions::new().shared_base(&chain))
    })?;
    Ok(())
}

fn builders(report: &mut Report) -> Result<()> {
    let lists = [USUAL_SYMBOLS, GROWTH * USUAL_SYMBOLS]
        .map(|symbols| shuffled(zipf(symbols, 1000 * symbols as u64)));
    let lengths = measure(report, "Huffman's lengths", &lists, |list| Ok(Huffman.lengths(list)?))?;
    measure(report, "limited to ⌈lg n⌉ + 1 bits", &lists, |list| {
        Ok(LengthLimited::new(list.len().ilog2() as u8 + 2).lengths(list)?)
    })?;
    measure(report, "optimal skeleton", &lists, |list| Ok(OptimalSkeleton::new().lengths(list)?))?;
    measure(report, "in parallel", &lists, |list| Ok(Parallel::new().lengths(list)?))?;
    measure(report, "arity 256", &lists, |list| Ok(MaryCode::optimal(Arity::BYTE, list)?))?;
    measure(report, "with headroom", &lists, |list| {
        Ok(Constraints::new().reserve(8).lengths(list)?)
    })?;
    measure(report, "succinct coder", &lengths, |lengths| Ok(SuccinctCoder::new(lengths)?))?;
    Ok(())
}

/// Adds a row for `job` on the two `inputs`, and returns its results.
fn measure<I, O>(
    report: &mut Report,
    name: &str,
    [usual, large]: &[I; 2],
    job: impl Fn(&I) -> Result<O>,
) -> Result<[O; 2]> {
    let [(first, usual_heap), (second, large_heap)] =
        [usual, large].map(|input| heap_use(|| job(input)));
    let results = [first?, second?];
    let times = report.timer.race([&mut discarding(|| job(usual)), &mut discarding(|| job(large))]);
    let cells = |[usual, large]: [f64; 2]| {
        [figure(usual), figure(large), format!("{} ×", figure(large / usual))]
    };
    let peaks = [usual_heap.peak, large_heap.peak].map(mebibytes);
    report.row(&[&name, &cells(times.map(milliseconds)), &cells(peaks)]);
    Ok(results)
}
