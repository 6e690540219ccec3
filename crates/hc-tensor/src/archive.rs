//! The archives that a scan is within, and the member of each that is at hand.

use std::ops::Range;

use hc_codec::ReadAt;

use crate::formats::{Content, Format, Halt, Member, tar, zip};

/// The most archives, one within the other, that are looked into.
const MAX_DEPTH: usize = 4;

/// The outermost comes first. All but the innermost have a member at hand.
#[derive(Debug, Default)]
pub(crate) struct Archives(Vec<Archive>);

#[derive(Debug)]
struct Archive {
    format: Format,
    start: u64,
    /// It is read only for a member whose header does not tell its size.
    directory: Option<zip::Directory>,
    member: Option<OpenMember>,
}

#[derive(Debug)]
pub(crate) struct OpenMember {
    /// Its name, after those of the members that it lies in.
    pub(crate) path: Box<str>,
    pub(crate) header: Range<u64>,
    /// What lies between its data and the next header, once that is known.
    pub(crate) trailer: Option<Range<u64>>,
    pub(crate) is_in_zip: bool,
    /// Whether it is listed as bytes: it is stored in a zip, and no header has been found in it.
    pub(crate) is_plain: bool,
    search: zip::Search,
}

/// The end of a member, as a search has met it.
#[derive(Debug)]
pub(crate) struct Met {
    /// Where the next header starts, and its first bytes, which the search has taken.
    pub(crate) next: u64,
    pub(crate) signature: &'static [u8],
    /// Whether an archive within the member had not ended.
    pub(crate) cuts_archive: bool,
}

impl Archives {
    /// Enters the archive at `start`, unless it lies too deep.
    pub(crate) fn enter(&mut self, format: Format, start: u64) -> Result<(), &'static str> {
        if self.0.len() == MAX_DEPTH {
            return Err("it is an archive within four others");
        }
        self.0.push(Archive { format, start, directory: None, member: None });
        Ok(())
    }

    pub(crate) fn leave(&mut self) {
        self.0.pop();
    }

    /// Opens the next member of the innermost archive, whose header is `front` and lies at `start`.
    /// `None` where the members end.
    pub(crate) fn open(&mut self, front: &[u8], start: u64) -> Result<Option<Content>, Halt> {
        let Some((archive, outer)) = self.0.split_last_mut() else { return Ok(None) };
        let is_in_zip = archive.format == Format::Zip;
        let member = if is_in_zip { zip::member(front) } else { tar::member(front) };
        let Some(Member { name, content, size, padding }) = member? else { return Ok(None) };
        let header = start..start + front.len() as u64;
        let end = size.map(|size| header.end.saturating_add(size));
        archive.member = Some(OpenMember {
            path: match outer.last().and_then(|outer| outer.member.as_ref()) {
                Some(outer) => format!("{}/{name}", outer.path).into(),
                None => name,
            },
            header,
            trailer: end.map(|end| end..end.saturating_add(padding)),
            is_in_zip,
            is_plain: is_in_zip && content == Content::Stored,
            search: zip::Search::default(),
        });
        Ok(Some(content))
    }

    /// The member at hand of the innermost archive.
    pub(crate) fn member(&self) -> Option<&OpenMember> {
        self.0.last()?.member.as_ref()
    }

    /// Notes that this member starts with a header.
    pub(crate) fn recognise(&mut self) {
        if let Some(Archive { member: Some(member), .. }) = self.0.last_mut() {
            member.is_plain = false;
        }
    }

    pub(crate) fn close_member(&mut self) -> Option<OpenMember> {
        self.0.last_mut()?.member.take()
    }

    /// The first of the known ends of the members at hand.
    pub(crate) fn limit(&self) -> u64 {
        let trailers = self.0.iter().filter_map(|it| it.member.as_ref()?.trailer.as_ref());
        trailers.map(|trailer| trailer.start).min().unwrap_or(u64::MAX)
    }

    /// Looks in `bytes`, which lie at `start`, for the end of the innermost member that lacks one.
    /// Once that is met, the member is the one at hand.
    pub(crate) fn search(&mut self, bytes: &[u8], start: u64) -> Option<Met> {
        let lacks_end = |it: &Archive| it.member.as_ref().is_some_and(|it| it.trailer.is_none());
        let depth = self.0.iter().rposition(lacks_end)? + 1;
        let member = self.0[depth - 1].member.as_mut()?;
        let (descriptor, signature) = member.search.take(bytes, start, member.header.end)?;
        let next = member.trailer.insert(descriptor).end;
        Some(Met { next, signature, cuts_archive: self.0.drain(depth..).count() > 0 })
    }

    /// Asks the central directory in `source` for the end of the member at hand, if it lacks one.
    pub(crate) fn look_up(&mut self, source: &dyn ReadAt) {
        let limit = self.limit();
        if let Some(Archive { start, directory, member: Some(member), .. }) = self.0.last_mut()
            && member.trailer.is_none()
        {
            let read =
                || zip::Directory::read(source, *start..limit.min(source.size().unwrap_or(0)));
            member.trailer = directory.get_or_insert_with(read).descriptor(&member.header);
        }
    }
}
