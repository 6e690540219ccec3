//! The serial stream, beside `minimum_redundancy`.

use anyhow::{Result, ensure};
use hc_benches::peers::MinimumRedundancy;
use hc_benches::{
    Codec, Options, Table, Target, Verdict, check_decoding, figure, millions_per_second, speedup,
};
use hc_core::{
    BitOrder, BitReader, BitWriter, Code, Decode, Encode, Histogram, Huffman, LengthBuilder,
    Lengths, Padding, Symbol, TableDecoder,
};

pub(crate) fn report(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    let mut streams = Streams {
        options,
        verdicts,
        table: Table::new([
            "File",
            "Encode",
            "Encode, peer",
            "Decode",
            "Decode, low end first",
            "Decode, backward",
            "Decode, peer",
        ]),
    };
    streams.compare::<u8>("kjv.txt", true)?;
    streams.compare::<u8>("minilm-exponents.u8", false)?;
    streams.compare::<u16>("gcide-gpt2.u16", false)?;
    streams.compare::<u32>("gcide-words.u32", true)?;
    println!("### The serial stream\n");
    println!(
        "Million symbols a second, with the codes built before. The peer is minimum_redundancy."
    );
    println!("Bits fill a byte from the high end unless the column says otherwise.\n");
    println!("{}", streams.table);
    Ok(())
}

struct Streams<'a> {
    options: &'a Options,
    verdicts: &'a mut Vec<Verdict>,
    table: Table,
}

impl Streams<'_> {
    fn compare<S>(&mut self, name: &str, has_target: bool) -> Result<()>
    where
        S: Symbol + bytemuck::Pod + TryFrom<usize> + std::ops::Not<Output = S>,
    {
        if !self.options.selects(name) {
            return Ok(());
        }
        let symbols: Vec<S> = self.options.corpus().symbols(name)?;
        let lengths = huffman_lengths(&symbols)?;
        let (code, decoder) = (Code::canonical(&lengths)?, TableDecoder::canonical(&lengths)?);
        let mut peer = MinimumRedundancy::default();
        peer.build(&symbols)?;

        let encode = |order, buffer| {
            let mut writer = BitWriter::with_buffer(order, buffer);
            code.encode(&symbols, &mut writer).expect("the code was built for these symbols");
            (writer.position(), writer.finish(Padding::Zeros))
        };
        let (mut bits, mut peer_bits, mut bytes) = (0, 0, Vec::new());
        let writing = self.options.timer().race([
            &mut || (bits, bytes) = encode(BitOrder::MsbFirst, std::mem::take(&mut bytes)),
            &mut || peer_bits = peer.pack(&symbols),
        ]);
        ensure!(bits == peer_bits as u64, "{name}: {bits} bits, and the peer has {peer_bits}");
        check_decoding(&mut peer, &symbols)?;

        let mut outputs = [(); 4].map(|()| vec![S::default(); symbols.len()]);
        let [msb, lsb, backward, theirs] = &mut outputs;
        let orders = [BitOrder::MsbFirst, BitOrder::LsbFirst, BitOrder::Backward];
        let streams = orders.map(|order| encode(order, Vec::new()).1);
        let decode = |i: usize, output: &mut [S]| {
            let mut reader = BitReader::new(&streams[i], orders[i]);
            decoder.decode_into(&mut reader, output).expect("the stream is whole");
        };
        let reading = self.options.timer().race([
            &mut || decode(0, msb),
            &mut || decode(1, lsb),
            &mut || decode(2, backward),
            &mut || peer.decode(theirs).expect("it has decoded before"),
        ]);
        ensure!(outputs.iter().all(|output| *output == symbols), "{name}: a decoder is wrong");

        let speeds = writing
            .iter()
            .chain(&reading)
            .map(|&time| figure(millions_per_second(symbols.len(), time)));
        self.table.row([name.to_owned()].into_iter().chain(speeds));
        if has_target {
            let what = format!("Serial decoding of {name}, against minimum_redundancy");
            self.verdicts.push(Target::AtLeast(3.0).judge(
                what,
                speedup(reading[0], reading[3]),
                "×",
            ));
        }
        Ok(())
    }
}

fn huffman_lengths<S: Symbol>(symbols: &[S]) -> Result<Lengths> {
    let mut weights = Vec::new();
    for (symbol, count) in Histogram::of(symbols).iter() {
        weights.resize(symbol.to_u32() as usize, 0);
        weights.push(count);
    }
    Ok(Huffman.lengths(&weights)?)
}
