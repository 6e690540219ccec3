//! Frames of numbers and frames against a base, on which all kernels must agree; and any other
//! bytes as numbers, which must come back whatever a dtype's name or HDF5's parameters say of them.

#[expect(dead_code, reason = "only the filter makes layouts")]
#[path = "../../../crates/hc-hdf5/src/parameters.rs"]
mod parameters;

use std::sync::{Arc, LazyLock};

use crate::decode::{accepts, decompress, on_every_kernel};
use crate::encode::round_trip;
use hc_codec::{
    Array, DecodeOptions, Description, Dtype, EncodeOptions, Encoder, Kernel, MAGIC, Symbols,
};

const DTYPES: [Dtype; 14] = {
    use Dtype::*;
    [U8, I8, U16, I16, U32, I32, U64, I64, F8E4M3, F8E5M2, F16, BF16, F32, F64]
};

/// First bytes, after which a line holds the name of a dtype, or HDF5's parameters.
const NAMED: u8 = 255;
const FILTERED: u8 = 254;

static BASE: LazyLock<Arc<Vec<u8>>> = LazyLock::new(|| Arc::new(crate::sample(1, 2000)));

pub fn run(data: &[u8]) {
    let options = DecodeOptions::new().base(BASE.clone()).max_output(1 << 19);
    if let [choice @ (NAMED | FILTERED), rest @ ..] = data {
        let (line, elements) = rest.split_at(rest.iter().position(|&it| it == b'\n').unwrap_or(0));
        let encoding = if *choice == NAMED { named(line) } else { filtered(line) };
        encoding.iter().for_each(|encoding| round_trip(elements, encoding, &options));
    } else if !data.starts_with(&MAGIC) {
        let frame = on_every_kernel(|kernel| encode(kernel, data));
        accepts(&frame, &options, data.get(1..).unwrap_or_default());
    } else if let Ok(original) = decompress(data, &options) {
        accepts(data, &options, &original);
    }
}

fn named(name: &[u8]) -> Option<EncodeOptions> {
    let description: Description = str::from_utf8(name).ok()?.parse().ok()?;
    let printed: Description = description.to_string().parse().unwrap();
    assert_eq!(printed, description, "a name is read as it is printed");
    Some(EncodeOptions::new().describe(description.with_shape([Description::ANY_LENGTH, 3])))
}

fn filtered(bytes: &[u8]) -> Option<EncodeOptions> {
    let given = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes);
    let values = Vec::from_iter([0; 5].into_iter().chain(given));
    Some(parameters::Parameters::read(&values).ok()?.options())
}

/// The first byte chooses the type, a record or none; the byte order; whether there is a base; and a shape.
fn encode(kernel: Kernel, mut data: &[u8]) -> Vec<u8> {
    let [choice] = crate::take(&mut data);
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
pub fn seeds() -> Vec<Vec<u8>> {
    let noise = crate::sample(2, 300);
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
    let lines: [&[u8]; 3] = [
        b"\xFF>M8[25ms]",
        b"\xFFfloat16, 3>i2,complex64,bool",
        b"\xFE\x02\x09\x08\x33\x8C\x01\0\0",
    ];
    let declared = lines.map(|line| [line, b"\n", &inputs[inputs.len() - 4]].concat());
    inputs
        .into_iter()
        .flat_map(|input| [encode(Kernel::best(), &input), input])
        .chain(declared)
        .collect()
}
