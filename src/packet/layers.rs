//! How a file is laid into the block whose rows are the packets, and read out of it again.
//!
//! A layer is some columns of the block. Its top rows hold the next part of the file, and the rest
//! follow from them, so any so many packets give it back. Each layer needs more packets than the one
//! before, and begins by describing the next.

use super::erasure::{Layer, Symbol};
use super::wire::Label;
use crate::varint;

/// The size of a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) packets: usize,
    pub(super) columns: usize,
    pub(super) symbol: Symbol,
}

impl Block {
    /// The bytes of the file that layer `index` holds. `None` if not even its preamble fits.
    pub(super) fn room(self, layers: &[Layer], index: usize) -> Option<usize> {
        let preamble: usize = self.preamble(layers, index).map(varint::len).sum();
        self.bytes(layers[index]).checked_sub(preamble)
    }

    /// The top of the block, as far down as any layer has data. `file` is padded with zeros.
    pub(super) fn lay_out(self, layers: &[Layer], file: &[u8]) -> Vec<u8> {
        let (width, mut start) = (self.columns * self.symbol.bytes(), 0);
        let mut top = vec![0; width * layers.last().map_or(0, |last| last.rows)];
        let mut file = file.iter().copied().chain(std::iter::repeat(0));
        for (index, &layer) in layers.iter().enumerate() {
            let mut data = Vec::with_capacity(self.bytes(layer));
            self.preamble(layers, index).for_each(|number| varint::write(&mut data, number));
            data.extend(file.by_ref().take(self.bytes(layer) - data.len()));
            if index == 0 {
                data = transpose(&data, layer.rows, self.symbol);
            }
            let len = layer.columns * self.symbol.bytes();
            for (row, part) in top.chunks_exact_mut(width).zip(data.chunks_exact(len)) {
                row[start..][..len].copy_from_slice(part);
            }
            start += len;
        }
        top
    }

    fn bytes(self, layer: Layer) -> usize {
        layer.rows * layer.columns * self.symbol.bytes()
    }

    fn preamble(self, layers: &[Layer], index: usize) -> impl Iterator<Item = u64> {
        let own = (index == 0).then_some([self.packets, layers[0].columns]);
        let next = layers.get(index + 1).map(|next| [next.rows - layers[index].rows, next.columns]);
        own.into_iter().chain(next).flatten().map(|number| number as u64)
    }
}

/// What some packets tell of a block.
pub(super) struct Contents {
    /// The packets that were sent.
    pub(super) packets: usize,
    /// The start of the file, and after its end the padding.
    pub(super) file: Vec<u8>,
}

/// Reads every layer that the `restored` top rows cover, and then the next one as far as its rows
/// arrived without a gap, which is for the first `unbroken` rows. `None` if the layers are
/// impossible.
pub(super) fn read(label: Label, restored: &[u8], unbroken: usize) -> Option<Contents> {
    let (symbol, width) = (label.symbol.bytes(), label.columns() * label.symbol.bytes());
    let number = |bytes: &mut &[u8]| varint::read(bytes).and_then(|n| usize::try_from(n).ok());

    // The first layer runs down its columns, so it can be read before its width is known.
    let mut data = transpose(restored.get(..label.needed * width)?, label.columns(), label.symbol);
    let mut rest = &data[..];
    let (packets, columns) = (number(&mut rest)?, number(&mut rest)?);
    let mut at = data.len() - rest.len();
    let (mut layer, mut end) = (Layer { rows: label.needed, columns }, columns);
    if !(1..=label.columns()).contains(&columns) || packets > label.symbol.most_rows() {
        return None;
    }
    data.truncate(layer.rows * columns * symbol);

    let (mut file, mut is_whole) = (Vec::new(), true);
    loop {
        let mut rest = data.get(at..)?;
        if end == label.columns() {
            file.extend(rest);
            break;
        }
        let (Some(more_rows), Some(columns)) = (number(&mut rest), number(&mut rest)) else {
            if is_whole { return None } else { break }
        };
        file.extend(rest);
        if !is_whole {
            break;
        }
        layer = Layer { rows: layer.rows.checked_add(more_rows)?, columns };
        if more_rows == 0 || layer.rows > packets || !(1..=label.columns() - end).contains(&columns)
        {
            return None;
        }
        is_whole = layer.rows * width <= restored.len();
        let rows = restored.chunks_exact(width).take(if is_whole { layer.rows } else { unbroken });
        data = rows.flat_map(|row| &row[end * symbol..][..columns * symbol]).copied().collect();
        (at, end) = (0, end + columns);
    }
    Some(Contents { packets, file })
}

/// Turns lines of `len` symbols into columns.
fn transpose(data: &[u8], len: usize, symbol: Symbol) -> Vec<u8> {
    let column = |index| data.chunks_exact(symbol.bytes()).skip(index).step_by(len).flatten();
    (0..len).flat_map(column).copied().collect()
}
