//! A vocabulary as the decoder holds it, and the loop that spells tokens out.

use super::window;
use crate::error::Damage;
use crate::lane::{Lane, value};

/// All that the loop needs of a token, in one piece that it copies whole: the next token overwrites
/// the excess.
///
/// | Bytes | Short token | Long token |
/// |---|---|---|
/// | 0–13 | its bytes, then a space | 0–3: where its bytes are; 4: how many |
/// | 14 | how many, counting the space after a word | 0 |
/// | 15 | 1 for a word, 0 for a separator | the same |
type Slot = [u8; SLOT_SIZE];
const SLOT_SIZE: usize = 16;
const LONG_LENGTH: usize = 4;
const STEP: usize = 14;
const IS_WORD: usize = 15;

const WRONG_LENGTH: Damage = Damage("a block's tokens do not add up to its length");

#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    /// By symbol.
    slots: Vec<Slot>,
    long_tokens: Vec<u8>,
}

impl Vocabulary {
    /// Makes room for `count` tokens, each of which must then be [`set`](Self::set).
    pub(super) fn reset(&mut self, count: usize) {
        self.slots.resize(count, [0; SLOT_SIZE]);
        self.long_tokens.clear();
    }

    /// The token is the first `length` of `bytes`.
    #[inline]
    pub(super) fn set(&mut self, symbol: u32, bytes: &[u8], length: usize, is_word: bool) {
        let slot = &mut self.slots[symbol as usize];
        if length < STEP {
            *slot = window(bytes);
            slot[length] = b' ';
            slot[STEP] = length as u8 + u8::from(is_word);
        } else {
            slot[..LONG_LENGTH].copy_from_slice(&(self.long_tokens.len() as u32).to_le_bytes());
            (slot[LONG_LENGTH], slot[STEP]) = (length as u8, 0);
            self.long_tokens.extend_from_slice(&bytes[..length]);
        }
        slot[IS_WORD] = is_word.into();
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.slots.capacity() * SLOT_SIZE + self.long_tokens.capacity()
    }

    /// Fills `out` with the tokens of `symbols`, which are all in the vocabulary.
    ///
    /// Every word is written with a space after it, which a separator takes back.
    #[inline(never)]
    pub(super) fn spell<const W: usize>(
        &self,
        symbols: &[Lane<W>],
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let (mut at, mut after_word) = (0, 0);
        let last_window = out.len().checked_sub(SLOT_SIZE);
        for &symbol in symbols {
            let slot = &self.slots[value(symbol) as usize];
            let is_word = usize::from(slot[IS_WORD]);
            at -= after_word & !is_word;
            after_word = is_word;
            let step = usize::from(slot[STEP]);
            if step != 0 && last_window.is_some_and(|last| at <= last) {
                out[at..][..SLOT_SIZE].copy_from_slice(slot);
                at += step;
            } else {
                at += self.spell_exactly(slot, out.get_mut(at..).ok_or(WRONG_LENGTH)?)?;
            }
        }
        // The space after the last word is the block's only if there is room for it.
        if at == out.len() || at == out.len() + after_word { Ok(()) } else { Err(WRONG_LENGTH) }
    }

    /// For a long token, or one near the end of the block. Returns the step.
    #[cold]
    fn spell_exactly(&self, slot: &Slot, out: &mut [u8]) -> Result<usize, Damage> {
        let space = usize::from(slot[IS_WORD]);
        let token = match slot[STEP] {
            0 => {
                &self.long_tokens[u32::from_le_bytes(window(slot)) as usize..]
                    [..slot[LONG_LENGTH].into()]
            }
            step => &slot[..usize::from(step) - space],
        };
        let (out, rest) = out.split_at_mut_checked(token.len()).ok_or(WRONG_LENGTH)?;
        out.copy_from_slice(token);
        if let Some(next) = rest.first_mut() {
            *next = b' ';
        }
        Ok(token.len() + space)
    }
}
