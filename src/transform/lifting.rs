//! A wavelet's lifting steps, whichever factor it has.

use super::Factor;
use super::dyadic::Dyadic;
use super::triadic::Triadic;
use super::wavelet::{Recipe, Wavelet};

#[derive(Clone, Debug)]
pub(crate) enum Lifting {
    Dyadic(Dyadic),
    Triadic(Triadic),
}

impl Lifting {
    pub(crate) fn new(wavelet: Wavelet) -> Self {
        match wavelet.recipe() {
            Recipe::Spline(spline) => Self::Dyadic(Dyadic::from_spline(spline, None)),
            Recipe::Balanced(spline, side) => Self::Dyadic(Dyadic::from_spline(spline, Some(side))),
            Recipe::TwoTap(weights) => Self::Dyadic(Dyadic::from_weights(weights)),
            Recipe::Triadic(spline) => Self::Triadic(Triadic::new(spline)),
        }
    }

    /// The same steps with each change rounded, which takes whole numbers to whole numbers and
    /// back exactly. The wavelet must not be a balanced one.
    pub(crate) fn rounding(mut self, rounds: bool) -> Self {
        match &mut self {
            Self::Dyadic(Dyadic { rounds: own, .. })
            | Self::Triadic(Triadic { rounds: own, .. }) => *own = rounds,
        }
        self
    }

    pub(super) fn factor(&self) -> Factor {
        if matches!(self, Self::Dyadic(_)) { Factor::Two } else { Factor::Three }
    }
}
