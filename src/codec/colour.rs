//! Between interleaved samples and planes along the colour axes.
//!
//! The axes are orthonormal, so an error counts the same in every plane as it does in the picture.

use super::axes::Axes;
use crate::picture::{Sample, Shape};
use crate::simd::vectorised;
use crate::transform::Rows;

#[derive(Clone, Copy)]
pub(super) struct Colour {
    shape: Shape,
    matrix: [[f32; 3]; 3],
    /// Taken off every sample, so that a stream with nothing in it decodes to mid-grey.
    middle: f32,
}

impl Colour {
    pub(super) fn new(shape: Shape, axes: Axes) -> Self {
        let matrix = axes.matrix().expect("axes are checked when they are fitted or read");
        Self { shape, matrix, middle: f32::from(shape.peak().div_ceil(2)) }
    }

    /// Fills `rows` from whole rows of `samples`.
    pub(super) fn split<T: Sample>(self, samples: &[T], rows: &mut Rows) {
        for (y, samples) in samples.chunks_exact(self.shape.row_len()).enumerate() {
            vectorised!(_ => match self.shape.layout.channels() {
                1 => self.split_row::<T, 1>(samples, rows.row(y)),
                2 => self.split_row::<T, 2>(samples, rows.row(y)),
                3 => self.split_row::<T, 3>(samples, rows.row(y)),
                _ => self.split_row::<T, 4>(samples, rows.row(y)),
            });
        }
    }

    /// Fills whole rows of `samples` from `rows`.
    pub(super) fn merge<T: Sample>(self, rows: &mut Rows, samples: &mut [T]) {
        for (y, samples) in samples.chunks_exact_mut(self.shape.row_len()).enumerate() {
            vectorised!(_ => match self.shape.layout.channels() {
                1 => self.merge_row::<T, 1>(rows.row(y), samples),
                2 => self.merge_row::<T, 2>(rows.row(y), samples),
                3 => self.merge_row::<T, 3>(rows.row(y), samples),
                _ => self.merge_row::<T, 4>(rows.row(y), samples),
            });
        }
    }

    #[inline(always)]
    fn split_row<T: Sample, const N: usize>(self, samples: &[T], planes: [&mut [f32]; N]) {
        let pixels = samples.as_chunks::<N>().0;
        let mut planes = planes.map(|plane| &mut plane[..pixels.len()]);
        for (x, pixel) in pixels.iter().enumerate() {
            let values =
                rotate(self.matrix, pixel.map(|sample| Into::<f32>::into(sample) - self.middle));
            planes.iter_mut().zip(values).for_each(|(plane, value)| plane[x] = value);
        }
    }

    #[inline(always)]
    fn merge_row<T: Sample, const N: usize>(self, planes: [&mut [f32]; N], samples: &mut [T]) {
        let pixels = samples.as_chunks_mut::<N>().0;
        let planes = planes.map(|plane| &plane[..pixels.len()]);
        let (inverse, peak) =
            ([0, 1, 2].map(|column| self.matrix.map(|row| row[column])), self.shape.peak());
        for (x, pixel) in pixels.iter_mut().enumerate() {
            for (sample, value) in
                pixel.iter_mut().zip(rotate(inverse, planes.map(|plane| plane[x])))
            {
                *sample = T::nearest(value + self.middle, peak);
            }
        }
    }
}

/// Applies `matrix` to a pixel's colour, if it has any. Grey and alpha pass through.
#[inline(always)]
fn rotate<const N: usize>(matrix: [[f32; 3]; 3], mut pixel: [f32; N]) -> [f32; N] {
    if let Some(colour) = pixel.first_chunk_mut::<3>() {
        let [a, b, c] = *colour;
        for (value, row) in colour.iter_mut().zip(matrix) {
            *value = row[0] * a + row[1] * b + row[2] * c;
        }
    }
    pixel
}
