//! What must hold of any file that may start with a header of arrays.

use std::io::Write;

use hc_codec::{DecodeOptions, Decoder, EncodeOptions};
use hc_tensor::{Base, Layout, Scanner, TensorFile, Writer, read_header};

/// The small files with this extension that hc-tensor is tested on.
pub fn seeds(extension: &str) -> Vec<Vec<u8>> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/hc-tensor/tests/data");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    paths.map(|path| std::fs::read(path).unwrap()).filter(|file| file.len() < 4096).collect()
}

/// `file` comes back exactly, alone and against a part of itself, and so does each tensor.
pub fn check(file: &[u8]) {
    let tensors = |front: &[u8]| Layout::parse(front).ok().map(|layout| layout.tensors().to_vec());
    assert_eq!(tensors(&read_header(file).unwrap()), tensors(file), "a stream reads otherwise");

    let (mut scanner, mut stream) = (Scanner::new(), file);
    let streamed = std::iter::from_fn(|| scanner.read_from(&mut stream)?.ok());
    let streamed = Vec::from_iter(streamed.flat_map(|layout| layout.tensors().to_vec()));
    assert_eq!(streamed, Layout::scan(file).map_or(Vec::new(), |it| it.tensors().to_vec()));

    let base = Base::open(file[..file.len() * 7 / 8].to_vec(), DecodeOptions::new()).ok();
    let base = base.filter(|_| file.len().is_multiple_of(2) && !file.starts_with(&hc_codec::MAGIC));
    let frame = hc_tensor::compress(file, Vec::new(), EncodeOptions::new(), base.as_ref()).unwrap();
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new(), base.as_ref());
    file.chunks(1 + file.len() % 19).for_each(|piece| writer.write_all(piece).unwrap());
    assert_eq!(writer.finish().unwrap(), frame, "the writes change the frame");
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
