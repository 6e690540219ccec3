//! The streams as `docs/format.md` has them, read and written a bit and a symbol at a time.

use hc_repeats::{Sizes, Streams, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sequence {
    pub(crate) run: usize,
    pub(crate) len: usize,
    pub(crate) offset: usize,
}

/// The oldest first.
const FIRST_OFFSETS: [usize; 5] = [8, 4, 3, 2, 1];

/// Nothing if the streams break a rule.
pub(crate) fn sequences<S: Symbol>(streams: &Streams<S>) -> Option<Vec<Sequence>> {
    let [tokens, runs, lens, offsets] = streams.bytes();
    let mut bits = streams
        .extra_bits()
        .iter()
        .flat_map(|&byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
    let mut numbers = |classes: &[u8], limit: u8| {
        let number = |&class: &u8| match usize::from(class) {
            _ if class >= limit => None,
            class @ ..8 => Some(class),
            class => (0..class / 4 - 1).try_fold((4 + class % 4) << (class / 4 - 1), |sum, bit| {
                Some(sum + (bits.next()? << bit))
            }),
        };
        classes.iter().map(number).collect::<Option<Vec<_>>>().map(Vec::into_iter)
    };
    let (mut runs, mut lens, mut offsets) =
        (numbers(runs, 76)?, numbers(lens, 76)?, numbers(offsets, 120)?);
    let (mut list, mut sequences) = (FIRST_OFFSETS.to_vec(), Vec::new());
    for token in tokens.iter().map(|&token| usize::from(token)) {
        let run = if token % 4 == 3 { 3 + runs.next()? } else { token % 4 };
        let len = 2 + if token / 4 % 32 == 31 { 31 + lens.next()? } else { token / 4 % 32 };
        if token >= 128 {
            let number = offsets.next()?;
            list.push(if number < 4 { list[list.len() - 2 - number] } else { number - 3 });
        }
        sequences.push(Sequence { run, len, offset: list[list.len() - 1] });
    }
    (runs.len() + lens.len() + offsets.len() == 0 && bits.count() < 8).then_some(sequences)
}

/// The history with the block after it, or nothing if the streams do not make `block_len` symbols.
pub(crate) fn replay<S: Symbol>(
    streams: &Streams<S>,
    history: &[u8],
    block_len: usize,
) -> Option<Vec<u8>> {
    let (width, mut out) = (size_of::<S>(), history.to_vec());
    let end = history.len() + block_len * width;
    let mut literals: &[u8] = bytemuck::cast_slice(streams.literals());
    for Sequence { run, len, offset } in sequences(streams)? {
        out.extend(literals.split_off(..run * width)?);
        if out.len() + len * width > end {
            return None;
        }
        for _ in 0..len * width {
            out.push(out[out.len().checked_sub(offset * width)?]);
        }
    }
    out.extend(literals);
    (out.len() == end).then_some(out)
}

/// Streams with these contents, in a value that may have held others.
pub(crate) fn fill<S: Symbol>(
    streams: &mut Streams<S>,
    literals: &[u8],
    bytes: [&[u8]; 4],
    extra_bits: &[u8],
) -> Option<()> {
    let sizes = Sizes {
        literals: literals.len() / size_of::<S>(),
        bytes: bytes.map(<[u8]>::len),
        extra_bits: extra_bits.len(),
    };
    streams.resize(sizes, hc_repeats::MAX_BLOCK).ok()?;
    bytemuck::cast_slice_mut(streams.literals_mut())
        .copy_from_slice(&literals[..sizes.literals * size_of::<S>()]);
    streams.bytes_mut().into_iter().zip(bytes).for_each(|(to, from)| to.copy_from_slice(from));
    streams.extra_bits_mut().copy_from_slice(extra_bits);
    Some(())
}

/// Names each offset in the shortest way.
pub(crate) fn write<S: Symbol>(sequences: &[Sequence], literals: &[u8]) -> Streams<S> {
    let (mut list, mut tokens, mut numbers) =
        (FIRST_OFFSETS.to_vec(), Vec::new(), [const { Vec::new() }; 3]);
    for &Sequence { run, len, offset } in sequences {
        let back = list.iter().rev().take(5).position(|&recent| recent == offset);
        tokens.push(
            (run.min(3) + 4 * (len - 2).min(31) + if back == Some(0) { 0 } else { 128 }) as u8,
        );
        numbers[0].extend(run.checked_sub(3));
        numbers[1].extend(len.checked_sub(33));
        if back != Some(0) {
            numbers[2].push(back.map_or(offset + 3, |back| back - 1));
            list.push(offset);
        }
    }
    let mut bits = Vec::new();
    let [runs, lens, offsets] = numbers.map(|numbers| {
        Vec::from_iter(numbers.into_iter().map(|mut number| {
            let mut class = 0;
            while number >= 8 {
                bits.push(number as u8 % 2);
                (number, class) = (number / 2, class + 4);
            }
            class + number as u8
        }))
    });
    let bits =
        Vec::from_iter(bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| 2 * byte + bit)));
    let mut streams = Streams::new();
    fill(&mut streams, literals, [&tokens, &runs, &lens, &offsets], &bits).unwrap();
    streams
}
