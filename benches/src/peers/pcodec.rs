//! pcodec.

use std::marker::PhantomData;

use anyhow::Result;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress, simple_decompress_into};

use crate::Codec;

/// With its defaults, and taking any input for numbers of the type `T`, to which it must be aligned.
#[derive(Debug, Default)]
pub struct Pcodec<T>(Vec<u8>, PhantomData<T>);

impl<S: Pod, T: Number + Pod> Codec<S> for Pcodec<T> {
    fn encode(&mut self, array: &[S]) -> Result<usize> {
        let defaults = ChunkConfig::default().with_enable_8_bit(true);
        self.0 = simple_compress::<T>(cast_slice(array), &defaults)?;
        Ok(self.0.len())
    }

    fn decode(&mut self, array: &mut [S]) -> Result<()> {
        Ok(simple_decompress_into::<T>(&self.0, cast_slice_mut(array)).map(drop)?)
    }
}
