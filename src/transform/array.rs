//! The transform on a caller's own arrays.

use ndarray::{ArrayView1, ArrayViewMut1, ArrayViewMut2, Axis};

use super::{Lifting, Plane, Pyramid, Rows, Wavelet, forward, inverse};

/// Replaces `samples` by their wavelet coefficients, and returns the number of levels taken.
///
/// Each level splits the top left corner into ⌈n/2⌉ low-pass and then ⌊n/2⌋ high-pass rows, and
/// its columns likewise. A direction stops splitting when it is down to one sample, and at most
/// 15 levels are taken. The edges mirror about the first and last sample. The coefficients are
/// those of the lifting steps, without further scaling.
///
/// ```
/// use splinewave::{Wavelet, analyse, ndarray::Array2, synthesise};
///
/// let ramp = Array2::from_shape_fn((40, 57), |(y, x)| (x + 2 * y) as f32);
/// let mut values = ramp.clone();
/// let levels = analyse(values.view_mut(), Wavelet::Ds4, 3);
/// synthesise(values.view_mut(), Wavelet::Ds4, levels);
/// assert!((values - ramp).iter().all(|error| error.abs() < 1e-3));
/// ```
pub fn analyse(mut samples: ArrayViewMut2<'_, f32>, wavelet: Wavelet, levels: u8) -> u8 {
    let Some((pyramid, mut planes)) = workspace(&samples, levels) else { return 0 };
    let sources = samples.axis_chunks_iter(Axis(0), Rows::BLOCK).map(|block| {
        move |rows: &mut Rows| {
            for (y, source) in block.outer_iter().enumerate() {
                let [row] = rows.row(y);
                ArrayViewMut1::from(row).assign(&source);
            }
        }
    });
    forward(&Lifting::new(wavelet), pyramid, &mut planes, sources);
    for (y, mut row) in samples.outer_iter_mut().enumerate() {
        row.assign(&ArrayView1::from(planes[0].row(y)));
    }
    pyramid.levels
}

/// Undoes [`analyse`] with the same `wavelet` and `levels`.
pub fn synthesise(mut coefficients: ArrayViewMut2<'_, f32>, wavelet: Wavelet, levels: u8) {
    let Some((pyramid, mut planes)) = workspace(&coefficients, levels) else { return };
    let (values, stride) = planes[0].padded_rows_mut();
    for (row, source) in values.chunks_mut(stride).zip(coefficients.outer_iter()) {
        ArrayViewMut1::from(&mut row[..pyramid.width]).assign(&source);
    }
    let sinks = coefficients.axis_chunks_iter_mut(Axis(0), Rows::BLOCK).map(|mut block| {
        move |rows: &mut Rows| {
            for (y, mut sink) in block.outer_iter_mut().enumerate() {
                let [row] = rows.row(y);
                sink.assign(&ArrayView1::from(&*row));
            }
        }
    });
    inverse(&Lifting::new(wavelet), pyramid, &mut planes, sinks);
}

fn workspace(array: &ArrayViewMut2<'_, f32>, levels: u8) -> Option<(Pyramid, [Plane; 1])> {
    let (height, width) = array.dim();
    (!array.is_empty())
        .then(|| (Pyramid::new(width, height, levels), [Plane::zeroed(width, height)]))
}
