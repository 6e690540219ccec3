//! Space against time on a stream of words.

use std::cmp::Reverse;

use anyhow::{Result, ensure};
use constriction::symbol::huffman::{DecoderHuffmanTree, EncoderHuffmanTree};
use constriction::symbol::{ReadBitStream, StackCoder};
use hc_benches::Target::AtLeast;
use hc_benches::peers::MinimumRedundancy;
use hc_benches::{
    Chart, Codec, Entrant, Report, Serial, entrant, heap_use, millions_per_second, race, shuffled,
    weights_of,
};
use hc_core::{Code, Decode, Encode, Huffman, LengthBuilder, Lengths, TableDecoder};
use hc_skeleton::{Shape, SkeletonDecoder};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, GuidedScan, Scan, TrimmedFusion};
use hc_succinct::{Arity, Options, SortedCoder, SuccinctCoder};

const WORDS: &str = "gcide-words.u32";

/// An entrant, the bytes of its tables that decode, and of those that only encode.
type Contestant = (Entrant<'static, u32>, [usize; 2]);

/// What `build` returns, and all the bytes that it takes.
fn weighed<T>(build: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
    let (value, heap) = heap_use(build);
    Ok((value?, size_of::<T>() + heap.retained))
}

/// One of our coders that works both ways.
fn two_way<C>(name: &str, build: impl FnOnce() -> Result<C>) -> Result<Contestant>
where
    C: Encode + Decode + Clone + 'static,
{
    let (coder, size) = weighed(build)?;
    Ok((entrant(name, Serial::new(coder.clone(), coder)), [size, 0]))
}

/// One of our decoders, with the plain table that encodes for it.
fn with_table<D>(
    name: &str,
    lengths: &Lengths,
    build: impl FnOnce() -> Result<D>,
) -> Result<Contestant>
where
    D: Decode + 'static,
{
    let (encoder, decoder) = (weighed(|| Ok(Code::canonical(lengths)?))?, weighed(build)?);
    Ok((entrant(name, Serial::new(encoder.0, decoder.0)), [decoder.1, encoder.1]))
}

fn minimum_redundancy(weights: &[u64]) -> Result<Contestant> {
    let peer = MinimumRedundancy::with_weights(weights)?;
    let sizes = peer.table_sizes();
    Ok((entrant("minimum_redundancy", peer), sizes))
}

fn constriction(weights: &[u64]) -> Result<Contestant> {
    let encoder = weighed(|| Ok(EncoderHuffmanTree::from_probabilities::<u64, _>(weights)))?;
    let decoder = weighed(|| Ok(DecoderHuffmanTree::from_probabilities::<u64, _>(weights)))?;
    let peer = Constriction { encoder: encoder.0, decoder: decoder.0, stack: StackCoder::new() };
    Ok((entrant("constriction", peer), [decoder.1, encoder.1]))
}

fn shuffled_contestants(weights: &[u64], lengths: &Lengths) -> Result<Vec<Contestant>> {
    let succinct =
        |name, options| two_way(name, || Ok(SuccinctCoder::with_options(lengths, options)?));
    let skeleton =
        |name, shape| with_table(name, lengths, || Ok(SkeletonDecoder::new(lengths, shape)?));
    Ok(vec![
        succinct("hc succinct", Options::new())?,
        minimum_redundancy(weights)?,
        constriction(weights)?,
        two_way("hc succinct, Theorem 1.1", || {
            Ok(SuccinctCoder::new(lengths)?.with_finder::<TrimmedFusion>())
        })?,
        succinct("hc succinct, compact", Options::new().compact())?,
        succinct("hc succinct, arity 4", Options::new().arity(Arity::Four))?,
        succinct("hc succinct, arity 2", Options::new().arity(Arity::Two))?,
        succinct("hc succinct, large table", Options::new().common_symbols(lengths.len() / 16))?,
        succinct("hc succinct, no table", Options::new().common_symbols(0))?,
        with_table("hc table", lengths, || Ok(TableDecoder::canonical(lengths)?))?,
        skeleton("hc sk2-tree", Shape::Sk2)?,
    ])
}

fn sorted_contestants(weights: &[u64], lengths: &Lengths) -> Result<Vec<Contestant>> {
    let sorted = || SortedCoder::new(lengths.q_source());
    Ok(vec![
        two_way("hc sorted", || Ok(sorted()?.with_finder::<GuidedScan>()))?,
        minimum_redundancy(weights)?,
        two_way("branch-free scan", || Ok(sorted()?.with_finder::<Scan>()))?,
        two_way("exponential search", || Ok(sorted()?.with_finder::<ExponentialSearch>()))?,
        two_way("one fusion tree", || Ok(sorted()?.with_finder::<FusionSearch>()))?,
        two_way("trimmed fusion trees", || Ok(sorted()?.with_finder::<TrimmedFusion>()))?,
    ])
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    if !report.selects(WORDS) {
        return Ok(());
    }
    let mut text: Vec<u32> = report.corpus.symbols(WORDS)?;
    text.truncate(if report.is_quick { 1 << 20 } else { usize::MAX });
    let weights = weights_of(&text);
    let mut order = Vec::from_iter((0..weights.len()).filter(|&symbol| weights[symbol] > 0));
    let header = "Coder | Space to decode | Space for both | Encode | Decode";

    report.table(
        "Space against time",
        "gcide-words.u32 with its words numbered at random, as one stream, with the tables built \
         beforehand. Space is in bits for each symbol of the alphabet, speed in million symbols a \
         second. \"Large table\" keeps one symbol in 16 in the table of common symbols, and \"no \
         table\" none.",
        header,
    );
    let rows = measure(report, &text, &shuffled(order.clone()), shuffled_contestants)?;
    let ratio = |peer: usize, column: usize| rows[0].1[column] / rows[peer].1[column];
    report.judge("Shuffled: decode, × minimum_redundancy", AtLeast(1.0), ratio(1, 3));
    report.judge("Shuffled: encode, × constriction", AtLeast(1.0), ratio(2, 2));
    report.draw(&Chart {
        title: "Space against time: decoding the words of GCIDE",
        measures: "Bits of tables for each symbol of the alphabet | Million symbols a second",
        rows: rows.iter().map(|(name, row)| (name.as_str(), vec![row[0], row[3]])).collect(),
    })?;

    report.table(
        "Symbols numbered by frequency",
        "The same, with the sorted coder. Its default length finder is a guided scan; the last \
         rows are its other finders.",
        header,
    );
    order.sort_by_key(|&symbol| Reverse(weights[symbol]));
    let rows = measure(report, &text, &order, sorted_contestants)?;
    report.judge(
        "By frequency: decode, × minimum_redundancy",
        AtLeast(3.0),
        rows[0].1[3] / rows[1].1[3],
    );
    Ok(())
}

/// Races on `text` with each symbol numbered by its place in `order`; adds the rows and returns them.
fn measure(
    report: &mut Report,
    text: &[u32],
    order: &[usize],
    contestants: fn(&[u64], &Lengths) -> Result<Vec<Contestant>>,
) -> Result<Vec<(String, [f64; 4])>> {
    let mut numbers = vec![0; order.iter().max().map_or(0, |last| last + 1)];
    order.iter().zip(0_u32..).for_each(|(&symbol, number)| numbers[symbol] = number);
    let text = Vec::from_iter(text.iter().map(|&symbol| numbers[symbol as usize]));
    let weights = weights_of(&text);
    let lengths = Huffman.lengths(&weights)?;
    let (mut entrants, sizes): (Vec<_>, Vec<_>) =
        contestants(&weights, &lengths)?.into_iter().unzip();
    let scores = race(report.timer, &text, &mut entrants)?;

    let space = |bytes: usize| 8.0 * bytes as f64 / weights.len() as f64;
    let speed = |time| millions_per_second(text.len(), time);
    let mut rows = Vec::new();
    for (((name, _), [decoder, encoder]), score) in entrants.into_iter().zip(sizes).zip(scores) {
        ensure!(score.size as u128 == lengths.cost(&weights).div_ceil(8), "{name} is not optimal");
        let row =
            [space(decoder), space(decoder + encoder), speed(score.encode), speed(score.decode)];
        report.row(&[&name, &row]);
        rows.push((name, row));
    }
    Ok(rows)
}

/// Its stack coder, which is the faster: the queue coder has to reverse every codeword.
struct Constriction {
    encoder: EncoderHuffmanTree,
    decoder: DecoderHuffmanTree,
    stack: StackCoder<u64>,
}

impl Codec<u32> for Constriction {
    fn encode(&mut self, symbols: &[u32]) -> Result<usize> {
        self.stack = StackCoder::with_bit_capacity(self.stack.len());
        let indices = symbols.iter().map(|&symbol| symbol as usize);
        self.stack.encode_iid_symbols_reverse(indices, &self.encoder)?;
        Ok(self.stack.len().div_ceil(8))
    }

    fn decode(&mut self, symbols: &mut [u32]) -> Result<()> {
        let mut stack = self.stack.as_decoder();
        for symbol in symbols {
            *symbol = stack.decode_symbol(&self.decoder)? as u32;
        }
        Ok(())
    }
}
