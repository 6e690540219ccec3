//! Choosing the kind of symbols from a sample of the input.

use crate::EncodeOptions;
use crate::symbols::Kind;

/// A choice is made for each stretch of this many bytes, from them alone.
pub(crate) const WINDOW: usize = 8 << 20;

#[derive(Debug, Default)]
pub(crate) struct Chooser;

impl Chooser {
    pub(crate) fn choose(&mut self, _options: &EncodeOptions, _window: &[u8]) -> Kind {
        Kind::U8
    }
}
