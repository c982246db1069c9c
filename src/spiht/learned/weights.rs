//! The trained networks as `weights.bin` holds them: for each row a scale, and a byte per weight.

use super::case::PRIORS;
use super::network::{MIX, Network, ROWS, Row};

const ROW_BYTES: usize = 1 + size_of::<Row>() / size_of::<f32>();

/// A weight is its byte, times its row's scale, times this.
const UNIT: f32 = 1.0 / 2048.0;

static STORED: &[u8; PRIORS * ROWS * ROW_BYTES] = include_bytes!("weights.bin");

/// The networks are trained on dyadic bands. What they know of signs is wrong for triadic ones.
#[inline(never)]
pub(super) fn trained(prior: usize, is_triadic: bool) -> Box<Network> {
    let stored = &STORED.as_chunks::<ROW_BYTES>().0[prior * ROWS..];
    let row = |index: usize| {
        let [scale, bytes @ ..] = stored[index];
        let scale = if is_triadic && index == MIX { 0.0 } else { f32::from(scale) * UNIT };
        Row(bytemuck::cast(bytes.map(|byte| f32::from(byte as i8) * scale)))
    };
    Box::new(Network::new(std::array::from_fn(row)))
}

#[cfg(feature = "train")]
pub(super) fn to_bytes(network: &Network) -> impl Iterator<Item = u8> {
    network.rows.into_iter().flat_map(|Row(weights)| {
        let weights: [f32; ROW_BYTES - 1] = bytemuck::cast(weights);
        let largest = weights.into_iter().map(f32::abs).fold(0.0, f32::max);
        let scale = ((largest / 127.0 / UNIT).ceil() as u8).max(1);
        let bytes = weights.map(|weight| (weight / (f32::from(scale) * UNIT)).round() as i8 as u8);
        std::iter::once(scale).chain(bytes)
    })
}
