//! The one interface through which `hc-codec` and its peers are timed.

use std::ops::Not;

use anyhow::{Context, Result, ensure};

/// A compressor that keeps its latest output, and reuses its buffers from call to call.
pub trait Codec<S> {
    /// Counts `symbols`, builds the tables and encodes; returns the compressed size in bytes.
    ///
    /// # Errors
    ///
    /// If the compressor reports one.
    fn encode(&mut self, symbols: &[S]) -> Result<usize>;

    /// Reads the tables of the latest output and decodes it into `symbols`, which it just fills.
    ///
    /// # Errors
    ///
    /// If the compressor reports one, or `symbols` has another length than the input had.
    fn decode(&mut self, symbols: &mut [S]) -> Result<()>;
}

/// Checks that the latest output of `codec` decodes to `symbols`.
///
/// # Errors
///
/// If decoding fails or a symbol differs.
pub fn check_decoding<S>(codec: &mut dyn Codec<S>, symbols: &[S]) -> Result<()>
where
    S: Copy + PartialEq + Not<Output = S>,
{
    // Every symbol starts wrong, so that one left unwritten shows.
    let mut decoded: Vec<S> = symbols.iter().map(|&symbol| !symbol).collect();
    codec.decode(&mut decoded).context("decoding failed")?;
    ensure!(decoded == symbols, "the decoded symbols differ from the input");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Writes zeros, except into the last symbol.
    struct Lazy;

    impl Codec<u8> for Lazy {
        fn encode(&mut self, _: &[u8]) -> Result<usize> {
            Ok(0)
        }

        fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
            symbols.iter_mut().rev().skip(1).for_each(|symbol| *symbol = 0);
            Ok(())
        }
    }

    #[test]
    fn an_unwritten_symbol_fails_the_check() {
        assert!(check_decoding(&mut Lazy, &[0; 9]).is_err());
    }
}
