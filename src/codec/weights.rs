//! What each band is multiplied by, so that a bit plane means the same error in all of them.

use super::header::Header;
use super::mixing::Mixing;
use crate::spiht::{Forest, MAX_PLANES};
use crate::transform::{BandNorms, Orientation, Subband};

/// No whole coefficient of a picture with 16-bit samples has more bits.
const WIDEST: u8 = 24;

pub(super) struct Weights {
    header: Header,
    norms: BandNorms,
    /// The norm that stands for the lowest bit plane of a lossless file.
    least: f32,
}

impl Weights {
    pub(super) fn new(header: &Header, norms: BandNorms) -> Self {
        let (pyramid, channels) = (header.regions.pyramid, header.channels);

        let finest = Orientation::details(pyramid.factor)
            .map(|orientation| Subband { level: 1, orientation });
        let finest = finest.map(|band| norms.of(band)).filter(|&norm| norm > 0.0);
        let weakest = (0..channels.layout.channels()).map(|channel| channels.norm(channel));
        let least = finest.fold(1.0, f32::min) * weakest.fold(f32::MAX, f32::min);
        Self { header: *header, norms, least }
    }

    /// From a coefficient to the number that is coded.
    pub(super) fn scale(&self, band: Subband, channel: usize) -> f32 {
        match self.header.channels.is_lossless() {
            true => (1u32 << self.shift(band, channel)) as f32,
            false => self.norms.of(band) / self.header.step.size(),
        }
    }

    /// About the size in the picture of an error of 1 in a number that is coded.
    pub(super) fn quantum(&self) -> f32 {
        let Header { channels, regions, step, .. } = self.header;
        let Mixing::Reversible { unit } = channels.mixing else { return step.size() };
        // Each band's weight is rounded in its own way. Most of the error is in the first channel.
        let bands = regions.pyramid.subbands().filter(|&band| self.norms.of(band) > 0.0);
        let sizes: Vec<_> = bands.map(|band| self.norms.of(band) / self.scale(band, 0)).collect();
        f32::from(unit) * channels.norm(0) * sizes.iter().sum::<f32>() / sizes.len() as f32
    }

    /// The trees of a region.
    pub(super) fn forest(&self, region: usize) -> Forest {
        let (patch, channels) = (self.header.regions.region(region), self.header.channels);
        let mut forest = Forest::new(patch, channels.layout.channels());
        if channels.is_lossless() {
            forest.set_floors(|band, channel| self.shift(band, channel));
        }
        forest
    }

    /// Whole numbers can only be weighted by powers of two. The planes below are empty.
    fn shift(&self, band: Subband, channel: usize) -> u8 {
        let weight = self.norms.of(band) * self.header.channels.norm(channel) / self.least;
        let most = MAX_PLANES - (WIDEST - 16 + self.header.shape.bits);
        ((weight * std::f32::consts::SQRT_2) as u32)
            .checked_ilog2()
            .map_or(0, |log| most.min(log as u8))
    }
}
