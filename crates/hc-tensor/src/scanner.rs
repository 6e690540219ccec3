//! Goes from header to header of a file, and of the archives in it.

use std::ops::Range;

use hc_codec::ReadAt;

use crate::archive::{Archives, Met, OpenMember};
use crate::entries::{Budget, COMPRESSED, Entries, MAX_ENTRIES, UNREADABLE};
use crate::error::Error;
use crate::formats::{CUT_HEADER, Content, Format, Halt, PREAMBLE, Preamble, gguf, tar};
use crate::layout::Layout;
use crate::tensor::Tensor;

/// The most that is asked for at once, so that a false length takes no memory.
pub(crate) const PIECE: usize = 64 << 10;

/// A member is known to be plain within so many bytes of its start, and to have ended as soon after its end.
pub(crate) const LAG: usize = tar::BLOCK;

const CUT_ARCHIVE: &str = "an archive is cut short";
const TOO_DEEP: &str = "archives are nested over four deep";

/// Finds one header after another in a stream, and never goes back.
///
/// After the array of a .npy or llm.c file it looks for another such header, as `cat` of shards and
/// repeated `np.save` leave them. The first array has the empty name, and the others `1`, `2` and so on.
/// In a zip or a tar it goes from member to member, and treats each as a file, whose path it puts
/// before the names. Memory follows the bytes of one header that have arrived, and no header exceeds 100 MB.
///
/// ```
/// let shard = std::fs::read("tests/data/mask.npy")?;
/// let joined = shard.repeat(2);
/// let (mut scanner, mut stream) = (hc_tensor::Scanner::new(), &joined[..]);
/// let mut found = Vec::new();
/// while let Some(layout) = scanner.read_from(&mut stream) {
///     found.extend(layout?.tensors().iter().map(|it| (it.name().to_owned(), it.byte_range())));
/// }
/// assert_eq!(found, [("".into(), 128..140), ("1".into(), 268..280)]);
/// # Ok::<(), hc_tensor::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Scanner {
    step: Step,
    /// Where the step's bytes start, those so far, and how many it needs to go on.
    start: u64,
    front: Vec<u8>,
    needed: u64,
    position: u64,
    archives: Archives,
    /// The arrays so far of the file or member at hand.
    joined: usize,
    /// That of the whole input, once its first header has been read.
    format: Option<Format>,
    /// What the last bytes have brought to light.
    found: Option<Entries>,
    budget: Budget,
}

/// What the bytes at hand are.
#[derive(Debug, Default)]
enum Step {
    /// The start of a file, or what follows one of its arrays.
    #[default]
    Probe,
    Text(Preamble),
    Gguf(gguf::Parser),
    /// The header of an archive's next member.
    Member,
    /// The rest of a member, which is wanted only to find its end.
    Rest,
    Ended,
}

impl Scanner {
    /// A scanner at the start of a file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bytes that it needs next, which the input may not have. `None` once it has ended.
    pub(crate) fn wanted(&self) -> Option<Range<u64>> {
        let (from, had) = (self.position.max(self.start), self.had());
        let length = match self.step {
            Step::Ended => return None,
            Step::Rest if self.archives.member()?.trailer.is_some() => 0,
            // The pieces grow, so that little is read beyond a short member.
            Step::Rest => had.max(LAG as u64),
            _ => self.needed.max(PREAMBLE as u64) - had,
        };
        let end = from.saturating_add(length.min(PIECE as u64));
        Some(from..end.min(self.archives.limit()).max(from))
    }

    /// Takes the first of the [wanted](Self::wanted) bytes, and no more than it needs: its
    /// [`position`](Self::position) tells how many. No bytes mean that the input has ended.
    /// The result is as that of [`read_from`](Self::read_from), once a header has ended.
    pub(crate) fn push(&mut self, bytes: &[u8]) -> Option<Result<Layout, Error>> {
        self.push_of(bytes, None)
    }

    /// Where the last bytes that it took end.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// As [`push`](Self::push). With the `whole` input at hand, it need not search for a member's end.
    pub(crate) fn push_of(
        &mut self,
        bytes: &[u8],
        whole: Option<&dyn ReadAt>,
    ) -> Option<Result<Layout, Error>> {
        let (wanted, start) = (self.wanted()?, self.start);
        let bytes =
            self.up_to_zero(&bytes[..bytes.len().min((wanted.end - wanted.start) as usize)]);
        let mut outcome = if bytes.is_empty() { Ok(()) } else { self.take(bytes, wanted.start) };
        whole.into_iter().for_each(|whole| self.archives.look_up(whole));
        // Nothing can be had beyond the end of a member, or of the input.
        while outcome.is_ok() && self.wanted().is_some_and(|it| it.is_empty() || bytes.is_empty()) {
            outcome = self.examine(&[]);
        }
        if let Err(error) = outcome {
            self.stop();
            return Some(Err(error));
        }
        let header = start..self.position.max(start);
        Some(Ok(Layout::new(self.format?, vec![header], self.found.take()?)))
    }

    /// The bytes so far of the header at hand, or those of the first if it has just ended.
    pub(crate) fn front(&self) -> &[u8] {
        &self.front
    }

    pub(crate) fn into_front(self) -> Vec<u8> {
        self.front
    }

    /// The member whose end it is searching for, if that will be listed as bytes.
    pub(crate) fn plain_member(&self) -> Option<&OpenMember> {
        self.archives.member().filter(|it| it.is_plain && matches!(self.step, Step::Rest))
    }

    pub(crate) fn stop(&mut self) {
        self.step = Step::Ended;
    }

    /// How many of the step's bytes it has taken.
    fn had(&self) -> u64 {
        self.position.saturating_sub(self.start)
    }

    /// A zero ends a header of text. To stop just there makes all that follows the same in any pieces.
    fn up_to_zero<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        let Step::Text(preamble) = &self.step else { return bytes };
        let start = preamble.text.start.saturating_sub(self.had() as usize).min(bytes.len());
        memchr::memchr(0, &bytes[start..]).map_or(bytes, |at| &bytes[..=start + at])
    }

    fn begin(&mut self, step: Step, start: u64) {
        if !matches!(self.step, Step::Ended) {
            (self.step, self.start, self.needed) = (step, start, PREAMBLE as u64);
        }
    }

    /// `bytes` lie at `from`.
    fn take(&mut self, bytes: &[u8], from: u64) -> Result<(), Error> {
        if let Some(Met { next, signature, cuts_archive }) = self.archives.search(bytes, from) {
            if cuts_archive || !matches!(self.step, Step::Probe | Step::Rest) {
                self.note_flaw("it ends within a header");
            }
            self.end_member();
            (self.front, self.position) = (signature.into(), next + signature.len() as u64);
            return Ok(());
        }
        let had = self.had();
        self.position = from + bytes.len() as u64;
        if matches!(self.step, Step::Rest) {
            return Ok(());
        }
        self.front.truncate(had as usize);
        self.front.extend_from_slice(bytes);
        self.examine(bytes)
    }

    /// Goes on, if `new`, the last of the step's bytes, allow it. None mean that there are no more.
    fn examine(&mut self, new: &[u8]) -> Result<(), Error> {
        let (had, is_last) = (self.had(), new.is_empty());
        let is_short = had < self.needed.max(PREAMBLE as u64) && !is_last;
        let front = &self.front[..self.front.len().min(had as usize)];
        match &mut self.step {
            Step::Text(preamble) => {
                // No text has a zero byte, so a false length is soon found out.
                let checked = if front.len() > PREAMBLE { front.len() - new.len() } else { 0 };
                let text = &front[preamble.text.start.clamp(checked, front.len())..];
                if !is_short || text.contains(&0) {
                    let (format, entries) = (preamble.format, preamble.parse(front, self.start));
                    return self.end_header(format, entries);
                }
            }
            _ if is_short => {}
            Step::Probe => return self.probe(Format::of(front), new),
            Step::Gguf(parser) => match parser.resume(front, self.start) {
                Err(Halt::Needs(length)) if !is_last => self.needed = length,
                outcome => {
                    let entries = outcome.map_err(|halt| Error::header(halt.reason(CUT_HEADER)));
                    return self.end_header(Format::Gguf, entries);
                }
            },
            Step::Member => match self.archives.open(front, self.start) {
                Err(Halt::Needs(length)) if !is_last => self.needed = length,
                Err(halt) => self.end_archive(Some(halt.reason(CUT_ARCHIVE))),
                Ok(None) => self.end_archive(None),
                Ok(Some(content)) => self.begin_member(content),
            },
            Step::Rest => self.end_member(),
            Step::Ended => {}
        }
        Ok(())
    }

    /// Sets out to read a header of the `format` that the first bytes claim.
    fn probe(&mut self, format: Option<Format>, new: &[u8]) -> Result<(), Error> {
        let Some(format) = format.filter(|format| self.joined == 0 || format.is_one_array()) else {
            if self.joined == 0 && self.had() < tar::BLOCK as u64 && !new.is_empty() {
                self.needed = tar::BLOCK as u64;
            } else if self.format.is_none() {
                return Err(Error::UnknownFormat);
            } else {
                self.end_file(self.position);
            }
            return Ok(());
        };
        self.archives.recognise();
        self.step = match format {
            Format::Gguf => Step::Gguf(gguf::Parser::default()),
            Format::Zip | Format::Tar => {
                if let Err(reason) = self.archives.enter(format, self.start) {
                    self.note_flaw(reason);
                    self.note(Entries { lost: Some(TOO_DEEP), ..Entries::default() }, "");
                    self.end_file(self.position);
                    return Ok(());
                }
                if self.format.is_none() {
                    (self.format, self.found) = (Some(format), Some(Entries::default()));
                }
                Step::Member
            }
            _ => match Preamble::of(&self.front[..self.had() as usize]) {
                Ok(preamble) => {
                    self.needed = preamble.text.end as u64;
                    Step::Text(preamble)
                }
                Err(error) => return self.end_header(format, Err(error)),
            },
        };
        self.examine(new)
    }

    fn end_header(&mut self, format: Format, entries: Result<Entries, Error>) -> Result<(), Error> {
        let mut entries = match entries {
            Ok(entries) => entries,
            Err(error) if self.archives.member().is_none() => return Err(error),
            Err(_) => {
                self.note_flaw(UNREADABLE);
                self.end_file(self.position);
                return Ok(());
            }
        };
        let end = entries.end().max(self.position);
        entries.keep_within(self.archives.limit());
        if self.format.is_none() {
            // A first header has only the limits of its format.
            self.budget.spend(&entries, "");
            (self.format, self.found) = (Some(format), Some(entries));
        } else if !self.note(entries, &self.path(format == Format::Npy))
            && self.archives.member().is_none()
        {
            return Err(Error::header(format_args!(
                "over {MAX_ENTRIES} arrays are joined, or their types take over 100 MB"
            )));
        }
        if format.is_one_array() {
            self.joined += 1;
            self.begin(Step::Probe, end);
        } else {
            self.end_file(end);
        }
        Ok(())
    }

    /// Nothing more is wanted of the file at hand, which reaches to `end` at least.
    fn end_file(&mut self, end: u64) {
        self.begin(if self.archives.member().is_some() { Step::Rest } else { Step::Ended }, end);
    }

    fn begin_member(&mut self, content: Content) {
        self.joined = 0;
        match content {
            Content::Stored => return self.begin(Step::Probe, self.position),
            Content::Compressed => self.note_flaw(COMPRESSED),
            Content::Encrypted => self.note_flaw("it is encrypted"),
            Content::Other => {}
        }
        self.end_file(self.position);
    }

    fn end_member(&mut self) {
        let Some(OpenMember { path, header, trailer: Some(trailer), is_plain, .. }) =
            self.archives.close_member()
        else {
            return self.end_archive(Some(CUT_ARCHIVE));
        };
        if is_plain {
            let mut entries = Entries::from(Tensor::of_member(header.end..trailer.start));
            entries.keep_within(self.archives.limit());
            self.note(entries, &path);
        }
        self.begin(Step::Member, trailer.end);
    }

    /// Leaves the innermost archive, with the reason why its later members are `lost`, if they are.
    fn end_archive(&mut self, lost: Option<&'static str>) {
        if lost.is_some() {
            self.note(Entries { lost, ..Entries::default() }, "");
        }
        self.archives.leave();
        self.end_file(self.position);
    }

    /// What the names in the header at hand are put after. As NumPy does, it calls an array in a zip
    /// by its member's name without `.npy`.
    fn path(&self, is_npy: bool) -> String {
        let member = self.archives.member().map(|OpenMember { path, is_in_zip, .. }| {
            path.strip_suffix(".npy").filter(|_| is_npy && *is_in_zip).unwrap_or(path)
        });
        let index = (self.joined > 0).then(|| self.joined.to_string());
        Vec::from_iter(member.into_iter().chain(index.as_deref())).join("/")
    }

    fn note_flaw(&mut self, reason: &'static str) {
        let flaws = vec![(Box::default(), reason)];
        self.note(Entries { flaws, ..Entries::default() }, &self.path(true));
    }

    /// Keeps `entries`, with `path` before their names, and returns whether it did. Else the scan ends.
    fn note(&mut self, entries: Entries, path: &str) -> bool {
        let found = self.found.get_or_insert_default();
        let fits = self.budget.spend(&entries, path);
        if fits {
            found.append(entries.under(path));
        } else {
            found.lost = Some("there are over 250000, or their names and types take over 100 MB");
            self.stop();
        }
        fits
    }
}
