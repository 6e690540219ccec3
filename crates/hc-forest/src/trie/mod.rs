//! The code trees, held as parent links: eight bytes a symbol, whatever its length and the arity.

mod builder;

use alloc::{collections::VecDeque, vec, vec::Vec};
use core::ops::Range;

pub(crate) use self::builder::TrieBuilder;
use crate::{Arity, Error, MaryCode};

/// The inner node above all trees. Its children are the roots, and their digits the tree numbers.
pub(crate) const GROUND: u32 = 0;

/// Where a node hangs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) parent: u32,
    pub(crate) digit: u32,
}

impl Place {
    /// The place of the ground, and of a symbol that has no codeword.
    pub(crate) const NOWHERE: Self = Self { parent: u32::MAX, digit: 0 };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Inner {
    pub(crate) place: Place,
    pub(crate) child_depth: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Leaf { symbol: u32 },
    Inner { index: u32 },
}

/// Neighbouring free places under one parent. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) parent: u32,
    pub(crate) digits: Range<u32>,
}

/// The places that can take a whole new subtree, by depth, each depth in codeword order.
#[derive(Debug)]
pub(crate) struct FreeSlots(pub(crate) Vec<Vec<Run>>);

impl FreeSlots {
    /// How many there are at each depth from 0 to [`MaryCode::MAX_LENGTH`].
    pub(crate) fn counts(&self) -> Vec<u64> {
        self.0.iter().map(|runs| runs.iter().map(|run| run.digits.len() as u64).sum()).collect()
    }
}

/// The number of depths at which a leaf can be.
pub(crate) const DEPTHS: usize = MaryCode::MAX_LENGTH as usize + 1;

/// Every inner node but the ground has a leaf below it, so all that is missing is free.
#[derive(Clone, Debug)]
pub(crate) struct Trie {
    pub(crate) arity: Arity,
    pub(crate) trees: u32,
    pub(crate) inner: Vec<Inner>,
    /// By symbol.
    pub(crate) leaves: Vec<Place>,
}

impl Trie {
    pub(crate) fn new(arity: Arity, trees: u32) -> Self {
        let ground = Inner { place: Place::NOWHERE, child_depth: 0 };
        Self { arity, trees, inner: vec![ground], leaves: Vec::new() }
    }

    pub(crate) fn depth(&self, place: Place) -> u8 {
        self.inner[place.parent as usize].child_depth
    }

    /// The places from `place` up to its root, whose digit is the number of the tree.
    pub(crate) fn path_up(&self, place: Place) -> impl Iterator<Item = Place> {
        core::iter::successors(Some(place), |place| {
            (place.parent != GROUND).then(|| self.inner[place.parent as usize].place)
        })
    }

    /// Checks that this many more symbols and inner nodes can be numbered.
    pub(crate) fn check_growth(&self, symbols: usize, inner: usize) -> Result<(), Error> {
        let fits = symbols <= MaryCode::MAX_SYMBOLS - self.leaves.len()
            && inner <= MaryCode::MAX_SYMBOLS - self.inner.len();
        if fits { Ok(()) } else { Err(Error::TooManySymbols) }
    }

    pub(crate) fn push_inner(&mut self, place: Place) -> u32 {
        self.inner.push(Inner { place, child_depth: self.depth(place) + 1 });
        (self.inner.len() - 1) as u32
    }

    /// The depth of the shallowest free slot. It needs far less memory than listing them all.
    pub(crate) fn shallowest_slot(&self) -> Option<u8> {
        let mut children = vec![0; self.inner.len()];
        self.nodes().for_each(|(place, _)| children[place.parent as usize] += 1);
        let has_room = |&parent: &usize| children[parent] < self.places_under(parent as u32);
        (0..self.inner.len()).filter(has_room).map(|parent| self.inner[parent].child_depth).min()
    }

    /// Breadth first, so that the order depends on the codewords alone, not on how the code was made.
    pub(crate) fn free_slots(&self) -> FreeSlots {
        let children = Children::of(self);
        let mut slots = vec![Vec::new(); DEPTHS];
        let mut queue = VecDeque::from([GROUND]);
        while let Some(parent) = queue.pop_front() {
            let runs = &mut slots[usize::from(self.inner[parent as usize].child_depth)];
            let mut free = |digits: Range<u32>| {
                if !digits.is_empty() {
                    runs.push(Run { parent, digits });
                }
            };
            let mut next = 0;
            for edge in children.edges(parent) {
                free(next..edge.digit);
                next = edge.digit + 1;
                if let Node::Inner { index } = edge.child {
                    queue.push_back(index);
                }
            }
            free(next..self.places_under(parent));
        }
        FreeSlots(slots)
    }

    fn places_under(&self, parent: u32) -> u32 {
        if parent == GROUND { self.trees } else { self.arity.get() }
    }

    /// Every node but the ground.
    fn nodes(&self) -> impl Iterator<Item = (Place, Node)> {
        let leaves =
            self.leaves.iter().zip(0..).map(|(&place, symbol)| (place, Node::Leaf { symbol }));
        let inner =
            self.inner.iter().zip(0..).map(|(node, index)| (node.place, Node::Inner { index }));
        leaves.chain(inner).filter(|&(place, _)| place != Place::NOWHERE)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) digit: u32,
    pub(crate) child: Node,
}

/// The links of a [`Trie`] turned downwards. Missing children take no space.
#[derive(Clone, Debug)]
pub(crate) struct Children {
    /// Where the edges of each inner node start, and where the last end.
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Children {
    pub(crate) fn of(trie: &Trie) -> Self {
        let mut starts = vec![0; trie.inner.len() + 1];
        trie.nodes().for_each(|(place, _)| starts[place.parent as usize + 1] += 1);
        for parent in 0..trie.inner.len() {
            starts[parent + 1] += starts[parent];
        }
        let blank = Edge { digit: 0, child: Node::Inner { index: GROUND } };
        let mut edges = vec![blank; starts[trie.inner.len()]];
        let mut next = starts.clone();
        trie.nodes().for_each(|(Place { parent, digit }, child)| {
            edges[next[parent as usize]] = Edge { digit, child };
            next[parent as usize] += 1;
        });
        for bounds in starts.windows(2) {
            edges[bounds[0]..bounds[1]].sort_unstable_by_key(|edge| edge.digit);
        }
        Self { starts, edges }
    }

    /// By ascending digit.
    #[inline]
    pub(crate) fn edges(&self, parent: u32) -> &[Edge] {
        &self.edges[self.starts[parent as usize]..self.starts[parent as usize + 1]]
    }

    /// One look-up, unless a lower digit is free.
    #[inline]
    pub(crate) fn child(&self, parent: u32, digit: u32) -> Option<Node> {
        let edges = self.edges(parent);
        match edges.get(digit as usize) {
            Some(edge) if edge.digit == digit => Some(edge.child),
            _ => edges.binary_search_by_key(&digit, |edge| edge.digit).ok().map(|i| edges[i].child),
        }
    }
}
