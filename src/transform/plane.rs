//! One channel of samples or coefficients, and blocks of rows from several.

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder, s};

use super::Rect;
use crate::buffer::Buffer;
use crate::filter::{LANES, TILE};

/// Rows of `f32`, zero at first, padded to whole tiles both ways.
#[derive(Clone)]
pub(crate) struct Plane {
    values: Buffer<f32>,
    width: usize,
    height: usize,
    stride: usize,
}

impl Plane {
    pub(crate) fn zeroed(width: usize, height: usize) -> Self {
        // An odd number of strips per row spreads a column over all sets of the caches.
        let stride = (width.div_ceil(LANES) | 1) * LANES;
        let values = Buffer::zeroed(stride * height.next_multiple_of(TILE));
        Self { values, width, height, stride }
    }

    pub(crate) fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.stride..][..self.width]
    }

    /// All rows, each followed by its padding.
    pub(crate) fn padded(&self) -> &[f32] {
        &self.values
    }

    /// As [`Self::padded`], and the distance from one row to the next.
    pub(crate) fn padded_rows_mut(&mut self) -> (&mut [f32], usize) {
        (&mut self.values, self.stride)
    }

    pub(crate) fn view(&self) -> ArrayView2<'_, f32> {
        let shape = (self.height, self.width).strides((self.stride, 1));
        ArrayView2::from_shape(shape, &self.values).expect("the rows lie within the buffer")
    }

    pub(crate) fn view_mut(&mut self) -> ArrayViewMut2<'_, f32> {
        let shape = (self.height, self.width).strides((self.stride, 1));
        ArrayViewMut2::from_shape(shape, &mut self.values).expect("the rows lie within the buffer")
    }

    pub(crate) fn part(&self, Rect { x, y, width, height }: Rect) -> ArrayView2<'_, f32> {
        self.view().slice_move(s![y..y + height, x..x + width])
    }

    pub(crate) fn part_mut(&mut self, rect: Rect) -> ArrayViewMut2<'_, f32> {
        let Rect { x, y, width, height } = rect;
        self.view_mut().slice_move(s![y..y + height, x..x + width])
    }
}

/// Up to [`LANES`] consecutive rows of every plane.
pub(crate) struct Rows<'a> {
    pub(super) planes: Vec<&'a mut [f32]>,
    pub(super) stride: usize,
    width: usize,
    top: usize,
    pub(super) len: usize,
}

impl Rows<'_> {
    /// How many rows a block holds, unless it is the last.
    pub(crate) const BLOCK: usize = LANES;

    /// The numbers that the block's rows have in their planes.
    pub(crate) fn numbers(&self) -> std::ops::Range<usize> {
        self.top..self.top + self.len
    }

    /// Row `y` of the block, in each of its `N` planes.
    #[inline(always)]
    pub(crate) fn row<const N: usize>(&mut self, y: usize) -> [&mut [f32]; N] {
        let (start, width) = (y * self.stride, self.width);
        let planes = self.planes.first_chunk_mut::<N>().expect("one plane per channel");
        planes.each_mut().map(|plane| &mut plane[start..][..width])
    }

    /// Every row of every plane, with that plane's number and the row's number in it.
    pub(crate) fn all(&mut self) -> impl Iterator<Item = (usize, usize, &mut [f32])> {
        let Self { stride, width, top, len, .. } = *self;
        self.planes.iter_mut().enumerate().flat_map(move |(plane, rows)| {
            let rows = rows.chunks_mut(stride).zip(top..top + len);
            rows.map(move |(row, y)| (plane, y, &mut row[..width]))
        })
    }
}

/// The top left `width`×`height` values of `planes`, in blocks.
pub(crate) fn row_blocks(planes: &mut [Plane], width: usize, height: usize) -> Vec<Rows<'_>> {
    let block =
        |top| Rows { planes: Vec::new(), stride: 0, width, top, len: LANES.min(height - top) };
    let mut blocks: Vec<_> = (0..height).step_by(LANES).map(block).collect();
    for plane in planes {
        let (values, stride) = plane.padded_rows_mut();
        for (block, rows) in blocks.iter_mut().zip(values.chunks_mut(LANES * stride)) {
            block.planes.push(rows);
            block.stride = stride;
        }
    }
    blocks
}
