//! Serde support. Only what defines a structure is stored, and loading builds it afresh, so no
//! index can be damaged and the stored form does not depend on the layout in memory.

use alloc::vec::Vec;

use hc_core::{Lengths, QSource};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::finder::LengthFinder;
use crate::{Arity, FusionTree, Options, SortedCoder, SuccinctCoder, WaveletTree};

/// The keys, ascending.
impl Serialize for FusionTree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for FusionTree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let keys = Vec::<u64>::deserialize(deserializer)?;
        if !keys.is_sorted_by(|a, b| a < b) {
            return Err(Error::custom("the keys of a fusion tree must ascend"));
        }
        Ok(keys.into_iter().collect())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "WaveletTree", deny_unknown_fields)]
struct StoredTree {
    values: Vec<u8>,
    arity: Arity,
}

/// The fields `values` and `arity`.
impl Serialize for WaveletTree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredTree { values: self.iter().collect(), arity: self.arity() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for WaveletTree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredTree::deserialize(deserializer).map(|tree| Self::with_arity(&tree.values, tree.arity))
    }
}

/// The [`QSource`]. Any finder can load it.
impl<F: LengthFinder> Serialize for SortedCoder<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.q_source().serialize(serializer)
    }
}

impl<'de, F: LengthFinder> Deserialize<'de> for SortedCoder<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let coder = SortedCoder::new(&QSource::deserialize(deserializer)?);
        coder.map(SortedCoder::with_finder).map_err(Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "SuccinctCoder", deny_unknown_fields)]
struct StoredCoder {
    lengths: Lengths,
    options: Options,
}

/// The fields `lengths` and `options`. Any finder can load them.
impl<F: LengthFinder> Serialize for SuccinctCoder<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredCoder { lengths: self.lengths(), options: self.options() }.serialize(serializer)
    }
}

impl<'de, F: LengthFinder> Deserialize<'de> for SuccinctCoder<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredCoder { lengths, options } = StoredCoder::deserialize(deserializer)?;
        let coder = SuccinctCoder::with_options(&lengths, options);
        coder.map(SuccinctCoder::with_finder).map_err(Error::custom)
    }
}
