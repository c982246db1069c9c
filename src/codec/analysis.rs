//! The encoder's first stages: colour, transform and quantiser.

use rayon::prelude::*;

use super::colour::Colour;
use super::header::{Header, Step};
use super::source::Source;
use super::weights::Weights;
use crate::picture::with_samples;
use crate::spiht::{BitPlanes, Forest, Schedule};
use crate::transform::{BandNorms, Lifting, Plane, Rows, forward};

/// A picture's wavelet coefficients.
pub(super) struct Coefficients<'a> {
    pub(super) source: Source<'a>,
    pub(super) planes: Vec<Plane>,
    pub(super) norms: BandNorms,
}

/// The same after quantisation, region by region.
pub(super) struct Quantised {
    pub(super) header: Header,
    pub(super) regions: Vec<(Forest, BitPlanes)>,
}

impl<'a> Source<'a> {
    pub(super) fn analyse(self) -> Coefficients<'a> {
        let (shape, pyramid) = (self.picture.shape(), self.regions.pyramid);
        let colour = Colour::new(shape, self.channels, self.alpha_margin);
        let lifting = Lifting::new(self.wavelet).rounding(self.channels.is_lossless());
        let mut planes: Vec<_> = (0..self.channels.layout.channels())
            .map(|_| Plane::zeroed(shape.width, shape.height))
            .collect();
        with_samples!(self.picture.samples(), samples => {
            let blocks = samples.chunks(Rows::BLOCK * shape.row_len());
            forward(&lifting, pyramid, &mut planes, blocks.map(|block| move |rows: &mut Rows| colour.split(block, rows)));
        });
        Coefficients { source: self, planes, norms: BandNorms::new(&lifting, pyramid) }
    }
}

impl Coefficients<'_> {
    pub(super) fn quantise(&self, step: Step) -> Quantised {
        let (grid, header) = (self.source.regions, self.source.header(step));
        let weights = Weights::new(&header, self.norms.clone());
        let quantise_region = |region: usize| {
            let forest = weights.forest(region);
            let mut bits = BitPlanes::new(&forest);
            for (index, (band, channel)) in forest.subbands().enumerate() {
                let rect = grid.rect(region, band);
                let rows = (rect.y..rect.y + rect.height)
                    .map(|y| &self.planes[channel].row(y)[rect.x..][..rect.width]);
                bits.quantise(&forest, index, weights.scale(band, channel), rows);
            }
            (forest, bits)
        };
        let regions: Vec<_> =
            (0..grid.len()).into_par_iter().with_max_len(1).map(quantise_region).collect();
        let planes = regions.iter().map(|(_, bits)| bits.planes()).max().unwrap_or(0);
        Quantised { header: Header { schedule: Schedule { planes }, ..header }, regions }
    }
}
