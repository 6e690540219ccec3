//! Cuts an input into blocks for the coders of bytes that take one block at a time.

use anyhow::{Result, ensure};

use crate::Codec;

/// What became of a block.
#[derive(Clone, Copy)]
pub(super) enum Block {
    Coded { size: usize },
    OneSymbol,
    Stored,
}

pub(super) trait BlockCoder {
    /// The room that `encode` needs for a block of `length` bytes.
    fn bound(&self, length: usize) -> usize;
    /// Writes only the blocks that it reports as coded.
    fn encode(&mut self, block: &[u8], output: &mut [u8]) -> Result<Block>;
    fn decode(&mut self, coded: &[u8], block: &mut [u8]) -> Result<()>;
}

/// The list of blocks is kept beside the output, so a peer is charged for no framing.
pub(super) struct InBlocks<C> {
    coder: C,
    block_length: usize,
    input_length: usize,
    blocks: Vec<Block>,
    output: Vec<u8>,
}

impl<C> InBlocks<C> {
    pub(super) fn new(coder: C, block_length: usize) -> Self {
        Self { coder, block_length, input_length: 0, blocks: Vec::new(), output: Vec::new() }
    }
}

impl<C: BlockCoder> Codec<u8> for InBlocks<C> {
    fn encode(&mut self, symbols: &[u8]) -> Result<usize> {
        let blocks = symbols.chunks(self.block_length);
        let bound = self.coder.bound(self.block_length);
        self.output.resize(blocks.len() * bound, 0);
        self.input_length = symbols.len();
        self.blocks.clear();
        let mut end = 0;
        for block in blocks {
            let output = &mut self.output[end..end + bound];
            let kind = self.coder.encode(block, output)?;
            let mut keep = |bytes: &[u8]| {
                output[..bytes.len()].copy_from_slice(bytes);
                bytes.len()
            };
            end += match kind {
                Block::Coded { size } => size,
                Block::OneSymbol => keep(&block[..1]),
                Block::Stored => keep(block),
            };
            self.blocks.push(kind);
        }
        Ok(end)
    }

    fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
        ensure!(symbols.len() == self.input_length, "the input had {} bytes", self.input_length);
        let mut rest = &self.output[..];
        for (block, kind) in symbols.chunks_mut(self.block_length).zip(&self.blocks) {
            let size = match *kind {
                Block::Coded { size } => {
                    self.coder.decode(&rest[..size], block)?;
                    size
                }
                Block::OneSymbol => {
                    block.fill(rest[0]);
                    1
                }
                Block::Stored => {
                    block.copy_from_slice(&rest[..block.len()]);
                    block.len()
                }
            };
            rest = &rest[size..];
        }
        Ok(())
    }
}
