//! A logarithm that vectorises and is the same on every CPU, which the library's is not.

/// Within 0.0002 of the truth, and finite at zero.
#[inline]
pub fn log2(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let fraction = f32::from_bits(value.to_bits() & 0x7F_FFFF | 0x3F80_0000) - 1.0;
    // A minimax fit of log2(1 + x) that is exact at both ends.
    let bend = 0.438_07 + fraction * (-0.236_69 + fraction * 0.080_31);
    exponent as f32 + fraction + fraction * (1.0 - fraction) * bend
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log2_is_close() {
        for value in (1..100_000).map(|value| value as f32 * 1.37) {
            assert!((log2(value) - value.log2()).abs() < 0.0002, "{value}");
        }
    }
}
