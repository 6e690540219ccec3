//! Which tensor of a base each of a later file's is likely to resemble.

use std::collections::{HashMap, HashSet};

use crate::layout::Layout;
use crate::tensor::Tensor;

/// What two tensors must share, unless they have one name. The type is not as a format spells it.
type Form<'a> = (u64, &'a [u64], &'a str, bool);

fn form(tensor: &Tensor) -> Form<'_> {
    (tensor.size(), tensor.shape(), type_of(tensor), tensor.is_big_endian())
}

fn type_of(tensor: &Tensor) -> &str {
    tensor.coded_as().map_or(tensor.type_name(), |dtype| dtype.name())
}

/// The parts of its name, from the last.
fn parts(tensor: &Tensor) -> impl Iterator<Item = &str> {
    tensor.name().rsplit(['.', '/'])
}

/// The tensors of a base.
#[derive(Debug)]
pub(crate) struct Pairing {
    layout: Layout,
    /// Their indices, by form and then by the end of the name; and by form and then by place.
    by_ending: Vec<usize>,
    by_place: Vec<usize>,
}

impl Pairing {
    pub(crate) fn new(layout: Layout) -> Self {
        let tensors = layout.tensors();
        let mut by_place = Vec::from_iter(0..tensors.len());
        by_place.sort_by_key(|&index| form(&tensors[index]));
        let mut by_ending = by_place.clone();
        for alike in by_ending.chunk_by_mut(|&a, &b| form(&tensors[a]) == form(&tensors[b])) {
            alike.sort_by(|&a, &b| parts(&tensors[a]).cmp(parts(&tensors[b])));
        }
        Self { layout, by_ending, by_place }
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// For each of the tensors of `new`, where its like starts in the base. O(*n* log *n*).
    pub(crate) fn pair(&self, new: &Layout) -> Vec<Option<u64>> {
        let by_name = |tensor| self.by_name(tensor, new).or_else(|| self.by_ending(tensor));
        let mut pairs = Vec::from_iter(new.tensors().iter().map(by_name));
        let taken: HashSet<u64> = pairs.iter().flatten().map(|old| old.bytes.start).collect();
        // A member of an archive comes alone, so the order counts from where it lies.
        let (start, mut rows) = (new.headers[0].start, HashMap::new());
        for (pair, tensor) in pairs.iter_mut().zip(new.tensors()).filter(|(pair, _)| pair.is_none())
        {
            let row = rows.entry(form(tensor)).or_insert_with(|| self.alike_from(tensor, start));
            *pair = row.find(|old| !taken.contains(&old.bytes.start));
        }
        pairs.into_iter().map(|old| Some(old?.bytes.start)).collect()
    }

    /// It may have gained or lost rows at its end. The one array of a .npy file may have any shape.
    fn by_name(&self, tensor: &Tensor, new: &Layout) -> Option<&Tensor> {
        let old = self.layout.tensor(tensor.name()).ok()?;
        let is_alike = new.format().is_one_array() || old.shape.get(1..) == tensor.shape.get(1..);
        (is_alike && type_of(old) == type_of(tensor)).then_some(old)
    }

    /// The one of its form that has more of the last parts of its name than any other.
    fn by_ending(&self, tensor: &Tensor) -> Option<&Tensor> {
        let alike = self.alike(&self.by_ending, tensor);
        let place = alike.partition_point(|&index| parts(self.tensor(index)).lt(parts(tensor)));
        let near = alike[place.saturating_sub(2)..alike.len().min(place + 2)].iter();
        let near = near.map(|&index| self.tensor(index));
        let shared = |old| parts(old).zip(parts(tensor)).take_while(|(a, b)| a == b).count();
        let most = near.clone().map(shared).max().filter(|&most| most > 0)?;
        let mut best = near.filter(|&old| shared(old) == most);
        best.next().filter(|_| best.next().is_none())
    }

    /// Those of its form that lie mostly after `start`, in order.
    fn alike_from(&self, tensor: &Tensor, start: u64) -> impl Iterator<Item = &Tensor> {
        let alike = self.alike(&self.by_place, tensor);
        let middle = |old: &Tensor| old.bytes.start.midpoint(old.bytes.end);
        let first = alike.partition_point(|&index| middle(self.tensor(index)) < start);
        alike[first..].iter().map(|&index| self.tensor(index))
    }

    /// The part of `sorted` that has the form of `tensor`.
    fn alike<'a>(&self, sorted: &'a [usize], tensor: &Tensor) -> &'a [usize] {
        let rest =
            &sorted[sorted.partition_point(|&index| form(self.tensor(index)) < form(tensor))..];
        &rest[..rest.partition_point(|&index| form(self.tensor(index)) == form(tensor))]
    }

    fn tensor(&self, index: usize) -> &Tensor {
        &self.layout.tensors()[index]
    }
}
