//! Choosing matches: three strengths behind one parser.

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

use crate::Streams;
use crate::format::{MAX_BLOCK, MAX_LEN, Match};
use crate::kernel::{Loops, Text};
use crate::write::Writer;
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
    literals: LiteralPrices,
    matches: Vec<Match>,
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
        let (literals, matches, writer) = Default::default();
        let loops = Loops::of(kernel);
        let mut parser =
            Self { loops, finder, literals, matches, writer, len: 0, seen: 0, symbol: PhantomData };
        parser.reset(0);
        parser
    }

    /// Forgets everything, and gets ready for an input of `len` symbols, history included. The
    /// tables, and the time to clear them, grow with `len` up to the level's limit.
    ///
    /// # Panics
    /// If `len` exceeds [`MAX_LEN`].
    pub fn reset(&mut self, len: usize) {
        assert!(len <= MAX_LEN, "an input has at most {MAX_LEN} symbols");
        (self.len, self.seen) = (len, 0);
        self.literals.reset();
        match &mut self.finder {
            Finder::Quick(quick) => quick.reset(len),
            Finder::Lazy(lazy) => lazy.reset(len),
            Finder::Cheapest(cheapest) => cheapest.reset::<S>(len),
        }
    }

    /// Says that the symbol `i` will cost `bits[i]` as a literal, until the next reset: codeword
    /// lengths, for instance. A 0 or a missing entry means a rare symbol. Without this, the parser
    /// estimates the prices from the data.
    pub fn set_literal_prices(&mut self, bits: &[u8]) {
        self.literals.set(bits);
    }

    /// Lets later blocks find repeats of the symbols `range`, without parsing them: of a base, for
    /// instance. What is neither parsed nor remembered is not searched.
    ///
    /// # Panics
    /// As [`parse`](Self::parse) does, but `range` may have any length.
    pub fn remember(&mut self, data: &[u8], range: Range<usize>) {
        let text = self.advance(data, &range);
        let range = range.start..range.end.min(text.roomy());
        self.literals.prepare(text, range.clone());
        match &mut self.finder {
            Finder::Quick(quick) => quick.remember(text, range, 1, &self.literals),
            Finder::Lazy(lazy) => lazy.remember(text, range, &self.literals),
            Finder::Cheapest(cheapest) => cheapest.remember(text, range),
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
        assert!(block.len() <= MAX_BLOCK, "a block has at most {MAX_BLOCK} symbols");
        let text = self.advance(data, &block);
        let Self { loops, literals, matches, writer, .. } = self;
        matches.clear();
        literals.prepare(text, block.clone());
        match &mut self.finder {
            Finder::Quick(quick) => quick.parse(*loops, text, block.clone(), literals, matches),
            Finder::Lazy(lazy) => lazy.parse(*loops, text, block.clone(), literals, matches),
            Finder::Cheapest(cheapest) => {
                cheapest.find_candidates(*loops, text, block.clone());
                for _ in 0..cheapest.passes() {
                    cheapest.parse(*loops, text, block.clone(), literals, matches);
                    writer.write(*loops, data, block.clone(), matches, streams);
                    cheapest.learn(streams, literals);
                }
                return;
            }
        }
        writer.write(*loops, data, block, matches, streams);
    }

    fn advance<'a>(&mut self, data: &'a [u8], range: &Range<usize>) -> Text<'a, S> {
        let text = Text::new(data);
        assert_eq!(text.len(), self.len, "the data has not the length given to `reset`");
        let in_order =
            self.seen <= range.start && range.start <= range.end && range.end <= self.len;
        assert!(in_order, "blocks must lie in the data, one after another");
        self.seen = range.end;
        text
    }
}
