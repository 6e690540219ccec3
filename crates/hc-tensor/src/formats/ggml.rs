//! The types of a GGUF file's tensors. Their numbers, sizes and fields are those of the `gguf` package 0.19.

use hc_codec::Description;
use hc_codec::Dtype::{self, BF16, F16, F32, F64, I8, I16, I32, I64, U8, U16};

use crate::tensor::Coding;

/// A type's number and name, the values in a block, and the fields of a block with their counts.
type Row = (u64, &'static str, u64, &'static [(Dtype, u64)]);

/// The floats of a block are its scales. Its bytes are codes, their high bits, their signs, or the
/// scales of its parts.
const TYPES: [Row; 34] = [
    (0, "F32", 1, &[(F32, 1)]),
    (1, "F16", 1, &[(F16, 1)]),
    (2, "Q4_0", 32, &[(F16, 1), (U8, 16)]),
    (3, "Q4_1", 32, &[(F16, 1), (F16, 1), (U8, 16)]),
    (6, "Q5_0", 32, &[(F16, 1), (U8, 4), (U8, 16)]),
    (7, "Q5_1", 32, &[(F16, 1), (F16, 1), (U8, 4), (U8, 16)]),
    (8, "Q8_0", 32, &[(F16, 1), (I8, 32)]),
    (9, "Q8_1", 32, &[(F32, 1), (F32, 1), (I8, 32)]),
    (10, "Q2_K", 256, &[(U8, 16), (U8, 64), (F16, 1), (F16, 1)]),
    (11, "Q3_K", 256, &[(U8, 32), (U8, 64), (U8, 8), (U8, 4), (F16, 1)]),
    (12, "Q4_K", 256, &[(F16, 1), (F16, 1), (U8, 8), (U8, 4), (U8, 128)]),
    (13, "Q5_K", 256, &[(F16, 1), (F16, 1), (U8, 8), (U8, 4), (U8, 32), (U8, 128)]),
    (14, "Q6_K", 256, &[(U8, 128), (U8, 64), (I8, 16), (F16, 1)]),
    (15, "Q8_K", 256, &[(F32, 1), (I8, 256), (I16, 16)]),
    (16, "IQ2_XXS", 256, &[(F16, 1), (U8, 64)]),
    (17, "IQ2_XS", 256, &[(F16, 1), (U16, 32), (U8, 8)]),
    (18, "IQ3_XXS", 256, &[(F16, 1), (U8, 64), (U8, 32)]),
    (19, "IQ1_S", 256, &[(F16, 1), (U8, 32), (U16, 8)]),
    (20, "IQ4_NL", 32, &[(F16, 1), (U8, 16)]),
    (21, "IQ3_S", 256, &[(F16, 1), (U8, 64), (U8, 8), (U8, 32), (U8, 4)]),
    (22, "IQ2_S", 256, &[(F16, 1), (U8, 32), (U8, 32), (U8, 8), (U8, 8)]),
    (23, "IQ4_XS", 256, &[(F16, 1), (U8, 2), (U8, 4), (U8, 128)]),
    (24, "I8", 1, &[(I8, 1)]),
    (25, "I16", 1, &[(I16, 1)]),
    (26, "I32", 1, &[(I32, 1)]),
    (27, "I64", 1, &[(I64, 1)]),
    (28, "F64", 1, &[(F64, 1)]),
    (29, "IQ1_M", 256, &[(U8, 32), (U8, 16), (U16, 4)]),
    (30, "BF16", 1, &[(BF16, 1)]),
    (34, "TQ1_0", 256, &[(U8, 48), (U8, 4), (F16, 1)]),
    (35, "TQ2_0", 256, &[(U8, 64), (F16, 1)]),
    (39, "MXFP4", 32, &[(U8, 1), (U8, 16)]),
    (40, "NVFP4", 64, &[(U8, 4), (U8, 32)]),
    (41, "Q1_0", 128, &[(F16, 1), (U8, 16)]),
];

/// One number, or a block of quantised ones.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) type_name: &'static str,
    pub(super) values: u64,
    pub(super) size: u64,
    pub(super) coding: Coding,
}

pub(super) fn block(type_number: u64, is_big_endian: bool) -> Option<Block> {
    let &(_, type_name, values, fields) = TYPES.iter().find(|row| row.0 == type_number)?;
    let size = fields.iter().map(|&(dtype, count)| dtype.size() as u64 * count).sum();
    let number = |dtype| Description::new(dtype).big_endian(is_big_endian);
    let coding = match *fields {
        [(dtype, 1)] => Coding::Numbers(number(dtype)),
        _ => Coding::Records(Description::record(
            fields.iter().map(|&(dtype, count)| number(dtype).with_shape([count])),
        )),
    };
    Some(Block { type_name, values, size, coding })
}
