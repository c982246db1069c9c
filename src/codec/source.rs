//! A picture, and every choice that the encoder has made for it.

use super::extras::Extras;
use super::header::{Header, Step};
use super::mixing::Channels;
use super::regions::Regions;
use super::synthesis::synthesise;
use crate::error::{Error, Result};
use crate::metrics::Difference;
use crate::picture::{Picture, Sample, Shape, with_samples};
use crate::progress::Progress;
use crate::spiht::{Effort, Schedule};
use crate::transform::{MAX_LEVELS, Pyramid, Wavelet};

/// By factor. Either leaves a low band of a few pixels in a picture of some hundreds.
const DEFAULT_LEVELS: [u8; 2] = [7, 5];

/// The usual alpha margin, as a share of the range.
const ALPHA_MARGIN: f32 = 1.0 / 10.0;

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) picture: &'a Picture,
    pub(super) extras: &'a Extras,
    pub(super) effort: Effort,
    pub(super) wavelet: Wavelet,
    pub(super) regions: Regions,
    pub(super) channels: Channels,
    /// See [`Colour`](super::colour::Colour).
    pub(super) alpha_margin: f32,
}

impl<'a> Source<'a> {
    /// The plan for a lossy file without metadata.
    pub(super) fn new(picture: &'a Picture, wavelet: Wavelet, levels: Option<u8>) -> Result<Self> {
        let (shape, factor) = (picture.shape(), wavelet.split());
        let levels = levels.unwrap_or(DEFAULT_LEVELS[factor.get() - 2]);
        if levels > MAX_LEVELS {
            return Err(Error::InvalidArgument(format!(
                "the levels must be from 0 to {MAX_LEVELS}, not {levels}"
            )));
        }
        Ok(Self {
            picture,
            extras: Extras::NONE,
            effort: Effort::Fast,
            wavelet,
            regions: Regions::choose(Pyramid::new(shape.width, shape.height, factor, levels)),
            channels: Channels::fit(picture),
            alpha_margin: ALPHA_MARGIN * f32::from(shape.peak()),
        })
    }

    /// The nearest plan that loses nothing.
    pub(super) fn lossless(self) -> Self {
        let Pyramid { factor, levels, .. } = self.regions.pyramid;
        // Coefficients must stay whole numbers that an `f32` holds. B9/7's grow with each level.
        let grows = self.wavelet == Wavelet::B97 && self.picture.shape().bits > 8;
        let levels = levels.min(if grows { 3 } else { DEFAULT_LEVELS[factor.get() - 2] });
        Self {
            // The filters that balance bs3 cannot be undone in whole numbers.
            wavelet: if self.wavelet == Wavelet::Bs3 { Wavelet::Cs3 } else { self.wavelet },
            regions: Regions::choose(Pyramid { levels, ..self.regions.pyramid }),
            channels: self.channels.reversible(self.picture),
            ..self
        }
    }

    /// The header of a file that holds no bit planes.
    pub(super) fn header(self, step: Step) -> Header {
        let Self { picture, extras, effort, wavelet, regions, channels, .. } = self;
        let (shape, schedule) = (picture.shape(), Schedule { planes: 0 });
        Header {
            shape,
            effort,
            wavelet,
            regions,
            channels,
            step,
            schedule,
            passes: 0,
            extras: extras.lens(),
        }
    }

    /// How near to the picture `body` decodes.
    pub(super) fn psnr(self, header: &Header, body: &[u8]) -> f64 {
        Difference::between(self.picture, &synthesise(header, body, 0, Progress::SILENT)).psnr
    }

    /// Whether `body` leaves every pixel wholly transparent or wholly opaque that was so.
    pub(super) fn keeps_alpha(self, header: &Header, body: &[u8]) -> bool {
        let (shape, decoded) =
            (self.picture.shape(), synthesise(header, body, 0, Progress::SILENT));
        with_samples!(self.picture.samples(), samples => {
            has_same_extremes(samples, bytemuck::cast_slice(decoded.bytes()), shape)
        })
    }

    /// How often an error in the planes shows in the picture.
    pub(super) fn copies(self) -> f64 {
        let is_grey =
            self.picture.shape().layout.has_colour() && !self.channels.layout.has_colour();
        if is_grey { 3.0 } else { 1.0 }
    }
}

fn has_same_extremes<T: Sample>(original: &[T], decoded: &[T], shape: Shape) -> bool {
    let (channels, extremes) = (shape.layout.channels(), [0, u32::from(shape.peak())]);
    let mut alphas = original.iter().zip(decoded).skip(channels - 1).step_by(channels);
    alphas.all(|(&old, &new)| old == new || !extremes.contains(&old.into()))
}
