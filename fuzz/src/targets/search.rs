//! A search of frames of any kind, against a plain scan of their original.

use crate::{sample, take};
use hc_codec::{DecodeOptions, EncodeOptions, Encoder, Kernel, Search, Symbols};

const KINDS: [Symbols; 4] = [Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words];

pub fn run(data: &[u8]) {
    let mut text = data;
    let [kind, size, offset, context, phrases, length, padding, cut, damage] = take(&mut text);
    let (size, offset, context) = (1 << (size % 4), usize::from(offset), usize::from(context % 3));
    let length = size * (usize::from(length % 32) + 1);
    let phrases: Vec<_> = text.chunks_exact(length).take(usize::from(phrases % 3) + 1).collect();
    let Ok(search) = Search::new(&phrases) else { return };
    let mut search = search.elements(size, offset as u64).unwrap().context(context);

    // The short cuts are taken only where the phrase is rare.
    let (width, cut_at) = ([1, 2, 4, 1][usize::from(kind % 4)], usize::from(cut));
    let is_astride = kind >= 248;
    let short = sample(padding.into(), 64 * usize::from(padding));
    // Now and then the text lies across two blocks of a segment, and else across two frames.
    let long = is_astride.then(|| sample(padding.into(), (width << 16) - cut_at));
    let original = [long.as_ref().unwrap_or(&short), text, &short, text].concat();
    let mut encoder = Encoder::new(EncodeOptions::new().symbols(KINDS[usize::from(kind % 4)]));
    let (first, second) = original.split_at(original.len().min(short.len() + cut_at));
    let frames = [first, second].map(|part| {
        let mut frame = Vec::new();
        encoder.compress(part, &mut frame).unwrap();
        frame
    });
    let mut frames = frames.concat();

    let (elements, mut expected) = (original.get(offset..).unwrap_or_default(), Vec::new());
    let count = elements.len() / size;
    for start in 0..count {
        for (number, phrase) in phrases.iter().enumerate() {
            if elements[start * size..].starts_with(phrase) {
                let (from, to) = (start.saturating_sub(context), start + length / size + context);
                expected.push((start as u64, number, &elements[from * size..to.min(count) * size]));
            }
        }
    }
    for kernel in Kernel::available() {
        search = search.options(DecodeOptions::new().kernel(kernel));
        let mut expected = expected.iter().copied();
        let result = search.find(&frames, |found| {
            assert_eq!(Some((found.start, found.phrase, found.passage)), expected.next());
            Ok(())
        });
        assert!(result.is_ok() && expected.next().is_none());
    }

    // A fuzzing build has no checksums to notice this.
    let place = frames.len() * usize::from(damage) / 256;
    frames[place] ^= cut;
    _ = search.count_from(&frames[..]);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let text = b"whether 'tis nobler in the mind to suffer, or whether 'tis not";
    let options = (0..4)
        .chain(248..250)
        .flat_map(|kind| [0, 2].map(|more| [kind, 0, 0, 0, more, 11, 200, 5, 99]));
    options.map(|options| [&options[..], text].concat()).collect()
}
