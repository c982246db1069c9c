//! Between pictures and arrays of floats.

use ndarray::{Array3, ArrayView3, ArrayViewMut1, Zip};

use super::{Picture, Sample, Shape, with_samples};

impl Picture {
    /// The samples by channel, row and column.
    pub fn to_array(&self) -> Array3<f32> {
        let (Shape { width, height, .. }, channels) = (self.shape, self.shape.layout.channels());
        with_samples!(&self.samples, samples => {
            let samples: &[_] = samples;
            Array3::from_shape_fn((channels, height, width), |(channel, y, x)| {
                samples[(y * width + x) * channels + channel].into()
            })
        })
    }

    /// The nearest picture to `values`, which have its `shape` by channel, row and column.
    pub(crate) fn rounded(shape: Shape, values: ArrayView3<f32>) -> Self {
        let (mut picture, channels) = (Self::zeroed(shape), shape.layout.channels());
        with_samples!(&mut picture.samples, samples => {
            for (y, row) in samples.chunks_exact_mut(shape.row_len()).enumerate() {
                let mut row = ArrayViewMut1::from(row);
                for channel in 0..channels {
                    Zip::from(row.slice_mut(ndarray::s![channel..;channels]))
                        .and(values.slice(ndarray::s![channel, y, ..]))
                        .for_each(|sample, &value| *sample = Sample::nearest(value, shape.peak()));
                }
            }
        });
        picture
    }
}
