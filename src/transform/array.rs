//! The transforms on a caller's own arrays.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis};

use super::{Framelets, Lifting, Plane, Pyramid, Return, Rows, Wavelet, forward, inverse};
use crate::error::{Error, Result};

/// Replaces `samples` by their wavelet coefficients, and returns the number of levels taken.
///
/// Each level splits the top left corner into ⌈n/2⌉ low-pass and then ⌊n/2⌋ high-pass rows, and
/// its columns likewise. A direction stops splitting when it is down to one sample, and at most
/// 15 levels are taken. The edges mirror about the first and last sample. The coefficients are
/// those of the lifting steps, without further scaling.
///
/// A triadic wavelet gives ⌈n/3⌉ low-pass rows, then the band-pass ones, and then ⌈n/3⌉ high-pass
/// ones, for at most 9 levels. Unless n is 3m + 1, its far edge mirrors between two samples.
///
/// ```
/// use splinewave::transform::{analyse, synthesise};
/// use splinewave::{Wavelet, ndarray::Array2};
///
/// let ramp = Array2::from_shape_fn((40, 57), |(y, x)| (x + 2 * y) as f32);
/// let mut values = ramp.clone();
/// let levels = analyse(values.view_mut(), Wavelet::Ds4, 3);
/// synthesise(values.view_mut(), Wavelet::Ds4, levels);
/// assert!((values - ramp).iter().all(|error| error.abs() < 1e-3));
/// ```
pub fn analyse(mut samples: ArrayViewMut2<'_, f32>, wavelet: Wavelet, levels: u8) -> u8 {
    let Some((pyramid, mut planes)) = workspace(&samples, wavelet, levels) else { return 0 };
    let sources = samples.axis_chunks_iter(Axis(0), Rows::BLOCK).map(|block| {
        move |rows: &mut Rows| {
            for (y, source) in block.outer_iter().enumerate() {
                let [row] = rows.row(y);
                ArrayViewMut1::from(row).assign(&source);
            }
        }
    });
    forward(&Lifting::new(wavelet), pyramid, &mut planes, sources);
    samples.assign(&planes[0].view());
    pyramid.levels
}

/// Undoes [`analyse`] with the same `wavelet` and `levels`.
pub fn synthesise(mut coefficients: ArrayViewMut2<'_, f32>, wavelet: Wavelet, levels: u8) {
    let Some((pyramid, mut planes)) = workspace(&coefficients, wavelet, levels) else { return };
    planes[0].view_mut().assign(&coefficients);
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

fn workspace(
    array: &ArrayViewMut2<'_, f32>,
    wavelet: Wavelet,
    levels: u8,
) -> Option<(Pyramid, [Plane; 1])> {
    let (height, width) = array.dim();
    (!array.is_empty()).then(|| {
        (Pyramid::new(width, height, wavelet.split(), levels), [Plane::zeroed(width, height)])
    })
}

impl Framelets {
    /// The coefficients of `samples`.
    ///
    /// # Errors
    /// If `samples` is not of the planned size.
    pub fn analyse(&self, samples: ArrayView2<'_, f32>) -> Result<Array1<f32>> {
        if samples.dim() != self.dim() {
            let (given, planned) = (samples.dim(), self.dim());
            return Err(Error::InvalidArgument(format!(
                "the array's size is {given:?}, but the transform was planned for {planned:?}"
            )));
        }
        let (mut stack, mut expansion) = (self.stack(0, 1), self.expansion(1));
        stack[0].view_mut().assign(&samples);
        self.expand(&stack, &mut expansion);
        let mut coefficients = Array1::zeros(self.coefficients());
        self.gather(&expansion, 0, coefficients.view_mut());
        Ok(coefficients)
    }

    /// Undoes [`Self::analyse`].
    ///
    /// # Errors
    /// If there are not [`Self::coefficients`] coefficients.
    pub fn synthesise(&self, coefficients: ArrayView1<'_, f32>) -> Result<Array2<f32>> {
        self.samples(Return::Inverse, coefficients)
    }

    /// Multiplies by the transposed matrix of [`Self::analyse`], as least-squares solvers must.
    /// For a tight frame this differs from [`Self::synthesise`] only near the edges.
    ///
    /// # Errors
    /// As for [`Self::synthesise`].
    pub fn adjoint(&self, coefficients: ArrayView1<'_, f32>) -> Result<Array2<f32>> {
        self.samples(Return::Adjoint, coefficients)
    }

    fn samples(&self, way: Return, coefficients: ArrayView1<'_, f32>) -> Result<Array2<f32>> {
        self.check_len("coefficients", coefficients.len())?;
        let (mut stack, mut expansion) = (self.stack(0, 1), self.expansion(1));
        self.scatter(coefficients, &mut expansion, 0);
        self.collapse(way, &mut expansion, &mut stack);
        Ok(stack[0].view().to_owned())
    }

    /// Checks that there is one of `what` per coefficient.
    pub(crate) fn check_len(&self, what: &str, given: usize) -> Result<()> {
        let needed = self.coefficients();
        if given != needed {
            return Err(Error::InvalidArgument(format!(
                "the transform needs {needed} {what} per channel, not {given}"
            )));
        }
        Ok(())
    }
}
