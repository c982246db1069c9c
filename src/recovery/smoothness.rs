//! The prior on the low band, which expects neighbours to be alike rather than small.

use ndarray::{Array3, Axis, Slice, Zip};

use super::channels::{Groups, rotate, unrotate};
use super::level::Known;
use super::vector::low_band;
use crate::transform::{Grid, Plane};

/// A sample has four links to its neighbours, so this keeps the problem's norm near 1.
const LINK_SHARE: f32 = 1.0 / 8.0;

/// What each link's squared difference adds to the variance at its ends.
const LINK_VARIANCE: f32 = 0.1;

/// All arrays are by channel, row and column.
pub(super) struct Smoothness {
    groups: Groups,
    /// One minus the trust.
    freedom: Array3<f32>,
    /// Along the colour axes.
    pull: Array3<f32>,
}

impl Smoothness {
    pub(super) fn new(groups: Groups) -> Self {
        Self { groups, freedom: Array3::zeros((0, 0, 0)), pull: Array3::zeros((0, 0, 0)) }
    }

    /// Puts the squared differences of ĉ in the low band of `energies`, and returns ĉ along the
    /// colour axes.
    pub(super) fn begin(
        &mut self,
        level: Known,
        work: &[Plane],
        energies: &mut [Plane],
    ) -> Array3<f32> {
        let [c, values, trust] = [work, level.values, level.trust].map(|s| low_band(level.grid, s));
        self.freedom = 1.0 - &trust;
        let filled = self.turned(trust * values + &self.freedom * c, rotate);
        let mut squares = Array3::<f32>::zeros(filled.dim());

        for (axis, [near, far]) in links() {
            let steps = &filled.slice_axis(axis, near) - &filled.slice_axis(axis, far);
            for end in [near, far] {
                Zip::from(squares.slice_axis_mut(axis, end))
                    .and(&steps)
                    .for_each(|sum, step| *sum += LINK_VARIANCE * step * step);
            }
        }
        for (plane, squares) in energies.iter_mut().zip(squares.outer_iter()) {
            plane.part_mut(level.grid.low()).assign(&squares);
        }
        filled
    }

    /// Takes the low band out of `pulls`, and gives the force on what [`Self::begin`] returned.
    pub(super) fn finish(
        &mut self,
        grid: &Grid,
        filled: Array3<f32>,
        pulls: &mut [Plane],
    ) -> Array3<f32> {
        self.pull = low_band(grid, pulls) * (LINK_SHARE / 2.0);
        pulls.iter_mut().for_each(|plane| plane.part_mut(grid.low()).fill(0.0));
        self.force(filled)
    }

    /// How the force changes with a `change` of the coefficients.
    pub(super) fn response(&self, grid: &Grid, change: &[Plane]) -> Array3<f32> {
        let change = low_band(grid, change);
        let mut force = self.force(self.turned(&change * &self.freedom, rotate));
        // Nothing settles the mean of a channel whose low band is all lost. A stiffness keeps it
        // where it began, or rounding errors would carry it away.
        for (channel, mut force) in force.outer_iter_mut().enumerate() {
            if self.freedom.index_axis(Axis(0), channel).iter().all(|&freedom| freedom == 1.0) {
                force += change.index_axis(Axis(0), channel).mean().unwrap_or(0.0);
            }
        }
        force
    }

    /// Adds a `force` to the low band of `gradient`.
    pub(super) fn add(grid: &Grid, force: Array3<f32>, gradient: &mut [Plane]) {
        for (plane, force) in gradient.iter_mut().zip(force.outer_iter()) {
            plane.part_mut(grid.low()).scaled_add(1.0, &force);
        }
    }

    fn force(&self, filled: Array3<f32>) -> Array3<f32> {
        let mut force = Array3::<f32>::zeros(filled.dim());
        for (axis, [near, far]) in links() {
            let tensions = Zip::from(filled.slice_axis(axis, near))
                .and(filled.slice_axis(axis, far))
                .and(self.pull.slice_axis(axis, near))
                .and(self.pull.slice_axis(axis, far))
                .map_collect(|a, b, first, second| (a - b) * (first + second));
            force.slice_axis_mut(axis, near).scaled_add(1.0, &tensions);
            force.slice_axis_mut(axis, far).scaled_add(-1.0, &tensions);
        }
        self.turned(force, unrotate) * &self.freedom
    }

    fn turned(&self, mut values: Array3<f32>, turn: impl Fn([f32; 3]) -> [f32; 3]) -> Array3<f32> {
        if self.groups.has_colour() {
            for mut pixel in values.lanes_mut(Axis(0)) {
                [pixel[0], pixel[1], pixel[2]] = turn([pixel[0], pixel[1], pixel[2]]);
            }
        }
        values
    }
}

/// The two ends of all links, down and across.
fn links() -> [(Axis, [Slice; 2]); 2] {
    [Axis(1), Axis(2)].map(|axis| (axis, [Slice::from(..-1), Slice::from(1..)]))
}
