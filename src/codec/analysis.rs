//! The encoder's first stages: colour and transform.

use rayon::prelude::*;

use super::colour::Colour;
use super::source::Source;
use crate::picture::with_samples;
use crate::transform::{
    BandNorms, Lifting, Orientation, Plane, Pyramid, Rect, Rows, Stripe, Subband, forward,
};

/// The rows of a band that one task is shown. Even, so that no 2×2 block is split.
const PART_ROWS: usize = 64;

/// Some whole rows of one band of one channel.
pub(super) struct Part<'a> {
    pub(super) band: Subband,
    pub(super) channel: usize,
    /// The number of its first row in the band, which is even.
    pub(super) top: usize,
    plane: &'a Plane,
    rect: Rect,
}

impl Part<'_> {
    /// The numbers of its rows in the band.
    pub(super) fn rows(&self) -> std::ops::Range<usize> {
        self.top..self.top + self.rect.height
    }

    /// Row `y` of the band.
    pub(super) fn row(&self, y: usize) -> &[f32] {
        &self.plane.row(self.rect.y + y - self.top)[self.rect.x..][..self.rect.width]
    }
}

/// Is shown each coefficient once, in any order and from any thread.
pub(super) type Visitor<'a> = &'a (dyn Fn(Part) + Sync);

/// A picture's wavelet coefficients.
pub(super) struct Coefficients<'a> {
    pub(super) source: Source<'a>,
    pub(super) planes: Vec<Plane>,
}

impl Coefficients<'_> {
    pub(super) fn visit(&self, visit: Visitor) {
        self.source.visit_planes(self.source.regions.pyramid, &self.planes, visit);
    }
}

impl<'a> Source<'a> {
    pub(super) fn analyse(self) -> Coefficients<'a> {
        let (pyramid, colour) = (self.regions.pyramid, self.colour());
        let mut planes = self.blank_planes(pyramid);
        with_samples!(self.picture.samples(), samples => {
            let blocks = samples.chunks(Rows::BLOCK * self.picture.shape().row_len());
            let sources = blocks.map(|block| move |rows: &mut Rows| colour.split(block, rows));
            forward(&self.lifting(), pyramid, &mut planes, sources);
        });
        Coefficients { source: self, planes }
    }

    /// Shows the coefficients without keeping them, so the finest level can go in stripes.
    pub(super) fn visit_once(self, visit: Visitor) {
        let (lifting, whole) = (&self.lifting(), self.regions.pyramid);
        let Some(stripes) = Stripe::cut(lifting, whole, self.picture.shape().peak()) else {
            return self.analyse().visit(visit);
        };
        let coarser = whole.reduced(1);
        let mut lows = self.blank_planes(coarser);
        self.visit_finest(lifting, &stripes, &mut lows, visit);
        forward(lifting, coarser, &mut lows, std::iter::repeat(|_: &mut Rows| ()));
        self.visit_planes(coarser, &lows, visit);
    }

    pub(super) fn norms(self) -> BandNorms {
        BandNorms::new(&self.lifting(), self.regions.pyramid)
    }

    /// `planes` hold the levels of `held`, which are the picture's coarsest.
    fn visit_planes(self, held: Pyramid, planes: &[Plane], visit: Visitor) {
        let (whole, mut parts) = (self.regions.pyramid, Vec::new());
        for band in whole.subbands().take(held.subbands().count()) {
            let rect = whole.rect(band);
            for top in (0..rect.height).step_by(PART_ROWS) {
                let height = PART_ROWS.min(rect.height - top);
                let rect = Rect { y: rect.y + top, height, ..rect };
                let part = |(channel, plane)| Part { band, channel, top, plane, rect };
                parts.extend(planes.iter().enumerate().map(part));
            }
        }
        parts.into_par_iter().for_each(visit);
    }

    /// Shows the details of the finest level, and fills `lows` with its low band.
    fn visit_finest(
        self,
        lifting: &Lifting,
        stripes: &[Stripe],
        lows: &mut [Plane],
        visit: Visitor,
    ) {
        let (picture, colour) = (self.picture, self.colour());
        let (row_len, low_rows) = (picture.shape().row_len(), stripes[0].kept.len() / 2);
        let mut shares: Vec<_> = stripes.iter().map(|_| Vec::new()).collect();
        for low in lows {
            let (values, stride) = low.padded_rows_mut();
            let chunks = values.chunks_mut(low_rows * stride);
            shares.iter_mut().zip(chunks).for_each(|(share, rows)| share.push((rows, stride)));
        }
        let channels = self.channels.layout.channels();
        Stripe::for_each(stripes, channels, shares.into_iter(), |stripe, planes, share| {
            with_samples!(picture.samples(), samples => {
                let window = &samples[stripe.window.start * row_len..stripe.window.end * row_len];
                let blocks = window.chunks(Rows::BLOCK * row_len);
                let sources = blocks.map(|block| move |rows: &mut Rows| colour.split(block, rows));
                stripe.level(lifting).analyse(planes, sources);
            });
            let part = |channel: usize, orientation| Part {
                band: Subband { level: 1, orientation },
                channel,
                top: stripe.kept.start / 2,
                plane: &planes[channel],
                rect: stripe.kept_rect(orientation),
            };
            for (channel, (rows, stride)) in share.into_iter().enumerate() {
                let low = part(channel, Orientation::LOW);
                for (row, y) in rows.chunks_mut(stride).zip(low.rows()) {
                    row[..low.rect.width].copy_from_slice(low.row(y));
                }
            }
            for orientation in Orientation::details(self.regions.pyramid.factor) {
                (0..channels).for_each(|channel| visit(part(channel, orientation)));
            }
        });
    }

    fn lifting(self) -> Lifting {
        Lifting::new(self.wavelet).rounding(self.channels.is_lossless())
    }

    fn colour(self) -> Colour {
        Colour::new(self.picture.shape(), self.channels, self.alpha_margin)
    }

    fn blank_planes(self, Pyramid { width, height, .. }: Pyramid) -> Vec<Plane> {
        (0..self.channels.layout.channels()).map(|_| Plane::zeroed(width, height)).collect()
    }
}
