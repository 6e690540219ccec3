//! Storing a vocabulary: sorted, front-coded, and then entropy-coded.

use hc_block::Kernel;
use hc_block::raw::{StringWriter, put_varint};

use super::split::Token;
use super::window;

#[derive(Debug, Default)]
pub(super) struct VocabularyWriter {
    /// Each token's sort key, with its number in the low 32 bits.
    sorted: Vec<u128>,
    prefix_lengths: Vec<u8>,
    suffix_lengths: Vec<u8>,
    suffixes: Vec<u8>,
    strings: StringWriter,
}

impl VocabularyWriter {
    /// Puts the distinct `tokens` of `text` in order: words first, and each class by its bytes.
    pub(super) fn sort(&mut self, text: &[u8], tokens: &[Token]) {
        self.sorted.clear();
        self.sorted.extend(tokens.iter().zip(0..).map(|(token, number)| {
            let past_end = u128::MAX.unbounded_shr(8 * token.bytes(text).len() as u32);
            let head = u128::from_be_bytes(window(&text[token.start..])) & !past_end;
            u128::from(!token.is_word) << 127 | head >> 33 << 32 | number
        }));
        self.sorted.sort_unstable();
        for alike in self.sorted.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            alike.sort_unstable_by_key(|&key| tokens[key as u32 as usize].bytes(text));
        }
    }

    /// The tokens' numbers, once sorted.
    pub(super) fn order(&self) -> impl Iterator<Item = u32> {
        self.sorted.iter().map(|&key| key as u32)
    }

    /// Appends the table record of the sorted tokens, whose codewords have `code_lengths`.
    pub(super) fn write(
        &mut self,
        kernel: Kernel,
        text: &[u8],
        tokens: &[Token],
        code_lengths: &[u8],
        out: &mut Vec<u8>,
    ) {
        let Self { sorted, prefix_lengths, suffix_lengths, suffixes, strings } = self;
        prefix_lengths.clear();
        suffix_lengths.clear();
        suffixes.clear();
        let mut previous: &[u8] = &[];
        for &key in sorted.iter() {
            let token = tokens[key as u32 as usize].bytes(text);
            let prefix = token.iter().zip(previous).take_while(|(a, b)| a == b).count();
            prefix_lengths.push(prefix as u8);
            suffix_lengths.push((token.len() - prefix) as u8);
            suffixes.extend_from_slice(&token[prefix..]);
            previous = token;
        }

        let words = tokens.iter().filter(|token| token.is_word).count();
        put_varint(out, words as u64);
        put_varint(out, (tokens.len() - words) as u64);
        for string in [code_lengths, prefix_lengths, suffix_lengths, suffixes] {
            strings.write(kernel, string, out);
        }
    }
}
