//! The cut of a picture's trees into regions, each with its own arithmetic coder.
//!
//! The transform spans the whole picture, so regions leave no seams. The cut depends on the
//! picture alone, never on the number of threads.

use crate::transform::{Pyramid, Rect, Subband};

/// A region has about 2 to this power of pixels.
const AREA_LOG: u8 = 19;

/// No file has more regions. Each takes some memory however small it is.
const MOST_REGIONS: usize = 4096;

/// A grid of regions, numbered in raster order. Those at the right and bottom may be smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Regions {
    pub(super) pyramid: Pyramid,
    /// The base-2 logarithms of a region's width and height. Neither is below the level count,
    /// so that a region holds whole trees.
    pub(super) logs: [u8; 2],
}

impl Regions {
    /// The logarithms that a header can hold.
    pub(super) const LOGS: std::ops::RangeInclusive<u8> = 5..=20;

    /// Regions of 1024×512, or longer ones if the picture is thin.
    pub(super) fn choose(pyramid: Pyramid) -> Self {
        let [width, height] =
            [pyramid.width, pyramid.height].map(|side| side.next_power_of_two().ilog2() as u8);

        (AREA_LOG..)
            .find_map(|area| {
                let across = width.min(area.div_ceil(2).max(area.saturating_sub(height)));
                let fit =
                    |log: u8| log.max(pyramid.levels).clamp(*Self::LOGS.start(), *Self::LOGS.end());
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

    pub(super) fn columns(self) -> usize {
        self.pyramid.width.div_ceil(1 << self.logs[0])
    }

    pub(super) fn len(self) -> usize {
        self.columns().saturating_mul(self.pyramid.height.div_ceil(1 << self.logs[1]))
    }

    /// The size of region `index`, with the picture's level count.
    pub(super) fn region(self, index: usize) -> Pyramid {
        let (x, y) = self.corner(index);
        let Pyramid { width, height, levels } = self.pyramid;
        Pyramid {
            width: (width - x).min(1 << self.logs[0]),
            height: (height - y).min(1 << self.logs[1]),
            levels,
        }
    }

    /// Where the coefficients that region `index` has in `band` lie in the picture's plane.
    pub(super) fn rect(self, index: usize, band: Subband) -> Rect {
        let ((x, y), whole) = (self.corner(index), self.pyramid.rect(band));
        Rect {
            x: whole.x + (x >> band.level),
            y: whole.y + (y >> band.level),
            ..self.region(index).rect(band)
        }
    }

    fn corner(self, index: usize) -> (usize, usize) {
        ((index % self.columns()) << self.logs[0], (index / self.columns()) << self.logs[1])
    }
}
