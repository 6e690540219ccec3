//! Choosing matches: three strengths behind one parser.

mod base;
mod cheapest;
mod lazy;
mod levels;
mod prices;
pub(crate) mod quick;
mod rating;
mod tree;
pub(crate) mod worth;

use std::marker::PhantomData;
use std::ops::Range;

use hc_block::{Kernel, Symbol};

use crate::format::{MAX_BLOCK, MAX_LEN, Match};
use crate::kernel::{Loops, Text};
use crate::write::Writer;
use crate::{BaseIndex, Streams};
use base::{BaseFinder, CONTEXT, RECORD};
use cheapest::Cheapest;
use lazy::Lazy;
pub use levels::LEVELS;
use levels::Strength;
use quick::Quick;
use worth::LiteralPrices;

/// Finds repeats in one input after another, block by block.
///
/// The streams depend on the level, and on the calls and data since the last [`reset`](Self::reset).
/// They never depend on earlier inputs, or on the CPU.
#[derive(Debug)]
pub struct Parser<S> {
    loops: Loops,
    finder: Finder,
    in_base: BaseFinder,
    literals: LiteralPrices,
    matches: Vec<Match>,
    /// Those within the input, until they are merged with those in a base.
    own_matches: Vec<Match>,
    writer: Writer,
    len: usize,
    /// The tables hold no position from here on.
    seen: usize,
    symbol: PhantomData<S>,
}

#[derive(Debug)]
enum Finder {
    Quick(Quick),
    Lazy(Lazy),
    Cheapest(Box<Cheapest>),
}

impl<S: Symbol> Parser<S> {
    /// A parser with no tables yet. A level outside [`LEVELS`] counts as the nearest one.
    pub fn new(level: u8) -> Self {
        Self::with_kernel(level, Kernel::best())
    }

    /// The same on the instructions of `kernel`, which change only the speed.
    pub fn with_kernel(level: u8, kernel: Kernel) -> Self {
        let finder = match Strength::of::<S>(level) {
            Strength::Quick(effort) => Finder::Quick(Quick::new(effort)),
            Strength::Lazy(effort) => Finder::Lazy(Lazy::new(effort)),
            Strength::Cheapest(effort) => Finder::Cheapest(Box::new(Cheapest::new(effort))),
        };
        let mut parser = Self {
            loops: Loops::of(kernel),
            finder,
            in_base: BaseFinder::default(),
            literals: LiteralPrices::default(),
            matches: Vec::new(),
            own_matches: Vec::new(),
            writer: Writer::default(),
            len: 0,
            seen: 0,
            symbol: PhantomData,
        };
        parser.reset(0);
        parser
    }

    /// Forgets everything, and gets ready for an input of `len` symbols. The tables,
    /// and the time to clear them, grow with `len` up to the level's limit.
    ///
    /// # Panics
    /// If `len` exceeds [`MAX_LEN`].
    pub fn reset(&mut self, len: usize) {
        assert!(len <= MAX_LEN, "an input has at most {MAX_LEN} symbols");
        (self.len, self.seen) = (len, 0);
        self.literals.reset();
        self.in_base.reset(len <= RECORD && matches!(self.finder, Finder::Quick(_)));
        match &mut self.finder {
            Finder::Quick(quick) => quick.reset(len),
            Finder::Lazy(lazy) => lazy.reset(len),
            Finder::Cheapest(cheapest) => cheapest.reset::<S>(len),
        }
    }

    /// Parses the symbols `block` into `streams`, in time linear in their number. `data` is the whole
    /// input, the same at each call, as little-endian symbols at any alignment. Matches may copy from
    /// anywhere before them, but the streams need nothing else of earlier blocks: any block may be
    /// skipped, or stored in another way.
    ///
    /// # Panics
    /// If `data` has not the symbols that [`reset`](Self::reset) was told, or if `block` lies outside
    /// them, starts before the end of the last one, or is longer than [`MAX_BLOCK`].
    pub fn parse(&mut self, data: &[u8], block: Range<usize>, streams: &mut Streams<S>) {
        let text = self.advance(data, &block);
        self.literals.prepare(text, block.clone());
        self.in_base.matches.clear();
        self.parse_beside(&[], text, block, streams);
    }

    /// Only the cheapest path heeds the matches in `base`, as candidates among its own.
    fn parse_beside(
        &mut self,
        base: &[u8],
        text: Text<'_, S>,
        block: Range<usize>,
        streams: &mut Streams<S>,
    ) {
        let Self { loops, finder, in_base, literals, matches, writer, .. } = self;
        if let Finder::Cheapest(cheapest) = finder {
            cheapest.find_candidates(*loops, text, block.clone(), &in_base.matches);
            for _ in 0..cheapest.passes() {
                cheapest.parse(*loops, text, base, block.clone(), literals, matches);
                writer.write(*loops, text.bytes(), block.clone(), matches, streams);
                cheapest.learn(streams);
            }
        } else {
            matches.clear();
            finder.parse_greedily(*loops, text, block.clone(), literals, matches);
            writer.write(*loops, text.bytes(), block, matches, streams);
        }
    }

    fn advance<'a>(&mut self, data: &'a [u8], block: &Range<usize>) -> Text<'a, S> {
        assert!(block.len() <= MAX_BLOCK, "a block has at most {MAX_BLOCK} symbols");
        let text = Text::new(data);
        assert_eq!(text.len(), self.len, "the data has not the length given to `reset`");
        let in_order =
            self.seen <= block.start && block.start <= block.end && block.end <= self.len;
        assert!(in_order, "blocks must lie in the data, one after another");
        self.seen = block.end;
        text
    }
}

impl Parser<u8> {
    /// As [`parse`](Self::parse), with `base` as history before `data`, and `index` made from it. Returns
    /// how many bytes the block copies from the base. Unless that is 0, its streams are for
    /// [`replay_against`](crate::Replayer::replay_against).
    ///
    /// The time does not grow with the base.
    ///
    /// # Panics
    /// As `parse` does, if `index` is of a base of another length, and if `base` and `data` together
    /// exceed [`MAX_LEN`].
    pub fn parse_against(
        &mut self,
        (base, index): (&[u8], &BaseIndex),
        data: &[u8],
        block: Range<usize>,
        streams: &mut Streams<u8>,
    ) -> usize {
        assert_eq!(index.len(), base.len(), "the index is of another base");
        assert!(base.len() + data.len() <= MAX_LEN, "the base and the data are too long");
        let text = self.advance(data, &block);
        if self.in_base.is_alone {
            self.literals.assume_bytes();
        } else {
            self.literals.prepare(text, block.clone());
        }
        self.loops.run(
            #[inline(always)]
            || self.in_base.find((base, index), data, block.clone(), &self.literals),
        );
        if self.in_base.is_alone {
            std::mem::swap(&mut self.matches, &mut self.in_base.matches);
            self.writer.write(self.loops, data, block, &self.matches, streams);
        } else if matches!(self.finder, Finder::Cheapest(_)) || self.in_base.matches.is_empty() {
            self.parse_beside(base, text, block, streams);
        } else {
            self.parse_gaps(text, block.clone());
            let Self { loops, in_base, literals, matches, own_matches, writer, .. } = self;
            base::merge([&in_base.matches, own_matches], text, literals, matches);
            writer.write(*loops, data, block, matches, streams);
        }
        let in_base = self.matches.iter().filter(|found| found.offset > found.start);
        in_base.map(|found| found.len as usize).sum()
    }

    /// Finds the matches within the input, except where the base has long ones.
    fn parse_gaps(&mut self, text: Text<'_, u8>, block: Range<usize>) {
        let Self { loops, finder, in_base, literals, own_matches, .. } = self;
        own_matches.clear();
        let mut done = block.start;
        for gap in base::gaps(&in_base.matches, block.clone()) {
            if gap.end <= done {
                continue;
            }
            let start = gap.start.max(done);
            finder.remember(text, done.max(start.saturating_sub(CONTEXT))..start, literals);
            finder.parse_greedily(*loops, text, start..gap.end, literals, own_matches);
            done = gap.end;
            if let Some(last) = own_matches.last_mut().filter(|last| last.end() == done) {
                last.len += text.match_len(done, last.offset as usize, block.end) as u32;
                done = last.end();
            }
        }
    }
}

/// The cheapest path is found for a whole block, and takes no part in these.
impl Finder {
    /// Appends the matches of `range`.
    fn parse_greedily<S: Symbol>(
        &mut self,
        loops: Loops,
        text: Text<'_, S>,
        range: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        match self {
            Self::Quick(quick) => quick.parse(loops, text, range, literals, matches),
            Self::Lazy(lazy) => lazy.parse(loops, text, range, literals, matches),
            Self::Cheapest(_) => {}
        }
    }

    /// Lets later matches copy from `range`, which is not parsed.
    fn remember(&mut self, text: Text<'_, u8>, range: Range<usize>, literals: &LiteralPrices) {
        let range = range.start..range.end.min(text.roomy());
        match self {
            Self::Quick(quick) => quick.remember(text, range, 3, literals),
            Self::Lazy(lazy) => lazy.remember(text, range, literals),
            Self::Cheapest(_) => {}
        }
    }
}
