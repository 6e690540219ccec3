//! Files to test on, and the steps that most tests take.

use hc_codec::{DecodeOptions, Decoder, Dtype, EncodeOptions, Encoder, ReadAt};
use hc_tensor::{Base, Layout, Tensor, TensorFile};
use safetensors::tensor::TensorView;

/// A file that `tests/data/make.py` wrote.
pub(crate) fn data(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A name, a dtype, a shape and the bytes.
pub(crate) type Entry<'a> = (&'a str, safetensors::Dtype, &'a [usize], &'a [u8]);

/// What the `safetensors` crate writes.
pub(crate) fn checkpoint(entries: &[Entry<'_>]) -> Vec<u8> {
    let views = entries.iter().map(|&(name, dtype, shape, bytes)| {
        (name, TensorView::new(dtype, shape.to_vec(), bytes).unwrap())
    });
    safetensors::serialize(views, None).unwrap()
}

/// A safetensors file with any header at all.
pub(crate) fn with_header(json: &str, data: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes(), data].concat()
}

/// A .npy file with any `descr` and shape at all.
pub(crate) fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}}}\n");
    [b"\x93NUMPY\x03\0", &(text.len() as u32).to_le_bytes()[..], text.as_bytes(), data].concat()
}

/// Bell-shaped floats, cut to their top `width` bytes: 4 for F32 and 2 for BF16. Their entropy is
/// about 26.5 and 10.5 bits.
pub(crate) fn weights(seed: u64, count: usize, width: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let floats = (0..count).map(|_| ((0..4).map(|_| rng.f64() - 0.5).sum::<f64>() * 0.03) as f32);
    floats.flat_map(|float| float.to_le_bytes().into_iter().skip(4 - width)).collect()
}

/// The frame of `original`, which must decode to it and be the same from a slice as from a stream.
#[track_caller]
pub(crate) fn round_trip(original: &[u8], base: Option<&Base>) -> Vec<u8> {
    let frame = hc_tensor::compress(original, Vec::new(), EncodeOptions::new(), base).unwrap();
    let (mut encoding, mut decoding) = (EncodeOptions::new(), DecodeOptions::new());
    if let Some(base) = base {
        (encoding, decoding) = (encoding.base(base.bytes()), decoding.base(base.bytes()));
    }
    assert!(Decoder::new(decoding).decompress::<u8>(&frame).unwrap() == original);
    if let Ok(layout) = Layout::parse(original) {
        encoding = encoding.arrays(layout.arrays(base));
    }
    let mut of_slice = Vec::new();
    Encoder::new(encoding).compress(original, &mut of_slice).unwrap();
    assert!(of_slice == frame, "a slice and a stream give different frames");
    frame
}

#[track_caller]
pub(crate) fn open<R: ReadAt>(file: R) -> TensorFile<R> {
    TensorFile::open(file, DecodeOptions::new()).unwrap()
}

#[track_caller]
pub(crate) fn read(file: &TensorFile<impl ReadAt>, tensor: &Tensor) -> Vec<u8> {
    let mut bytes = vec![0xAA; tensor.size() as usize];
    file.read_into(tensor, &mut bytes).unwrap();
    bytes
}

/// The original bytes that `frame` codes as `dtype`.
pub(crate) fn coded_as(frame: &[u8], dtype: Dtype) -> u64 {
    let dtypes = hc_codec::inspect(frame).unwrap().remove(0).dtypes;
    dtypes.iter().filter(|(coded, _)| *coded == dtype).map(|(_, bytes)| bytes).sum()
}
