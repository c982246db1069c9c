//! The encoder's first stages: colour, transform and quantiser.

use rayon::prelude::*;

use super::axes::Axes;
use super::colour::Colour;
use super::header::{Header, Step};
use super::regions::Regions;
use super::synthesis::synthesise;
use crate::metrics::Difference;
use crate::picture::{Picture, with_samples};
use crate::progress::Progress;
use crate::spiht::{BitPlanes, Forest, Schedule};
use crate::transform::{BandNorms, Lifting, Plane, Rows, Wavelet, forward};

/// A picture, and how it is to be transformed.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) picture: &'a Picture,
    pub(super) wavelet: Wavelet,
    pub(super) regions: Regions,
    pub(super) axes: Axes,
}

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
    /// The header of a file that holds no bit planes.
    pub(super) fn header(self, step: Step) -> Header {
        let Self { picture, wavelet, regions, axes } = self;
        Header {
            shape: picture.shape(),
            wavelet,
            regions,
            axes,
            step,
            schedule: Schedule { planes: 0 },
            passes: 0,
        }
    }

    /// How near to the picture `body` decodes.
    pub(super) fn psnr(self, header: &Header, body: &[u8]) -> f64 {
        Difference::between(self.picture, &synthesise(header, body, 0, Progress::SILENT)).psnr
    }

    pub(super) fn analyse(self) -> Coefficients<'a> {
        let (shape, pyramid) = (self.picture.shape(), self.regions.pyramid);
        let (colour, lifting) = (Colour::new(shape, self.axes), Lifting::new(self.wavelet));
        let mut planes: Vec<_> = (0..shape.layout.channels())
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
    /// Takes the coefficients, so that their memory is free again before coding starts.
    pub(super) fn quantise(self, step: Step) -> Quantised {
        let grid = self.source.regions;
        let quantise_region = |region: usize| {
            let forest = Forest::new(grid.region(region), self.planes.len());
            let mut bits = BitPlanes::new(&forest);
            for (index, (band, channel)) in forest.subbands().enumerate() {
                let rect = grid.rect(region, band);
                let rows = (rect.y..rect.y + rect.height)
                    .map(|y| &self.planes[channel].row(y)[rect.x..][..rect.width]);
                bits.quantise(&forest, index, self.norms.of(band) / step.size(), rows);
            }
            (forest, bits)
        };
        let regions: Vec<_> =
            (0..grid.len()).into_par_iter().with_max_len(1).map(quantise_region).collect();
        let planes = regions.iter().map(|(_, bits)| bits.planes()).max().unwrap_or(0);
        Quantised {
            header: Header { schedule: Schedule { planes }, ..self.source.header(step) },
            regions,
        }
    }
}
