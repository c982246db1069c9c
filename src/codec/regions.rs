//! The cut of a picture's trees into regions, each with its own arithmetic coder.
//!
//! The transform spans the whole picture, so regions leave no seams. The cut depends on the
//! picture alone, never on the number of threads.

use crate::spiht::Patch;
use crate::transform::{Pyramid, Rect, Subband};

/// A region has about this many pixels.
const AREA: usize = 1 << 19;

/// No file has more regions. Each takes some memory however small it is.
const MOST_REGIONS: usize = 4096;

/// A grid of regions, numbered in raster order. Those at the right and bottom may be smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Regions {
    pub(super) pyramid: Pyramid,
    /// The logarithms of a region's width and height, to the base of the pyramid's factor. Neither
    /// is below the level count, so that a region holds whole trees.
    pub(super) logs: [u8; 2],
}

impl Regions {
    /// The logarithms that a header can hold.
    pub(super) const LOGS: std::ops::RangeInclusive<u8> = 5..=20;

    /// Regions of 1024×512 or 729×729, or longer ones if the picture is thin.
    pub(super) fn choose(pyramid: Pyramid) -> Self {
        let [width, height, area] =
            [pyramid.width, pyramid.height, AREA].map(|len| pyramid.factor.levels_for(len));
        let fit = |log: u8| log.max(pyramid.levels).clamp(*Self::LOGS.start(), *Self::LOGS.end());
        (area..)
            .find_map(|area| {
                let across = width.min(area.div_ceil(2).max(area.saturating_sub(height)));
                Self::new(pyramid, [fit(across), fit(area - across)])
            })
            .expect("the largest regions are few enough for the largest picture")
    }

    /// `None` if such regions would split trees, or be too many.
    pub(super) fn new(pyramid: Pyramid, logs: [u8; 2]) -> Option<Self> {
        let regions = Self { pyramid, logs };
        (logs.iter().all(|&log| log >= pyramid.levels) && regions.len() <= MOST_REGIONS)
            .then_some(regions)
    }

    /// The width and height of a whole region in the bands of `level`.
    pub(super) fn sides(self, level: u8) -> [usize; 2] {
        self.logs.map(|log| self.pyramid.factor.pow(log - level))
    }

    pub(super) fn columns(self) -> usize {
        self.pyramid.width.div_ceil(self.sides(0)[0])
    }

    pub(super) fn len(self) -> usize {
        self.columns().saturating_mul(self.pyramid.height.div_ceil(self.sides(0)[1]))
    }

    /// Region `index`, with the picture's level count.
    pub(super) fn region(self, index: usize) -> Patch {
        let ((x, y), [width, height]) = (self.corner(index, 0), self.sides(0));
        let (width, height) =
            (width.min(self.pyramid.width - x), height.min(self.pyramid.height - y));
        let size = |band| {
            let Rect { width, height, .. } = self.rect(index, band);
            (width, height)
        };
        let pyramid = Pyramid { width, height, ..self.pyramid };
        Patch { pyramid, sizes: pyramid.subbands().map(size).collect() }
    }

    /// Where the coefficients that region `index` has in `band` lie in the picture's plane.
    pub(super) fn rect(self, index: usize, band: Subband) -> Rect {
        let ((x, y), whole) = (self.corner(index, band.level), self.pyramid.rect(band));
        let ((x, y), [width, height]) =
            ((x.min(whole.width), y.min(whole.height)), self.sides(band.level));
        Rect {
            x: whole.x + x,
            y: whole.y + y,
            width: width.min(whole.width - x),
            height: height.min(whole.height - y),
        }
    }

    fn corner(self, index: usize, level: u8) -> (usize, usize) {
        let [width, height] = self.sides(level);
        (index % self.columns() * width, index / self.columns() * height)
    }
}
