//! Other people's coders, each called in its fastest way.
#![allow(unsafe_code, reason = "most peers are C libraries")]

mod blocks;
mod huff0;
mod lz;
mod lz4;
mod minimum_redundancy;
mod openzl;
mod owned;
mod pcodec;
mod pivco;
mod zxc;

pub use self::huff0::huff0;
pub use self::lz::{Gzip, Zstd};
pub use self::lz4::Lz4;
pub use self::minimum_redundancy::{
    MinimumRedundancy, minimum_redundancy_code, minimum_redundancy_cost,
};
pub use self::openzl::OpenZl;
pub use self::pcodec::Pcodec;
pub use self::pivco::{PivCoSettings, pivco};
pub use self::zxc::Zxc;

#[cfg(test)]
mod tests {
    use anyhow::Result;

    use super::*;
    use crate::{Codec, check_decoding, sample};

    const TABLE_SPAN: usize = PivCoSettings::USUAL.table_span;

    /// Checks the round trip, and returns the bits per symbol.
    fn rate<S: bytemuck::Pod>(mut codec: impl Codec<S>, symbols: &[S]) -> Result<f64> {
        let size = codec.encode(symbols)?;
        check_decoding(&mut codec, symbols)?;
        assert!(codec.decode(&mut symbols[1..].to_vec()).is_err(), "a short buffer is refused");
        Ok(8.0 * size as f64 / symbols.len() as f64)
    }

    fn dyadic<S: TryFrom<u32>>() -> Vec<S> {
        sample(&[4, 2, 1, 1], 300_001).into_iter().filter_map(|s| s.try_into().ok()).collect()
    }

    #[test]
    fn huffman_coders_reach_the_entropy_of_a_dyadic_source() -> Result<()> {
        let mut rates = vec![
            rate(huff0(TABLE_SPAN), &dyadic())?,
            rate(OpenZl::huffman()?, &dyadic::<u16>())?,
            rate(MinimumRedundancy::<u32>::default(), &dyadic())?,
            rate(MinimumRedundancy::<u32>::with_weights(&[4, 2, 1, 1])?, &dyadic())?,
        ];
        let wide = PivCoSettings { table_span: 2 << 20, tree_span: 128 << 10, limit: 9 };
        for kernel in ["avx512", "avx2", "portable"] {
            for peer in [PivCoSettings::USUAL, wide].into_iter().filter_map(|s| pivco(kernel, s)) {
                rates.push(rate(peer, &dyadic())?);
            }
        }
        assert!(rates.iter().all(|rate| (rate - 1.75).abs() < 0.02), "{rates:?}");
        Ok(())
    }

    #[test]
    fn blocks_of_one_symbol_or_of_noise_come_back() -> Result<()> {
        let noise = sample(&[1; 256], TABLE_SPAN + 1).into_iter().map(|symbol| symbol as u8);
        let bytes: Vec<u8> = std::iter::repeat_n(7, TABLE_SPAN).chain(noise).collect();
        assert!(rate(huff0(TABLE_SPAN), &bytes)? < 4.01);
        assert!(rate(pivco("portable", PivCoSettings::USUAL).unwrap(), &bytes)? < 4.01);
        Ok(())
    }

    #[test]
    fn lz_coders_find_repeats() -> Result<()> {
        let text = b"in the beginning ".repeat(10_000);
        assert!(rate(Zstd::new(3)?, &text)? < 0.1 && rate(Gzip::new(6), &text)? < 0.1);
        let rates = [
            rate(Lz4::new(1), &text)?,
            rate(Lz4::new(9), &text)?,
            rate(Zxc::new(3)?, &text)?,
            rate(Zxc::new(7)?, &text)?,
            rate(OpenZl::lz(3, false)?, &text)?,
        ];
        assert!(rates.iter().all(|&rate| rate < 0.1), "{rates:?}");
        Ok(())
    }

    #[test]
    fn checksums_are_written_only_when_asked_for() -> Result<()> {
        let text = b"in the beginning ".repeat(100);
        assert!(rate(Zstd::new(3)?.with_checksum()?, &text)? > rate(Zstd::new(3)?, &text)?);
        assert!(rate(OpenZl::lz(3, true)?, &text)? > rate(OpenZl::lz(3, false)?, &text)?);
        Ok(())
    }
}
