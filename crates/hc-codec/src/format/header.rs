//! The first bytes of a frame.

use std::io::Read;

use super::{Input, checksum};
use crate::Error;

/// The first four bytes of every frame.
pub const MAGIC: [u8; 4] = *b"\x89HC\x1A";

pub(crate) const VERSION: u8 = 1;

const CHECKSUMS: u8 = 1;
const SHARED_TABLE: u8 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) checksums: bool,
    pub(crate) shared_table: Option<TableId>,
}

/// How a frame names a shared table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TableId {
    pub(crate) entries: u32,
    /// Of all the entries.
    pub(crate) fingerprint: u64,
    /// Of the first generation, shortened: it only picks the message for a table that does not fit.
    pub(crate) lineage: u32,
}

impl Header {
    pub(crate) fn size(&self) -> usize {
        if self.shared_table.is_some() { 22 } else { 6 }
    }

    /// The header, then zeros.
    fn bytes(&self) -> [u8; 30] {
        let mut bytes = [0; 30];
        bytes[..4].copy_from_slice(&MAGIC);
        bytes[4] = VERSION;
        bytes[5] = if self.checksums { CHECKSUMS } else { 0 };
        if let Some(id) = self.shared_table {
            bytes[5] |= SHARED_TABLE;
            bytes[6..10].copy_from_slice(&id.entries.to_le_bytes());
            bytes[10..18].copy_from_slice(&id.fingerprint.to_le_bytes());
            bytes[18..22].copy_from_slice(&id.lineage.to_le_bytes());
        }
        bytes
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes()[..self.size()]);
    }

    /// The checksum of a directory or an end that stands at `position` of the original bytes.
    /// It covers the header too, which has none of its own.
    pub(crate) fn checksum(&self, position: u64, part: &[u8]) -> u32 {
        let mut bytes = self.bytes();
        bytes[self.size()..][..8].copy_from_slice(&position.to_le_bytes());
        checksum(checksum(0, &bytes[..self.size() + 8]), part)
    }

    /// `None` where the input ends after a frame.
    pub(crate) fn read(input: &mut Input<impl Read>) -> Result<Option<Self>, Error> {
        let offset = input.offset;
        for expected in MAGIC {
            match input.array() {
                Ok([byte]) if byte == expected => {}
                Ok(_) if offset == 0 => return Err(Error::NotAFrame),
                Ok(_) => return Err(Error::TrailingData { offset }),
                Err(Error::Truncated) if input.offset == 0 => return Err(Error::NotAFrame),
                Err(Error::Truncated) if input.offset == offset => return Ok(None),
                Err(error) => return Err(error),
            }
        }
        let [version] = input.array()?;
        if version != VERSION {
            return Err(Error::UnsupportedVersion { version });
        }
        let [flags] = input.array()?;
        if flags & !(CHECKSUMS | SHARED_TABLE) != 0 {
            return Err(Error::UnsupportedFeature { offset: offset + 5, feature: "flag" });
        }
        let mut header = Self { checksums: flags & CHECKSUMS != 0, shared_table: None };
        if flags & SHARED_TABLE != 0 {
            header.shared_table = Some(TableId {
                entries: u32::from_le_bytes(input.array()?),
                fingerprint: u64::from_le_bytes(input.array()?),
                lineage: u32::from_le_bytes(input.array()?),
            });
        }
        Ok(Some(header))
    }
}
