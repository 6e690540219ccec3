//! Frames of numbers and frames against a base, on which all kernels must agree; and any other
//! bytes as numbers, which must come back.

#![no_main]

use std::sync::{Arc, LazyLock};

use hc_codec::{
    Array, DecodeOptions, Description, Dtype, EncodeOptions, Encoder, Kernel, MAGIC, Symbols,
};
use hc_fuzz::decode::{accepts, decompress, on_every_kernel};
use libfuzzer_sys::fuzz_target;

const DTYPES: [Dtype; 14] = {
    use Dtype::*;
    [U8, I8, U16, I16, U32, I32, U64, I64, F8E4M3, F8E5M2, F16, BF16, F32, F64]
};

static BASE: LazyLock<Arc<Vec<u8>>> = LazyLock::new(|| Arc::new(hc_fuzz::sample(1, 2000)));

fuzz_target!(init: hc_fuzz::plant("numbers", seeds()), |data: &[u8]| {
    let options = DecodeOptions::new().base(BASE.clone()).max_output(1 << 19);
    if !data.starts_with(&MAGIC) {
        let frame = on_every_kernel(|kernel| encode(kernel, data));
        accepts(&frame, &options, data.get(1..).unwrap_or_default());
    } else if let Ok(original) = decompress(data, &options) {
        accepts(data, &options, &original);
    }
});

/// The first byte chooses the type, a record or none; the byte order; whether there is a base; and a shape.
fn encode(kernel: Kernel, mut data: &[u8]) -> Vec<u8> {
    let [choice] = hc_fuzz::take(&mut data);
    let record = (choice % 16 == 14).then(|| "int16,>i2,int16,3uint8,float32".parse().unwrap());
    let element = DTYPES.get(usize::from(choice % 16)).copied().map(Description::new).or(record);
    let shape: &[u64] = [&[][..], &[99, 3], &[99, 9], &[99, 3, 8]][usize::from(choice >> 6)];
    let arrays = element.map(|element| {
        let description = element.big_endian(choice & 16 != 0).with_shape(shape.iter().copied());
        Array::described(0..u64::MAX, description).base_offset(0)
    });
    let mut options = EncodeOptions::new().symbols(Symbols::Auto).arrays(arrays).kernel(kernel);
    if choice & 32 != 0 {
        options = options.base(BASE.clone());
    }
    let mut frame = Vec::new();
    Encoder::new(options.checksums(false)).compress(data, &mut frame).unwrap();
    frame
}

/// Each type in the shape of each form, as elements and as frames.
fn seeds() -> Vec<Vec<u8>> {
    let noise = hc_fuzz::sample(2, 300);
    let shapes: [fn(u64, u64) -> u64; 6] = [
        |index, noise| 900 * index + noise,
        |index, noise| 7 * (index * index * index + noise % 3),
        |_, noise| noise.wrapping_mul(0x9E37_79B9_7F4A_7C15),
        |index, noise| if noise == 1 { index } else { 5 },
        |index, noise| ((noise * index) as f64 / 100.0).to_bits(),
        |index, noise| (noise as f32 / (index as f32 - 99.5)).to_bits().into(),
    ];
    let mut inputs = vec![[&[34], &BASE[..1500], &[1; 9]].concat()];
    // Without a type, repeats reach into the base: few enough to pack, and too many.
    inputs.extend(
        [200, 14]
            .map(|piece| [47].into_iter().chain(BASE.rchunks(piece).flatten().copied()).collect()),
    );
    for (choice, dtype) in (0..).zip(DTYPES) {
        inputs.extend(shapes.map(|shape| {
            let elements = (0..).zip(&noise).map(|(index, &noise)| shape(index, noise.into()));
            let bytes =
                elements.flat_map(|element| element.to_le_bytes().into_iter().take(dtype.size()));
            [choice].into_iter().chain(bytes).collect()
        }));
    }
    // Columns that rise at their own rates, and rows that are like the one above.
    for (choice, row) in [(14, 13), (64 + 3, 6), (128 + 3, 18), (192 + 12, 96), (32 + 128 + 1, 9)] {
        let byte =
            |at: usize| (at % row * (at % row + at / row / 4)) as u8 ^ (noise[at % 300] / 99);
        inputs.push([choice].into_iter().chain((0..1200).map(byte)).collect());
    }
    inputs.into_iter().flat_map(|input| [encode(Kernel::best(), &input), input]).collect()
}
