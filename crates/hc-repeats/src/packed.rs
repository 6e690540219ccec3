//! The streams of a block with so few sequences that no code of their own would pay.
//!
//! The tokens tell how long the other streams are, and the classes share one fixed prefix code.

use std::hint::select_unpredictable as select;

use hc_block::Symbol;
use hc_block::raw::window;

use crate::format::{
    LONG_MATCH, LONG_RUN, MATCH_SHIFT, NEW_OFFSET, class_base, classify, offset_number,
};
use crate::{Error, Sizes, Streams};

/// A class's *rank* is itself, or for an offset how far it lies below the farthest. The ranks below
/// `NEAR` take 3 bits and those below `FAR` take 5. Any other class is spelled out, in 9.
const NEAR: u8 = 4;
const FAR: u8 = 12;

/// From a class to its rank and back, in the stream at `index` of the three. It may wrap around.
fn ranking(index: usize, reach: usize) -> impl Fn(u8) -> u8 {
    let farthest = classify(offset_number(reach as u32)).0;
    move |value| if index == 2 { farthest.wrapping_sub(value) } else { value }
}

impl<S: Symbol> Streams<S> {
    /// Appends all but the literals to `out`, with no table and no sizes. Up to about a hundred
    /// sequences, that is smaller than any entropy coder makes them. No offset exceeds `reach`, which is
    /// at most [`MAX_LEN`](crate::MAX_LEN).
    pub fn pack(&self, reach: usize, out: &mut Vec<u8>) {
        let [tokens, classes @ ..] = self.bytes();
        out.extend_from_slice(tokens);
        let (mut pending, mut count) = (0_u64, 0_usize);
        for (index, classes) in classes.into_iter().enumerate() {
            let rank_of = ranking(index, reach);
            for &class in classes {
                let rank = u32::from(rank_of(class));
                let far = (rank.wrapping_sub(NEAR.into()) << 2 | 0b01, 5);
                let other = select(rank < FAR.into(), far, (u32::from(class) << 2 | 0b11, 9));
                let (field, bits) = select(rank < NEAR.into(), (rank << 1, 3), other);
                (pending, count) = (pending | u64::from(field) << count, count + bits);
                if count >= 48 {
                    out.extend_from_slice(&pending.to_le_bytes()[..6]);
                    (pending, count) = (pending >> 48, count - 48);
                }
            }
        }
        out.extend_from_slice(&pending.to_le_bytes()[..count.div_ceil(8)]);
        out.extend_from_slice(self.extra_bits());
    }

    /// Takes from the front of `bytes` what [`pack`](Self::pack) wrote with the same `reach`, for so many
    /// `sequences`. The literals are left to be filled.
    ///
    /// # Errors
    /// As [`resize`](Self::resize), and [`Error::WrongSize`] if `bytes` are too few.
    pub fn unpack(
        &mut self,
        bytes: &mut &[u8],
        Packed { sequences, literals, block_len, reach }: Packed,
    ) -> Result<(), Error> {
        let tokens = bytes.split_off(..sequences).ok_or(Error::WrongSize)?;
        let mut sizes = Sizes { literals, bytes: [sequences, 0, 0, 0], extra_bits: 0 };
        for &token in tokens {
            sizes.bytes[1] += usize::from(u32::from(token) & LONG_RUN == LONG_RUN);
            sizes.bytes[2] +=
                usize::from(u32::from(token) >> MATCH_SHIFT & LONG_MATCH == LONG_MATCH);
            sizes.bytes[3] += usize::from(token & NEW_OFFSET != 0);
        }
        self.resize(sizes, block_len)?;
        let [own_tokens, classes @ ..] = self.bytes_mut();
        own_tokens.copy_from_slice(tokens);
        let (mut used, mut extra_bits) = (0, 0);
        for (index, classes) in classes.into_iter().enumerate() {
            let class_of = ranking(index, reach);
            for class in classes {
                let ahead = window(bytes.get(used / 8..).unwrap_or_default());
                let field = u16::from_le_bytes(ahead) >> (used % 8);
                let far = (class_of(NEAR + (field >> 2 & 7) as u8), 5);
                let other = select(field & 2 == 0, far, ((field >> 2 & 0x7F) as u8, 9));
                let bits;
                (*class, bits) =
                    select(field & 1 == 0, (class_of((field >> 1 & 3) as u8), 3), other);
                used += bits;
                extra_bits += class_base(*class).1 as usize;
            }
        }
        bytes.split_off(..used.div_ceil(8)).ok_or(Error::WrongSize)?;
        let extra_bits = bytes.split_off(..extra_bits.div_ceil(8)).ok_or(Error::WrongSize)?;
        self.extra_bits.resize(extra_bits.len())[..extra_bits.len()].copy_from_slice(extra_bits);
        Ok(())
    }
}

/// What a format must tell of streams that it has [packed](Streams::pack).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packed {
    /// The number of tokens.
    pub sequences: usize,
    /// In symbols.
    pub literals: usize,
    /// In symbols.
    pub block_len: usize,
    /// As it was given.
    pub reach: usize,
}
