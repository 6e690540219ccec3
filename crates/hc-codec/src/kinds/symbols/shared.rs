//! Encoding a segment with a table that the frame only names.

use hc_block::Kernel;
use hc_block::raw::{Lane, MAX_BLOCK_SYMBOLS, is_run};

use crate::entropy::SharedEncoder;
use crate::model::Body;

/// Fails with the first symbol that the table lacks.
pub(super) fn encode<const W: usize>(
    kernel: Kernel,
    encoder: &SharedEncoder,
    lanes: &[Lane<W>],
    body: &mut Body,
) -> Result<(), u32> {
    for block in lanes.chunks(body.block_length(W * MAX_BLOCK_SYMBOLS) / W) {
        // A run is not coded, so its symbol would not be looked up.
        if is_run(block.as_flattened(), W) {
            encoder.check(&block[..1])?;
        }
        body.push_block((block.as_flattened(), W), encoder.room(block.len()), |out, scratch| {
            encoder.encode(kernel, block, scratch, out)
        })?;
    }
    Ok(())
}
