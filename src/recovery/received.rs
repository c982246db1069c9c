//! All that a solver knows: the coefficients that arrived, and their places.

use ndarray::{Array1, Array3, ArrayView2, Zip};

use super::vector::to_array;
use crate::error::{Error, Result};
use crate::transform::{Expansion, Framelets, Return};

/// The framelet coefficients that arrived, for one or more channels.
///
/// It holds no erased value, so no solver can see one.
pub struct Received {
    pub(super) framelets: Framelets,
    /// Zero where a coefficient is erased.
    pub(super) values: Expansion,
    /// One where a coefficient arrived, and zero elsewhere.
    pub(super) arrived: Expansion,
    /// The share of the coefficients that is erased.
    pub(super) loss: f32,
}

impl Received {
    /// Keeps the `coefficients` that are not `erased`. Both have one row per channel, laid out as
    /// [`Framelets::analyse`] gives it. Erased values are not read, and may be anything.
    ///
    /// # Errors
    /// If the arrays do not fit each other or the transform, or a value that is not erased is
    /// infinite or not a number.
    pub fn new(
        framelets: &Framelets,
        coefficients: ArrayView2<'_, f32>,
        erased: ArrayView2<'_, bool>,
    ) -> Result<Self> {
        let (channels, len) = coefficients.dim();
        framelets.check_len("coefficients", len)?;
        if channels == 0 || erased.dim() != coefficients.dim() {
            return Err(Error::InvalidArgument(format!(
                "the coefficients and the mask need the same rows, one per channel, but their \
                 sizes are {:?} and {:?}",
                coefficients.dim(),
                erased.dim()
            )));
        }
        let [mut values, mut arrived] = [(); 2].map(|()| framelets.expansion(channels));
        for channel in 0..channels {
            let erased = erased.row(channel);
            let kept: Array1<f32> = Zip::from(coefficients.row(channel))
                .and(erased)
                .map_collect(|&value, &erased| if erased { 0.0 } else { value });
            if let Some(index) = kept.iter().position(|value| !value.is_finite()) {
                return Err(Error::InvalidArgument(format!(
                    "coefficient {index} of channel {channel} is {}: mark it as erased",
                    kept[index]
                )));
            }
            framelets.scatter(kept.view(), &mut values, channel);
            framelets.scatter(
                erased.mapv(|erased| f32::from(!erased)).view(),
                &mut arrived,
                channel,
            );
        }
        let loss = erased.iter().filter(|&&erased| erased).count() as f32 / erased.len() as f32;
        Ok(Self { framelets: framelets.clone(), values, arrived, loss })
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.values[0].len()
    }

    /// The synthesis with zeros for the erased coefficients, by channel, row and column: what a
    /// receiver without recovery gets.
    pub fn synthesise(&self) -> Array3<f32> {
        let mut samples = self.framelets.stack(0, self.channels());
        self.framelets.collapse(Return::Inverse, &mut self.values.clone(), &mut samples);
        to_array(&samples)
    }
}

impl std::fmt::Debug for Received {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Received");
        fields.field("frame", &self.framelets.frame()).field("dim", &self.framelets.dim());
        fields.field("channels", &self.channels()).finish_non_exhaustive()
    }
}
