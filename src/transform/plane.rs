//! One channel of samples or coefficients.

use crate::buffer::Buffer;
use crate::filter::{LANES, TILE};

/// Rows of `f32`, zero at first, padded to whole tiles both ways.
pub(crate) struct Plane {
    values: Buffer<f32>,
    width: usize,
    stride: usize,
}

impl Plane {
    pub(crate) fn zeroed(width: usize, height: usize) -> Self {
        // An odd number of strips per row spreads a column over all sets of the caches.
        let stride = (width.div_ceil(LANES) | 1) * LANES;
        Self { values: Buffer::zeroed(stride * height.next_multiple_of(TILE)), width, stride }
    }

    pub(crate) fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.stride..][..self.width]
    }

    /// All rows, each followed by its padding, and the distance from one row to the next.
    pub(crate) fn padded_rows_mut(&mut self) -> (&mut [f32], usize) {
        (&mut self.values, self.stride)
    }
}
