//! What happens to coefficients between the sender and the receiver.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayViewMut1, s};
use rand::Rng;

use crate::channel::{Fault, Loss, Probability};
use crate::error::{Error, Result};
use crate::names::find_by_name;
use crate::recovery::Received;
use crate::transform::Framelets;

/// The faults of a simulated link. The default has none.
///
/// Coefficients travel one channel after another, each in the order of [`Framelets::analyse`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CoefficientLink {
    /// Which coefficients are erased. The receiver knows their places.
    pub loss: Loss,
    /// Bands that are erased whole, in every channel, by the names that [`FrameBand`] prints.
    ///
    /// [`FrameBand`]: crate::transform::FrameBand
    pub dropped_bands: Vec<String>,
    /// The chance that a coefficient is replaced by a random value from the range of its band.
    /// The receiver knows that this may happen, but not where or how often.
    pub corruption: Probability,
    /// Coefficients are rounded to multiples of this before they are sent. Zero leaves them exact.
    pub step: f32,
    /// The same seed gives the same faults.
    pub seed: u64,
}

/// What a link delivered, and what only the sender could know about it.
pub(super) struct Delivery {
    pub(super) received: Received,
    pub(super) erased: usize,
    pub(super) corrupted: usize,
    /// The entropy of the rounded coefficients, if they were rounded.
    pub(super) bits: Option<f64>,
}

impl CoefficientLink {
    /// `coefficients` has one row per channel.
    pub(super) fn send(
        &self,
        framelets: &Framelets,
        mut coefficients: Array2<f32>,
    ) -> Result<Delivery> {
        if !(self.step == 0.0 || (1e-6..=1e9).contains(&self.step)) {
            let step = self.step;
            return Err(Error::InvalidArgument(format!(
                "the step must be from 0.000001 to 1e9, not {step}"
            )));
        }
        let mut pattern = self.loss.pattern(self.seed);
        let mut erased = coefficients.map(|_| pattern.next() == Some(true));
        for name in &self.dropped_bands {
            let band = find_by_name("band", name, framelets.bands())?;
            erased.slice_mut(s![.., band.range()]).fill(true);
        }

        let (mut random, mut bits, mut corrupted) = (Fault::Corruption.random(self.seed), 0.0, 0);
        for (mut channel, erased) in coefficients.outer_iter_mut().zip(erased.outer_iter()) {
            for band in framelets.bands() {
                let mut values = channel.slice_mut(s![band.range()]);
                if self.step > 0.0 {
                    bits += quantise(values.view_mut(), self.step);
                }
                if self.corruption.get() > 0.0 {
                    let (least, most) = values.fold((0.0, 0.0), |(a, b), x| (x.min(a), x.max(b)));
                    for (value, &erased) in values.iter_mut().zip(erased.slice(s![band.range()])) {
                        if random.random_bool(self.corruption.get()) {
                            *value = least + (most - least) * random.random::<f32>();
                            corrupted += usize::from(!erased);
                        }
                    }
                }
            }
        }
        Ok(Delivery {
            received: Received::new(framelets, coefficients.view(), erased.view())?,
            erased: erased.iter().filter(|&&erased| erased).count(),
            corrupted,
            bits: (self.step > 0.0).then_some(bits),
        })
    }
}

/// Rounds a band, and returns its entropy in bits, taking each value by itself.
fn quantise(mut band: ArrayViewMut1<f32>, step: f32) -> f64 {
    let mut counts = BTreeMap::new();
    for value in &mut band {
        let multiple = (*value / step).round();
        *counts.entry(multiple as i64).or_insert(0.0) += 1.0;
        *value = multiple * step;
    }
    counts.values().map(|count| count * libm::log2(band.len() as f64 / count)).sum()
}
