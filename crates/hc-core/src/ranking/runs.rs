//! Huffman's algorithm on runs of equal weights (Moffat and Turpin).
//!
//! A whole run is paired off in one step, so r runs of n symbols take O(r log(n/r)). Every choice
//! is that of the plain algorithm, and so is the result.

use alloc::vec::Vec;

use crate::q_source::Counts;

/// Leaves or inner nodes that are alike.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    weight: u64,
    count: u32,
    inner_children: u8,
}

impl Run {
    pub(super) fn leaves(weight: u64, count: u32) -> Self {
        Self { weight, count, inner_children: 0 }
    }
}

/// Appends the runs of descending `weights`, unless that would make more than `most` in all.
pub(super) fn find(mut weights: &[u64], most: usize, runs: &mut Vec<Run>) -> bool {
    while let Some(&weight) = weights.first() {
        if runs.len() >= most {
            return false;
        }
        let mut reach = 1;
        while weights.get(reach) == Some(&weight) {
            reach *= 2;
        }
        let count = weights[..reach.min(weights.len())].partition_point(|&other| other == weight);
        runs.push(Run::leaves(weight, count as u32));
        weights = &weights[count..];
    }
    true
}

/// The number of leaves at each depth, for runs that descend. `runs` is used as working memory.
pub(super) fn counts(runs: &mut Vec<Run>) -> Counts {
    let mut trees: u32 = runs.iter().map(|run| run.count).sum();
    if trees < 2 {
        return Counts::from_slice(&[trees]);
    }
    let mut queues = Queues { leaves: runs.len(), head: runs.len(), taken_from_head: 0, runs };
    while trees > 1 {
        let melded = queues.meld();
        trees -= melded.count;
        queues.runs.push(melded);
    }

    // From the root down, the inner nodes of one depth come before those of the next.
    let mut counts = Counts::new();
    let mut width = 1;
    while width > 0 {
        let (mut left, mut inner) = (width, 0);
        while left > 0
            && let Some(run) = runs.last_mut()
        {
            let taken = run.count.min(left);
            inner += taken * u32::from(run.inner_children);
            left -= taken;
            run.count -= taken;
            runs.pop_if(|run| run.count == 0);
        }
        counts.push(2 * width - inner);
        width = inner;
    }
    counts
}

/// The trees not yet melded: `runs[..leaves]`, lightest last, and `runs[head..]`, lightest first.
struct Queues<'a> {
    runs: &'a mut Vec<Run>,
    leaves: usize,
    head: usize,
    taken_from_head: u32,
}

impl Queues<'_> {
    /// Pairs off the lightest run, or melds its last tree with the next lightest.
    fn meld(&mut self) -> Run {
        let (weight, count, inner) = self.lightest();
        if count > 1 {
            self.take(inner, count & !1);
            let inner_children = 2 * u8::from(inner);
            return Run { weight: weight.saturating_add(weight), count: count / 2, inner_children };
        }
        self.take(inner, 1);
        let (other_weight, _, other_inner) = self.lightest();
        self.take(other_inner, 1);
        let inner_children = u8::from(inner) + u8::from(other_inner);
        Run { weight: weight.saturating_add(other_weight), count: 1, inner_children }
    }

    /// The weight and size of the lightest run, and whether it is inner. Leaves win ties.
    fn lightest(&self) -> (u64, u32, bool) {
        let leaf = self.runs[..self.leaves].last();
        match self.runs.get(self.head) {
            Some(node) if leaf.is_none_or(|leaf| node.weight < leaf.weight) => {
                (node.weight, node.count - self.taken_from_head, true)
            }
            _ => (self.runs[self.leaves - 1].weight, self.runs[self.leaves - 1].count, false),
        }
    }

    fn take(&mut self, inner: bool, count: u32) {
        if inner {
            self.taken_from_head += count;
            if self.taken_from_head == self.runs[self.head].count {
                (self.head, self.taken_from_head) = (self.head + 1, 0);
            }
        } else {
            let run = &mut self.runs[self.leaves - 1];
            run.count -= count;
            self.leaves -= usize::from(run.count == 0);
        }
    }
}
