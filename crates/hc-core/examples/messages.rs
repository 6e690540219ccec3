//! One code for many short messages, none of which could pay for a table of its own.
//!
//! `cargo run --example messages < LOG` trains on every tenth line and codes each line alone.

use std::error::Error;
use std::io::{self, BufRead};

use hc_core::{
    Code, Completeness, Convention, DecodeError, EncodeError, Histogram, LengthBuilder, Lengths,
    Padding, TableDecoder,
};

/// No codeword is all ones, so padding is never read as one and a message needs no count.
const RULES: Convention = Convention::new()
    .with_max_length(15)
    .with_completeness(Completeness::AllOnesReserved)
    .with_padding(Padding::Ones);

/// The lengths are all that the two ends have to share.
fn train<'a>(samples: impl IntoIterator<Item = &'a [u8]>) -> Result<Lengths, hc_core::Error> {
    // Every byte counts once, since later messages may hold bytes that the samples lack.
    let mut histogram = Histogram::of(&Vec::from_iter(0..=u8::MAX));
    samples.into_iter().for_each(|sample| histogram.add(sample));
    RULES.lengths(histogram.counts())
}

/// Built once. It holds no state, so threads can share it.
struct Coder {
    code: Code,
    decoder: TableDecoder,
}

impl Coder {
    fn new(lengths: &Lengths) -> Result<Self, hc_core::Error> {
        let code = RULES.code(lengths)?;
        Ok(Self { decoder: RULES.decoder(&code), code })
    }

    fn encode(&self, message: &[u8]) -> Result<Vec<u8>, EncodeError> {
        RULES.encode(&self.code, message)
    }

    fn decode(&self, packet: &[u8]) -> Result<Vec<u8>, DecodeError> {
        RULES.decode_to_end(&self.decoder, packet)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let messages: Vec<Vec<u8>> = io::stdin().lock().split(b'\n').collect::<Result<_, _>>()?;
    let coder = Coder::new(&train(messages.iter().step_by(10).map(Vec::as_slice))?)?;
    let (mut before, mut after) = (0, 0);
    for message in &messages {
        let packet = coder.encode(message)?;
        assert_eq!(&coder.decode(&packet)?, message);
        before += message.len();
        after += packet.len();
    }
    println!("{} messages: {before} bytes became {after}", messages.len());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn requests(seed: u64) -> Vec<String> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..1000).map(|_| format!("GET /users/{}/posts", rng.u32(..100_000))).collect()
    }

    fn trained() -> Lengths {
        train(requests(1).iter().map(String::as_bytes)).unwrap()
    }

    #[test]
    fn each_message_takes_its_codewords_and_nothing_else() {
        let lengths = trained();
        let sender = Coder::new(&lengths).unwrap();
        let receiver = Coder::new(&Lengths::new(lengths.as_slice().to_vec()).unwrap()).unwrap();
        for message in requests(2) {
            let packet = sender.encode(message.as_bytes()).unwrap();
            let bits = lengths.cost(Histogram::of(message.as_bytes()).counts());
            assert_eq!(packet.len() as u128, bits.div_ceil(8));
            assert!(3 * packet.len() < 2 * message.len());
            assert_eq!(receiver.decode(&packet).unwrap(), message.as_bytes());
        }
    }

    #[test]
    fn bytes_that_training_never_saw_and_empty_messages() {
        let coder = Coder::new(&trained()).unwrap();
        let all = Vec::from_iter(0..=u8::MAX);
        for message in (0..=all.len()).map(|size| &all[..size]) {
            assert_eq!(coder.decode(&coder.encode(message).unwrap()).unwrap(), message);
        }
    }
}
