//! The tokens of which a text must have one to hold a string.
//!
//! A string may begin and end inside tokens, and the format lets an encoder cut a text anywhere. So all
//! ways to spell the string are found, and the byte is taken that the rarest tokens cover.

use hc_block::raw::{Location, Probe};

use super::vocabulary::Vocabulary;
use crate::entropy::StreamDecoder;

/// Each place in a key, and the one past it, is a bit of a word.
pub(super) const MAX_KEY_LENGTH: usize = 63;

/// A key with more links has only common bytes, and an anchor of more tokens is slow to look for.
const MOST_LINKS: usize = 1 << 18;
const MOST_TOKENS: usize = 48;

const LINKS: u8 = 1;
const OPENS: u8 = 2;
const CLOSES: u8 = 4;

pub(super) struct Anchor {
    /// The byte of the key that the tokens cover.
    pub(super) place: usize,
    pub(super) locations: Vec<(u32, Location)>,
    /// Of all the tokens of a text, as the code has it.
    pub(super) share: f64,
    /// By symbol, its parts in the ways to spell the key.
    roles: Vec<u8>,
}

/// A token that agrees with `start..end` of the key, and may go on beyond the key's ends.
#[derive(Clone, Copy)]
struct Link {
    symbol: u32,
    start: u8,
    end: u8,
    is_word: bool,
}

impl Anchor {
    /// `key` neither starts nor ends with a space, so tokens cover both its ends.
    pub(super) fn choose(
        key: &[u8],
        vocabulary: &Vocabulary,
        stream: &StreamDecoder,
    ) -> Option<Self> {
        let mut links = links(key, vocabulary)?;
        keep_chains(key, &mut links);
        let anchors = (0..key.len()).filter(|&place| key[place] != b' ').filter_map(|place| {
            let covering =
                links.iter().filter(|link| (link.start..link.end).contains(&(place as u8)));
            let mut symbols: Vec<_> =
                covering.map(|link| link.symbol).take(MOST_TOKENS + 1).collect();
            if symbols.len() > MOST_TOKENS {
                return None;
            }
            symbols.sort_unstable();
            symbols.dedup();
            let locations: Vec<_> = symbols
                .into_iter()
                .map(|symbol| Some((symbol, stream.locate(symbol)?)))
                .collect::<Option<_>>()?;
            Some((
                place,
                locations.iter().map(|(_, location)| location.share()).sum::<f64>(),
                locations,
            ))
        });
        // To look through a leaf for one more token costs about as much as one candidate in 8,192 tokens.
        let cost =
            |(_, share, locations): &(_, f64, Vec<_>)| share + locations.len() as f64 / 8192.0;
        let (place, share, locations) = anchors.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let mut roles = vec![0; vocabulary.len()];
        for link in &links {
            let (opens, closes) = (link.start == 0, usize::from(link.end) == key.len());
            roles[link.symbol as usize] |=
                LINKS | (OPENS * u8::from(opens)) | (CLOSES * u8::from(closes));
        }
        Some(Self { place, locations, share, roles })
    }

    /// Whether the tokens on both sides of a candidate at `place` of `count` could be the key's. It is
    /// a cheap test that most fail at the first.
    pub(super) fn may_spell(
        &self,
        probe: &mut Probe<'_>,
        symbol: u32,
        (place, count): (usize, usize),
    ) -> bool {
        let mut reaches = |end: u8, places: &mut dyn Iterator<Item = usize>| {
            let onward = places.take(MAX_KEY_LENGTH).map(|place| probe.symbol_at(place));
            let roles =
                [symbol].into_iter().chain(onward).map(|symbol| self.roles[symbol as usize]);
            roles.take_while(|role| role & LINKS != 0).any(|role| role & end != 0)
        };
        reaches(CLOSES, &mut (place + 1..count)) && reaches(OPENS, &mut (0..place).rev())
    }
}

/// Tries each token at all places at once, by Baeza-Yates and Gonnet's shifts.
fn links(key: &[u8], vocabulary: &Vocabulary) -> Option<Vec<Link>> {
    let mut places_of = [0_u64; 256];
    key.iter().enumerate().for_each(|(place, &byte)| places_of[usize::from(byte)] |= 1 << place);
    let (last, mut links) = (key.len() - 1, Vec::new());
    for symbol in 0..vocabulary.len() as u32 {
        let (token, is_word) = vocabulary.token(symbol);
        let mut link = |place: usize, index: usize| {
            let (start, end) = (place.saturating_sub(index) as u8, place as u8 + 1);
            links.push(Link { symbol, start, end, is_word });
        };
        // Where in the key the token's latest byte can stand.
        let mut places = u64::MAX;
        for (index, &byte) in token.iter().enumerate() {
            places = (places << 1 | 1) & places_of[usize::from(byte)];
            if places >> last != 0 {
                link(last, index);
            }
        }
        places &= !(1 << last);
        while places != 0 {
            link(places.trailing_zeros() as usize, token.len() - 1);
            places &= places - 1;
        }
        if links.len() > MOST_LINKS {
            return None;
        }
    }
    Some(links)
}

/// Keeps the links that are part of a chain from one end of the key to the other.
fn keep_chains(key: &[u8], links: &mut Vec<Link>) {
    // Where a separator and where a word can follow: two words have a space between them.
    let sequels = |link: &Link| {
        let has_space = key.get(usize::from(link.end)) == Some(&b' ');
        let next = 1_u64 << link.end;
        [next, if link.is_word { (next << 1) * u64::from(has_space) } else { next }]
    };
    links.sort_unstable_by_key(|link| link.start);
    let mut reached = [1_u64; 2];
    links.retain(|link| {
        let is_reached = reached[usize::from(link.is_word)] >> link.start & 1 == 1;
        if is_reached {
            reached = [0, 1].map(|class| reached[class] | sequels(link)[class]);
        }
        is_reached
    });
    links.reverse();
    let mut leading_on = [1_u64 << key.len(); 2];
    links.retain(|link| {
        let leads_on = (0..2).any(|class| sequels(link)[class] & leading_on[class] != 0);
        leading_on[usize::from(link.is_word)] |= u64::from(leads_on) << link.start;
        leads_on
    });
}
