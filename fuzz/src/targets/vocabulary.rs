//! The table and a coded block of a segment of words, against the model. Some inputs are encoded
//! as words instead.

use crate::frame::{Frame, Kind, varint};
use crate::model::{Code, Source};
use crate::{budget, decode, encode, sample, take};
use hc_codec::{DecodeOptions, Symbols};

const MAX_BLOCK_LENGTH: usize = 1 << 18;

pub fn run(data: &[u8]) {
    let (mut data, budget) = (data, budget::of(data));
    match take(&mut data) {
        [0] => check_records(data, budget),
        [1] => encode::check(data, Symbols::Words, budget),
        _ => {}
    }
}

/// The first bytes choose how much text stands under the table, the number of tokens in the block,
/// and how far its stated length is from theirs.
fn check_records(mut data: &[u8], budget: usize) {
    let [scale, tokens, excess] = take(&mut data);
    let zeros = budget.min(usize::from(scale).pow(3) / 100 + 1);
    let count = usize::from(tokens).pow(2) / 16 + 1;
    let options = DecodeOptions::new();
    let refuses = |table: &[u8]| {
        decode::refuses(&Frame::new(Kind::Words).table(table).zeros(zeros).finish(), &options);
    };
    let mut source = Source::new(data);
    let vocabulary = Vocabulary::read(&mut source, zeros);
    let table = source.record();
    let Some(vocabulary) = vocabulary else {
        refuses(&table);
        return refuses(data);
    };
    refuses(&table[..table.len() - 1]);

    let symbols = source.block(&vocabulary.code, count);
    let block = [varint(count), source.record()].concat();
    let mut text = vocabulary.spell(&symbols);
    let length = text.len().saturating_add_signed((excess as i8).into()).clamp(1, MAX_BLOCK_LENGTH);
    if length == text.len() + 1 && symbols[count - 1] < vocabulary.words {
        text.push(b' ');
    }
    let frame = Frame::new(Kind::Words).table(&table).zeros(zeros).coded(&block, length).finish();
    if length == text.len() {
        let original = [vec![0; zeros], text].concat();
        decode::accepts(&frame, &options, &original);
        assert!(
            decode::jump(&frame, &options, zeros + length / 2).0 == original[zeros + length / 2..]
        );
    } else {
        decode::refuses(&frame, &options);
        // A jump spells only a passage, but the block's end must show the damage.
        assert!(decode::jump(&frame, &options, zeros + length / 2).1.is_err());
    }
}

struct Vocabulary {
    code: Code,
    words: u32,
    tokens: Vec<Vec<u8>>,
}

impl Vocabulary {
    /// Reads a table record for `length` bytes of text, as `docs/format.md` words it.
    fn read(source: &mut Source<'_>, length: usize) -> Option<Self> {
        let words = source.varint(length)?;
        let count = words + source.varint(length - words)?;
        let (lengths, prefixes, suffixes) =
            (source.string(count)?, source.string(count)?, source.string(count)?);
        let sum = |lengths: &[u8]| lengths.iter().copied().map(usize::from).sum::<usize>();
        if sum(&prefixes) + sum(&suffixes) > length {
            return None;
        }
        let mut bytes = source.string(sum(&suffixes))?.into_iter();
        let code = Code::listed(&Vec::from_iter(0..count as u64), &lengths, u32::MAX)?;
        let mut token = Vec::new();
        let tokens = prefixes.into_iter().zip(suffixes).map(|(prefix, suffix)| {
            token.get(..prefix.into())?;
            token.truncate(prefix.into());
            token.extend(bytes.by_ref().take(suffix.into()));
            (1..=255).contains(&token.len()).then(|| token.clone())
        });
        Some(Self { code, words: words as u32, tokens: tokens.collect::<Option<_>>()? })
    }

    fn spell(&self, symbols: &[u32]) -> Vec<u8> {
        let (mut text, mut after_word) = (Vec::new(), false);
        for &symbol in symbols {
            let is_word = symbol < self.words;
            text.extend((after_word && is_word).then_some(b' '));
            text.extend(&self.tokens[symbol as usize]);
            after_word = is_word;
        }
        text
    }
}

/// The example of `docs/format.md`, long tokens, coded suffixes, 32-bit symbols, and text to encode.
pub fn seeds() -> Vec<Vec<u8>> {
    let example = b"\x04\x01\0\x02\x02\x03\x02\x03\x01\0\0\x02\x03\x02\x02\x02\0benotorto, ";
    let long = [2, 2, 1, 2, 0, 0, 0, 12, 14, 0, 13, 14, 1, 241, 1, b'x'];
    let coded = [9, 7, 1, 4, 1, 0, 1, 3, 2, 1, 0b101, 0];
    let wide = [&varint(1 << 16)[..], &varint(1 << 16), &[1, 17, 1, 0, 1, 1, 1, b'x']].concat();
    let text =
        "to be, or not to be: that is the uncharacteristically long question.\n é ".repeat(8);
    let tables = [(20, &example[..]), (40, &long), (20, &coded), (255, &wide)];
    let records = tables.map(|(scale, table)| [&[0, scale, 90, 0], table, &sample(5, 40)].concat());
    let texts = [0, 235].map(|scale| [&[1, 0, scale], text.as_bytes()].concat());
    records.into_iter().chain(texts).map(budget::lift).collect()
}
