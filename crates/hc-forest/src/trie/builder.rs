//! From given codewords to a trie, in time that stays linear when the trie outgrows the cache.
//!
//! In a canonical code, each codeword is the neighbour of the last one of its length. So a walk
//! starts where it parts from that one, and neighbouring places are stored together.

use alloc::{borrow::ToOwned, vec, vec::Vec};

use hashbrown::HashMap;

use super::{DEPTHS, GROUND, Node, Place, Trie};
use crate::{Arity, Error, MaryCode};

/// Builds a [`Trie`] from given codewords, checking each. It is spoilt by an error.
pub(crate) struct TrieBuilder {
    trie: Trie,
    /// The leaves, and the inner nodes that do not come right after their parent. That makes at
    /// most two for each symbol, however long the codewords.
    nodes: NodeMap,
    /// By length, the last codeword.
    latest: Vec<Option<Walk>>,
}

impl TrieBuilder {
    pub(crate) fn new(arity: Arity, trees: u32) -> Result<Self, Error> {
        let trie = MaryCode::empty_forest(arity, trees)?.trie;
        Ok(Self { trie, nodes: NodeMap::new(arity), latest: vec![None; DEPTHS] })
    }

    /// Adds the next symbol, with its tree and digits if it has a codeword.
    pub(crate) fn push(&mut self, codeword: Option<(u32, &[u16])>) -> Result<(), Error> {
        self.trie.check_growth(1, DEPTHS)?;
        let place = match codeword {
            Some((tree, digits)) => self.insert(tree, digits)?,
            None => Place::NOWHERE,
        };
        self.trie.leaves.push(place);
        Ok(())
    }

    pub(crate) fn finish(self) -> MaryCode {
        MaryCode { trie: self.trie }
    }

    fn insert(&mut self, tree: u32, digits: &[u16]) -> Result<Place, Error> {
        let symbol = self.trie.leaves.len() as u32;
        self.check(symbol, tree, digits)?;
        let (mut place, shared) = self.fork(tree, digits);
        for &digit in &digits[shared..] {
            let parent = match self.node_at(place) {
                Some(Node::Inner { index }) => index,
                Some(Node::Leaf { symbol: prefix }) => {
                    return Err(Error::NotPrefixFree { prefix, symbol });
                }
                None => self.push_inner(place),
            };
            place = Place { parent, digit: digit.into() };
        }
        match self.node_at(place) {
            Some(Node::Leaf { symbol: prefix }) => Err(Error::NotPrefixFree { prefix, symbol }),
            Some(Node::Inner { index }) => {
                Err(Error::NotPrefixFree { prefix: symbol, symbol: self.first_symbol_below(index) })
            }
            None => {
                self.nodes.insert(place, Node::Leaf { symbol });
                self.remember(tree, digits, place);
                Ok(place)
            }
        }
    }

    /// A place on the codeword's path that is known without a search, and its depth.
    fn fork(&self, tree: u32, digits: &[u16]) -> (Place, usize) {
        let last = self.latest[digits.len()].as_ref().filter(|last| last.tree == tree);
        let fork = last.and_then(|last| {
            let shared = digits.iter().zip(&last.digits).take_while(|(a, b)| a == b).count();
            // Climbing far is no quicker than walking down from the root.
            let steps_up = Some(digits.len() - shared).filter(|&steps| steps <= shared)?;
            Some((self.trie.path_up(last.leaf).nth(steps_up)?, shared))
        });
        fork.unwrap_or((Place { parent: GROUND, digit: tree }, 0))
    }

    fn remember(&mut self, tree: u32, digits: &[u16], leaf: Place) {
        let last = &mut self.latest[digits.len()];
        let mut buffer = last.take().map_or_else(Vec::new, |last| last.digits);
        digits.clone_into(&mut buffer);
        *last = Some(Walk { tree, digits: buffer, leaf });
    }

    fn node_at(&self, place: Place) -> Option<Node> {
        let index = place.parent + 1;
        match self.trie.inner.get(index as usize) {
            Some(next) if next.place == place => Some(Node::Inner { index }),
            _ => self.nodes.get(place),
        }
    }

    fn push_inner(&mut self, place: Place) -> u32 {
        let index = self.trie.push_inner(place);
        if index != place.parent + 1 {
            self.nodes.insert(place, Node::Inner { index });
        }
        index
    }

    fn check(&self, symbol: u32, tree: u32, digits: &[u16]) -> Result<(), Error> {
        let Trie { arity, trees, .. } = self.trie;
        if tree >= trees {
            Err(Error::Tree { symbol, tree, trees })
        } else if digits.is_empty() && trees == 1 {
            Err(Error::EmptyCodeword { symbol })
        } else if digits.len() > usize::from(MaryCode::MAX_LENGTH) {
            Err(Error::TooLong { symbol, length: digits.len(), max_length: MaryCode::MAX_LENGTH })
        } else if let Some(&digit) = digits.iter().find(|&&digit| u32::from(digit) >= arity.get()) {
            Err(Error::Digit { symbol, digit, arity })
        } else {
            Ok(())
        }
    }

    fn first_symbol_below(&self, inner: u32) -> u32 {
        let is_below = |&leaf: &Place| {
            leaf != Place::NOWHERE && self.trie.path_up(leaf).any(|place| place.parent == inner)
        };
        self.trie.leaves.iter().position(is_below).expect("an inner node has a leaf below") as u32
    }
}

/// A codeword that was added, and where it ended.
#[derive(Clone)]
struct Walk {
    tree: u32,
    digits: Vec<u16>,
    leaf: Place,
}

/// The places that share a page of a [`NodeMap`].
const PAGE: u64 = 16;

/// The node at each place. Only pages are hashed, so most additions stay in the cache.
struct NodeMap {
    arity: Arity,
    page_indices: HashMap<u64, usize>,
    pages: Vec<[Option<Node>; PAGE as usize]>,
}

impl NodeMap {
    fn new(arity: Arity) -> Self {
        Self { arity, page_indices: HashMap::new(), pages: Vec::new() }
    }

    fn get(&self, place: Place) -> Option<Node> {
        let (page, offset) = self.locate(place);
        self.pages[*self.page_indices.get(&page)?][offset]
    }

    fn insert(&mut self, place: Place, node: Node) {
        let (page, offset) = self.locate(place);
        let index = *self.page_indices.entry(page).or_insert_with(|| {
            self.pages.push([None; PAGE as usize]);
            self.pages.len() - 1
        });
        self.pages[index][offset] = Some(node);
    }

    /// Places are numbered by parent and digit, after the 2³² that the trees may take.
    fn locate(&self, Place { parent, digit }: Place) -> (u64, usize) {
        let first = match parent {
            GROUND => 0,
            _ => (1 << u32::BITS) + u64::from(parent) * u64::from(self.arity.get()),
        };
        let number = first + u64::from(digit);
        (number / PAGE, (number % PAGE) as usize)
    }
}
