//! From weights and free slots to optimal lengths.

mod extension;
mod forest;

use alloc::{vec, vec::Vec};

use hc_core::Ranking;

use crate::deal::NewLengths;
use crate::trie::DEPTHS;
use crate::{Arity, Constraints, Error};

/// The cheapest lengths for `weights` below the free `slots`, which are counted by depth.
pub(crate) fn optimal_lengths(
    arity: Arity,
    trees: u32,
    mut slots: Vec<u64>,
    weights: &[u64],
    constraints: Constraints,
) -> Result<NewLengths<'static>, Error> {
    let mut ranking = Ranking::new();
    ranking.rank(weights);
    let symbols = ranking.symbols().len();

    if trees == 1 && slots[0] == 1 {
        // Only a forest has empty codewords.
        (slots[0], slots[1]) = (0, arity.get().into());
    }
    if let Some(length) = constraints.reserve {
        reserve(&mut slots, arity, length, symbols > 0)?;
    }
    let mut counts = [0; DEPTHS];
    if symbols > 0 {
        shallowest(&slots)?;
        slots.truncate(usize::from(constraints.max_length) + 1);
        check_room(&slots, arity, symbols)?;
        let leaves = leaves_by_depth(ranking.weights(), arity, &slots);
        counts[..leaves.len()].copy_from_slice(&leaves);
    }
    let by_symbol = lengths_by_symbol(weights, ranking.symbols(), &counts);
    Ok(NewLengths { by_symbol: by_symbol.into(), counts })
}

/// Gives the shortest lengths to the first of the `ranked` symbols.
fn lengths_by_symbol(weights: &[u64], mut ranked: &[u32], counts: &[usize]) -> Vec<Option<u8>> {
    // At a high arity most symbols have one length. Filling that in spares scattered writes.
    let commonest = (0..=u8::MAX).max_by_key(|&length| counts[usize::from(length)]);
    let mut lengths = vec![commonest; weights.len()];
    if ranked.len() < weights.len() {
        let unused = lengths.iter_mut().zip(weights).filter(|&(_, &weight)| weight == 0);
        unused.for_each(|(length, _)| *length = None);
    }
    for (length, &count) in (0..=u8::MAX).map(Some).zip(counts) {
        let (symbols, lighter) = ranked.split_at(count);
        if length != commonest {
            symbols.iter().for_each(|&symbol| lengths[symbol as usize] = length);
        }
        ranked = lighter;
    }
    lengths
}

/// The number of leaves at each depth of an optimal extension. `slots` ends at the length limit.
fn leaves_by_depth(weights: &[u64], arity: Arity, slots: &[u64]) -> Vec<usize> {
    let arity = arity.get() as usize;
    let mut depths = (0..slots.len()).filter(|&depth| slots[depth] > 0);
    if let (Some(depth), None) = (depths.next(), depths.next()) {
        // Corollary 4.1: below slots of one depth, the optimum forest is the optimal extension.
        let trees = slots[depth].min(weights.len() as u64) as usize;
        let mut leaves = vec![0; depth];
        leaves.extend(forest::leaves_by_depth(weights, arity, trees));
        if leaves.len() <= slots.len() {
            return leaves;
        }
    }
    extension::leaves_by_depth(weights, arity, slots)
}

fn shallowest(slots: &[u64]) -> Result<usize, Error> {
    slots.iter().position(|&count| count > 0).ok_or(Error::Complete)
}

/// Takes one codeword of `length` digits out of the slots.
///
/// Taken from a slot at depth j, it costs each depth from j to `length` one node and the depths
/// above j nothing, so the deepest slot that can hold it is the best for all weights.
fn reserve(slots: &mut [u64], arity: Arity, length: u8, has_symbols: bool) -> Result<(), Error> {
    let takes_all = has_symbols && slots.iter().sum::<u64>() == 1;
    let least = shallowest(slots)? + usize::from(takes_all);
    let depth = usize::from(length);
    match slots[..=depth].iter().rposition(|&count| count > 0) {
        Some(host) if depth >= least => {
            slots[host] -= 1;
            slots[host + 1..=depth].fill(u64::from(arity.get() - 1));
            Ok(())
        }
        _ => Err(Error::CannotReserve { length, least: least as u16 }),
    }
}

fn check_room(slots: &[u64], arity: Arity, symbols: usize) -> Result<(), Error> {
    let room = slots.iter().fold(0_u64, |above, &count| {
        above.saturating_mul(arity.get().into()).saturating_add(count)
    });
    if room < symbols as u64 {
        return Err(Error::LimitTooSmall { symbols, room, max_length: (slots.len() - 1) as u8 });
    }
    Ok(())
}
