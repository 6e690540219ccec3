//! What must hold of any file that may start with a header of arrays.

use std::io::{BufReader, Write};

use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder};
use hc_tensor::{Base, Layout, Scanner, TensorFile, Writer, extract, read_header};

/// The small files with this extension that hc-tensor is tested on.
pub fn files(extension: &str) -> Vec<Vec<u8>> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/hc-tensor/tests/data");
    let folders = [folder.to_owned(), format!("{folder}/containers")];
    let entries = folders.into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    paths.map(|path| std::fs::read(path).unwrap()).filter(|file| file.len() <= 20 << 10).collect()
}

/// `file` comes back exactly, alone and against a part of itself, and so does each tensor.
pub fn check(file: &[u8]) {
    let tensors = |front: &[u8]| Layout::parse(front).ok().map(|layout| layout.tensors().to_vec());
    assert_eq!(tensors(&read_header(file).unwrap()), tensors(file), "a stream reads otherwise");

    check_streams(file);

    let base = Base::open(file[..file.len() * 7 / 8].to_vec(), DecodeOptions::new()).ok();
    let base = base.filter(|_| file.len().is_multiple_of(2) && !file.starts_with(&hc_codec::MAGIC));
    let frame = hc_tensor::compress(file, Vec::new(), EncodeOptions::new(), base.as_ref()).unwrap();
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new(), base.as_ref());
    file.chunks(1 + file.len() % 19).for_each(|piece| writer.write_all(piece).unwrap());
    assert_eq!(writer.finish().unwrap(), frame, "the writes change the frame");
    let mut of_slice = Vec::new();
    let options = hc_tensor::encode_options(file, EncodeOptions::new(), base.as_ref());
    Encoder::new(options).compress(file, &mut of_slice).unwrap();
    assert_eq!(of_slice, frame, "a slice gives another frame");
    let options = base.iter().map(Base::bytes).fold(DecodeOptions::new(), DecodeOptions::base);
    assert_eq!(Decoder::new(options.clone()).decompress::<u8>(&frame).unwrap(), file);

    let opened = TensorFile::open(&frame, options);
    assert_eq!(opened.is_ok(), Layout::scan(file).is_ok());
    let Ok(opened) = opened else { return };
    let _ = (opened.metadata(), opened.layout().check(file.len() as u64));
    for whole in opened.layout().tensors() {
        let count = whole.shape().first().copied().unwrap_or(0);
        for tensor in whole.rows(count / 2..count).iter().chain([whole]) {
            let mut bytes = vec![0; tensor.size() as usize];
            opened.read_into(tensor, &mut bytes).unwrap();
            assert_eq!(
                bytes,
                file[tensor.byte_range().start as usize..tensor.byte_range().end as usize]
            );
            assert!(opened.stored_size(tensor).unwrap() <= frame.len() as u64);
        }
    }
}

/// A stream shows the same tensors in pieces of any size, and gives the bytes of each.
fn check_streams(file: &[u8]) {
    let in_pieces = |size| BufReader::with_capacity(size, file);
    let streamed = |size| {
        let (mut scanner, mut stream) = (Scanner::new(), in_pieces(size));
        Layout::joined(std::iter::from_fn(|| scanner.read_from(&mut stream))).ok()
    };
    let (layout, piece) = (streamed(1 << 16), 1 + file.len() % 37);
    let tensors = |layout: &Option<Layout>| layout.as_ref().map(|it| it.tensors().to_vec());
    assert_eq!(tensors(&layout), tensors(&streamed(piece)), "the pieces change the layout");
    // Only a zip has a directory, which may say otherwise than its members do.
    if !file.windows(4).any(|bytes| bytes == b"PK\x05\x06") {
        assert_eq!(tensors(&layout), tensors(&Layout::scan(file).ok()));
    }
    let Some(layout) = layout.map(|it| it.within(file.len() as u64)) else { return };
    for tensor in layout.tensors().iter().rev().take(3) {
        let (mut bytes, place) = (Vec::new(), tensor.byte_range());
        if extract(in_pieces(piece), tensor.name(), &mut bytes).is_ok()
            && layout.tensor(tensor.name()).is_ok()
        {
            assert_eq!(bytes, file[place.start as usize..place.end as usize]);
        }
    }
}
