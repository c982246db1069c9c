//! From coefficients to the bit planes of each region.

use std::sync::Mutex;

use rayon::prelude::*;

use super::analysis::{Coefficients, Visitor};
use super::header::{Header, Step};
use super::source::Source;
use super::weights::Weights;
use crate::spiht::{BitPlanes, Forest, Schedule};

/// A picture's coefficients after quantisation, region by region.
pub(super) struct Quantised {
    pub(super) header: Header,
    /// See [`Weights::quantum`].
    pub(super) quantum: f32,
    pub(super) regions: Vec<(Forest, BitPlanes)>,
}

impl Coefficients<'_> {
    pub(super) fn quantise(&self, step: Step) -> Quantised {
        self.source.quantise_from(step, |visit| self.visit(visit))
    }
}

impl Source<'_> {
    /// Takes far less memory than analysing first.
    pub(super) fn quantise(self, step: Step) -> Quantised {
        self.quantise_from(step, |visit| self.visit_once(visit))
    }

    fn quantise_from(self, step: Step, show: impl FnOnce(Visitor)) -> Quantised {
        let (grid, header) = (self.regions, self.header(step));
        let (weights, channels) =
            (Weights::new(&header, self.norms()), self.channels.layout.channels());
        let forests: Vec<_> =
            (0..grid.len()).into_par_iter().map(|it| weights.forest(it)).collect();
        let mut planes: Vec<_> = forests.iter().map(BitPlanes::new).collect();
        let bands: Vec<Vec<_>> =
            planes.iter_mut().map(|planes| planes.bands_mut().map(Mutex::new).collect()).collect();

        show(&|part| {
            let (band, rows) = (part.band, part.rows());
            let (whole, scale) = (grid.pyramid.rect(band), weights.scale(band, part.channel));
            let index = grid.pyramid.index(band) * channels + part.channel;
            let (height, columns) = (grid.sides(band.level)[1], grid.columns());
            for region in rows.start / height * columns..rows.end.div_ceil(height) * columns {
                let rect = grid.rect(region, band);
                let (left, top) = (rect.x - whole.x, rect.y - whole.y);
                let shared = rows.start.max(top)..rows.end.min(top + rect.height);
                let rows = shared.map(|y| (y - top, &part.row(y)[left..][..rect.width]));
                let mut bits = bands[region][index].lock().expect("no holder panics");
                bits.quantise(&forests[region], index, scale, rows);
            }
        });
        let schedule = Schedule { planes: planes.iter().map(BitPlanes::planes).max().unwrap_or(0) };
        Quantised {
            header: Header { schedule, ..header },
            quantum: weights.quantum(),
            regions: forests.into_iter().zip(planes).collect(),
        }
    }
}
