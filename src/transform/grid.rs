//! Where the nine bands of one framelet level lie.

use super::Rect;

/// The bands of a level, by their filter along rows and along columns: 0, 1 or 2 for low, band or
/// high. Some may be empty.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(super) lens: [[usize; 3]; 2],
    /// A weight for each column, and one for each row. Their products weight the squared
    /// coefficients so that the sum is nearly that of the squared samples.
    pub(crate) gauges: [Vec<f32>; 2],
}

impl Grid {
    pub(crate) fn rect(&self, filters: [usize; 2]) -> Rect {
        let [(x, width), (y, height)] = [0, 1].map(|axis| {
            let lens = &self.lens[axis];
            (lens[..filters[axis]].iter().sum(), lens[filters[axis]])
        });
        Rect { x, y, width, height }
    }

    pub(crate) fn low(&self) -> Rect {
        self.rect([0, 0])
    }

    /// The bands that are not empty, in raster order.
    pub(super) fn bands(&self) -> impl Iterator<Item = ([usize; 2], Rect)> {
        let all = (0..9).map(|index| [index % 3, index / 3]);
        all.map(|filters| (filters, self.rect(filters)))
            .filter(|(_, rect)| rect.width * rect.height > 0)
    }

    pub(crate) fn bands_in_row(&self, y: usize) -> impl Iterator<Item = ([usize; 2], Rect)> {
        self.bands().filter(move |(_, rect)| (rect.y..rect.y + rect.height).contains(&y))
    }
}
