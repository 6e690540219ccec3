//! The speed of the decoders on a serial stream.

use anyhow::{Result, ensure};
use hc_benches::peers::MinimumRedundancy;
use hc_benches::{
    Codec, Options, Table, Target, Timer, Verdict, figure, grouped, millions_per_second, sample,
};
use hc_core::{
    BitOrder, BitReader, BitWriter, Code, Decode, Encode, Huffman, LengthBuilder, Padding, Symbol,
    TableDecoder,
};
use hc_skeleton::{Shape, SkeletonCode, SkeletonDecoder};

/// Long enough that the branch predictor cannot learn a message.
const MESSAGE_LENGTH: usize = 1 << 20;

const DECODERS: [&str; 9] = [
    "minimum_redundancy",
    "TableDecoder",
    "Full tree, by bit",
    "sk, by bit",
    "sk2, by bit",
    "Optimal, by bit",
    "sk",
    "sk2",
    "Optimal",
];
/// How many of those, at the end, are decoders as `SkeletonDecoder::new` builds them.
const DEFAULT_DECODERS: usize = 3;

type Contestant<'a, S> = Box<dyn FnMut(&mut [S]) -> Result<()> + 'a>;

fn contestant<'a, S: Symbol>(decoder: impl Decode + 'a, stream: &'a [u8]) -> Contestant<'a, S> {
    Box::new(move |symbols| {
        Ok(decoder.decode_into(&mut BitReader::new(stream, BitOrder::MsbFirst), symbols)?)
    })
}

fn encoded(code: &impl Encode, message: &[impl Symbol]) -> Result<Vec<u8>> {
    let mut writer = BitWriter::new(BitOrder::MsbFirst);
    code.encode(message, &mut writer)?;
    Ok(writer.finish(Padding::Zeros))
}

/// Million symbols a second for each of [`DECODERS`].
fn speeds<S>(timer: Timer, weights: &[u64], message: &[S]) -> Result<Vec<f64>>
where
    S: Symbol + Into<u32> + TryFrom<usize>,
{
    let huffman = Huffman.lengths(weights)?;
    let optimal = SkeletonCode::optimal(weights)?;
    let canonical_stream = encoded(&Code::canonical(&huffman)?, message)?;
    let optimal_stream = encoded(&optimal, message)?;
    let mut peer = MinimumRedundancy::default();
    peer.encode(message)?;

    let mut contestants: Vec<Contestant<S>> = vec![Box::new(|symbols| peer.decode(symbols))];
    contestants.push(contestant(TableDecoder::canonical(&huffman)?, &canonical_stream));
    let trees = [
        (Shape::Full, &huffman, &canonical_stream),
        (Shape::Sk, &huffman, &canonical_stream),
        (Shape::Sk2, &huffman, &canonical_stream),
        (Shape::Smallest, optimal.lengths(), &optimal_stream),
    ];
    for (shape, lengths, stream) in trees {
        contestants.push(contestant(SkeletonDecoder::with_table_bits(lengths, shape, 0)?, stream));
    }
    for &(shape, lengths, stream) in &trees[1..] {
        contestants.push(contestant(SkeletonDecoder::new(lengths, shape)?, stream));
    }

    let mut outputs = Vec::from_iter(DECODERS.map(|_| (Ok(()), vec![S::default(); message.len()])));
    let runs = contestants.iter_mut().zip(&mut outputs);
    let times = timer.race_all(&mut Vec::from_iter(
        runs.map(|(decode, (outcome, symbols))| move || *outcome = decode(symbols)),
    ));
    for (name, (outcome, symbols)) in DECODERS.into_iter().zip(outputs) {
        outcome?;
        ensure!(symbols == message, "{name} decoded other symbols");
    }
    Ok(times.into_iter().map(|time| millions_per_second(message.len(), time)).collect())
}

/// [`speeds`] on the beginning of a file, with the code for all of it.
fn speeds_on_file<S>(timer: Timer, file: &[S]) -> Result<Vec<f64>>
where
    S: Symbol + Into<u32> + TryFrom<usize>,
{
    let indices = file.iter().map(|&symbol| Into::<u32>::into(symbol) as usize);
    let mut weights = vec![0; indices.clone().max().map_or(0, |last| last + 1)];
    indices.for_each(|index| weights[index] += 1);
    speeds(timer, &weights, &file[..file.len().min(MESSAGE_LENGTH)])
}

pub(crate) fn report(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    let mut table = Table::new(["Input"].into_iter().chain(DECODERS));
    for (name, weights) in crate::sources(options, &crate::klein::SOURCES)? {
        let speeds = speeds(options.timer(), &weights, &sample(&weights, MESSAGE_LENGTH))?;
        table.row([name.to_owned()].into_iter().chain(speeds.into_iter().map(figure)));
    }
    for name in ["kjv.txt", "gcide-words.u32"].into_iter().filter(|name| options.selects(name)) {
        let speeds = if name.ends_with(".u32") {
            speeds_on_file(options.timer(), &options.corpus().symbols::<u32>(name)?)?
        } else {
            speeds_on_file(options.timer(), &options.corpus().symbols::<u8>(name)?)?
        };
        let slowest = speeds.iter().rev().take(DEFAULT_DECODERS).copied().fold(f64::MAX, f64::min);
        let what = format!("{name}: the slowest of sk, sk2 and optimal against minimum_redundancy");
        verdicts.push(Target::AtLeast(3.0).judge(what, slowest / speeds[0], "×"));
        table.row([name.to_owned()].into_iter().chain(speeds.into_iter().map(figure)));
    }
    if !table.is_empty() {
        println!(
            "### Decoding with skeleton trees\n\n\
             Million symbols a second, on a serial stream of {} symbols that are drawn from the \
             weights or begin the file. \"By bit\" is the walk as Klein gives it; the last three \
             columns are the default, which takes the first 10 steps from a table, and short \
             codewords in bursts. \
             `TableDecoder` is hc-core's. Our codes cover the whole alphabet, and \
             minimum_redundancy's only the symbols in the stream.\n\n{table}",
            grouped(MESSAGE_LENGTH)
        );
    }
    Ok(())
}
