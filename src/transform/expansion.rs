//! The multi-level framelet transform of a stack of planes, and where its bands lie.
//!
//! A level has more coefficients than samples, so each has planes of its own. Its nine bands lie
//! there in a 3×3 grid. The top left one is copied to the next level, if there is one.

use std::fmt;
use std::ops::Range;

use ndarray::{ArrayView1, ArrayViewMut1};

use super::bank::Bank;
use super::framelet::FrameBank;
use super::line::Direction;
use super::separable::Level;
use super::{Factor, Frame, Grid, MAX_LEVELS, Plane, Pyramid, Rect};
use crate::error::{Error, Result};
use crate::picture::check_sides;

/// A frame, laid out for arrays of one size.
///
/// An array's coefficients are one long vector: band after band as [`Self::bands`] lists them, and
/// each band row by row. Four levels give about 2.66 coefficients per sample. The edges mirror
/// about the first and last sample, and synthesis undoes analysis right up to them.
///
/// ```
/// use splinewave::transform::{Frame, Framelets};
/// use splinewave::ndarray::Array2;
///
/// let ramp = Array2::from_shape_fn((40, 57), |(y, x)| (x + 2 * y) as f32);
/// let framelets = Framelets::new(Frame::Cs4Anti, ramp.dim(), 3)?;
/// let coefficients = framelets.analyse(ramp.view())?;
/// let back = framelets.synthesise(coefficients.view())?;
/// assert!((back - ramp).iter().all(|error| error.abs() < 1e-3));
/// # Ok::<(), splinewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Framelets {
    frame: Frame,
    pyramid: Pyramid,
    bands: Vec<FrameBand>,
    grids: Vec<Grid>,
    analysis: FrameBank,
    synthesis: FrameBank,
    adjoint: FrameBank,
}

/// One band of [`Framelets`]. It prints as its name, such as `BH2`: the filter along the rows and
/// the one along the columns (low-, band- or high-pass), and the level, of which 1 is the finest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameBand {
    level: u8,
    /// 0, 1 or 2 for low, band or high: along rows, and along columns.
    filters: [usize; 2],
    /// Its place in the planes of its level.
    pub(crate) rect: Rect,
    start: usize,
}

impl FrameBand {
    /// The level, of which 1 is the finest.
    pub fn level(&self) -> u8 {
        self.level
    }

    /// Its rows and columns.
    pub fn dim(&self) -> (usize, usize) {
        (self.rect.height, self.rect.width)
    }

    /// Its place in the vector of coefficients.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.rect.width * self.rect.height
    }

    /// Which of an [`Expansion`]'s levels holds it.
    pub(crate) fn depth(&self) -> usize {
        usize::from(self.level) - 1
    }
}

impl fmt::Display for FrameBand {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [across, down] = self.filters.map(|filter| ['L', 'B', 'H'][filter]);
        formatter.pad(&format!("{across}{down}{}", self.level))
    }
}

/// One plane per channel.
pub(crate) type Stack = Vec<Plane>;

/// A stack of coefficients for each level, the finest first.
pub(crate) type Expansion = Vec<Stack>;

/// What turns coefficients into samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Return {
    /// The synthesis, which undoes the analysis.
    Inverse,
    /// The transposed matrix of the analysis.
    Adjoint,
}

impl Framelets {
    /// Plans `levels` levels for arrays of (rows, columns), or as many as the longer side has
    /// room for. A direction stops splitting when it is down to one sample.
    ///
    /// # Errors
    /// If `levels` is not from 1 to 15, or a side is zero or over [`Picture::MAX_SIDE`].
    ///
    /// [`Picture::MAX_SIDE`]: crate::Picture::MAX_SIDE
    pub fn new(frame: Frame, (height, width): (usize, usize), levels: u8) -> Result<Self> {
        check_sides(width, height).map_err(Error::InvalidArgument)?;
        if !(1..=MAX_LEVELS).contains(&levels) {
            return Err(Error::InvalidArgument(format!(
                "the levels must be from 1 to {MAX_LEVELS}, not {levels}"
            )));
        }
        let mut pyramid = Pyramid::new(width, height, Factor::Two, levels);
        pyramid.levels = pyramid.levels.max(1);
        let analysis = FrameBank::new(frame, Direction::Analysis);
        let grid = |depth| {
            let sides: [usize; 2] = pyramid.low_size(depth).into();
            Grid {
                lens: sides.map(|len| analysis.channel_lens(len)),
                gauges: sides.map(|len| analysis.gauges(len)),
            }
        };
        let grids: Vec<_> = (0..pyramid.levels).map(grid).collect();
        Ok(Self {
            frame,
            pyramid,
            bands: lay_out(&grids),
            grids,
            analysis,
            synthesis: FrameBank::new(frame, Direction::Synthesis),
            adjoint: FrameBank::adjoint(frame),
        })
    }

    /// The frame.
    pub fn frame(&self) -> Frame {
        self.frame
    }

    /// The rows and columns of the samples.
    pub fn dim(&self) -> (usize, usize) {
        (self.pyramid.height, self.pyramid.width)
    }

    /// The levels that are taken.
    pub fn levels(&self) -> u8 {
        self.pyramid.levels
    }

    /// The bands that are not empty, from coarse to fine. The low band is the first.
    pub fn bands(&self) -> &[FrameBand] {
        &self.bands
    }

    /// The number of coefficients.
    pub fn coefficients(&self) -> usize {
        self.bands.last().map_or(0, |band| band.range().end)
    }

    /// Coefficients per sample.
    pub fn redundancy(&self) -> f64 {
        self.coefficients() as f64 / (self.pyramid.width as f64 * self.pyramid.height as f64)
    }

    /// By depth.
    pub(crate) fn grids(&self) -> &[Grid] {
        &self.grids
    }

    /// The value that a flat array of ones has in its low band.
    pub(crate) fn flat_gain(&self) -> f32 {
        let splits = self.grids.iter().flat_map(|grid| grid.lens).filter(|lens| lens[2] > 0);
        splits.map(|_| std::f32::consts::SQRT_2).product()
    }

    /// Zeros, the size of the low band that `depth` levels leave.
    pub(crate) fn stack(&self, depth: usize, channels: usize) -> Stack {
        let (width, height) = self.pyramid.low_size(depth as u8);
        (0..channels).map(|_| Plane::zeroed(width, height)).collect()
    }

    /// Zeros, in the place of every coefficient.
    pub(crate) fn expansion(&self, channels: usize) -> Expansion {
        let stack = |depth| {
            let Level { bank, width, height, .. } = self.analysis_at(depth);
            let [width, height] = [width, height].map(|len| bank.coefficients(len));
            (0..channels).map(|_| Plane::zeroed(width, height)).collect()
        };
        (0..self.levels().into()).map(stack).collect()
    }

    /// Fills the `coarsest` levels of an expansion from the `samples` that the others leave.
    pub(crate) fn expand(&self, samples: &[Plane], coarsest: &mut [Stack]) {
        let (depth, mut source) = (usize::from(self.levels()) - coarsest.len(), samples);
        for (depth, stack) in (depth..).zip(coarsest) {
            let level = self.analysis_at(depth);
            level.rows_between(Direction::Analysis, source, stack);
            level.columns(Direction::Analysis, stack);
            source = stack;
        }
    }

    /// The way back from [`Self::expand`]. It uses up the coefficients.
    pub(crate) fn collapse(&self, way: Return, coarsest: &mut [Stack], samples: &mut [Plane]) {
        let first = usize::from(self.levels()) - coarsest.len();
        for index in (0..coarsest.len()).rev() {
            let (finer, rest) = coarsest.split_at_mut(index);
            let target = finer.last_mut().map_or(&mut *samples, Vec::as_mut_slice);
            self.collapse_level(way, first + index, &mut rest[0], target);
        }
    }

    /// One step of [`Self::collapse`], into the top left of `target`.
    pub(crate) fn collapse_level(
        &self,
        way: Return,
        depth: usize,
        stack: &mut [Plane],
        target: &mut [Plane],
    ) {
        let level = self.return_at(way, depth);
        level.columns(Direction::Synthesis, stack);
        level.rows_between(Direction::Synthesis, stack, target);
    }

    /// Puts a vector of `values` in its places in one channel of an expansion.
    pub(crate) fn scatter(&self, values: ArrayView1<f32>, into: &mut [Stack], channel: usize) {
        for band in &self.bands {
            let mut rest = values.slice(ndarray::s![band.range()]);
            for mut row in into[band.depth()][channel].part_mut(band.rect).outer_iter_mut() {
                let source;
                (source, rest) = rest.split_at(ndarray::Axis(0), row.len());
                row.assign(&source);
            }
        }
    }

    /// Undoes [`Self::scatter`].
    pub(crate) fn gather(&self, from: &[Stack], channel: usize, mut values: ArrayViewMut1<f32>) {
        for band in &self.bands {
            for row in from[band.depth()][channel].part(band.rect).outer_iter() {
                let mut target;
                (target, values) = values.split_at(ndarray::Axis(0), row.len());
                target.assign(&row);
            }
        }
    }

    pub(super) fn analysis_at(&self, depth: usize) -> Level<'_> {
        Level::new(Bank::Framelet(&self.analysis), self.pyramid.low_size(depth as u8))
    }

    pub(super) fn return_at(&self, way: Return, depth: usize) -> Level<'_> {
        let bank = if way == Return::Inverse { &self.synthesis } else { &self.adjoint };
        Level::new(Bank::Framelet(bank), self.pyramid.low_size(depth as u8))
    }
}

fn lay_out(grids: &[Grid]) -> Vec<FrameBand> {
    let mut bands: Vec<FrameBand> = Vec::new();
    for (grid, level) in grids.iter().zip(1..=grids.len() as u8).rev() {
        for (filters, rect) in grid.bands().skip(usize::from(!bands.is_empty())) {
            let start = bands.last().map_or(0, |band| band.range().end);
            bands.push(FrameBand { level, filters, rect, start });
        }
    }
    bands
}
