//! What the archives have in common.

pub(super) const DAMAGED: &str = "an archive has a damaged header";

/// What the header before a member of an archive says.
#[derive(Debug)]
pub(crate) struct Member {
    pub(crate) name: Box<str>,
    pub(crate) content: Content,
    /// The bytes of its data, unless they are told only after it.
    pub(crate) size: Option<u64>,
    /// The bytes between its data and the next header.
    pub(crate) padding: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// The bytes of a file, as they are.
    Stored,
    /// Deflated, as a rule.
    Compressed,
    Encrypted,
    /// No file: a folder or a link, say.
    Other,
}
