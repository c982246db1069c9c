//! The way in for recovery: its options, and what a caller sees of its course.

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::str::FromStr;

use ndarray::Array3;

use super::received::Received;
use super::vector::to_array;
use super::{plain, prior};
use crate::error::{Error, Result};
use crate::names::find_by_name;
use crate::transform::Plane;

/// How erased coefficients are recovered. Parses from and prints as `prior` or `plain`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Least squares, with each erased coefficient expected to be about as large as those around
    /// it. It stops by itself.
    #[default]
    Prior,
    /// The Gerchberg–Papoulis iteration as Averbuch and Zheludev publish it: synthesise, clip,
    /// analyse, and put back what arrived.
    Plain,
}

impl fmt::Display for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["prior", "plain"][*self as usize])
    }
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        find_by_name("solver", name, [Self::Prior, Self::Plain])
    }
}

/// How to recover, and what the receiver knows besides the coefficients. Start from the default.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RecoverOptions {
    /// The solver.
    pub solver: Solver,
    /// [`Solver::Plain`] runs this many iterations, or 1000 if `None`. [`Solver::Prior`] plans for
    /// this many, or 400, and stops earlier if nothing is left to gain.
    pub iterations: Option<u32>,
    /// The values that a sample can have; 0 to 255 by default. It also sets the scale for what
    /// counts as a small error.
    pub range: RangeInclusive<f32>,
    /// The step that the coefficients were rounded to, or zero if they are exact.
    pub step: f32,
    /// Whether some coefficients that arrived may be wrong. [`Solver::Prior`] then finds those by
    /// their residuals, and treats them as erased.
    pub suspicious: bool,
    /// Whether the first three channels are red, green and blue, if there are so many. What
    /// arrives of each then helps [`Solver::Prior`] with the others. True by default.
    pub colour: bool,
}

impl Default for RecoverOptions {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            iterations: None,
            range: 0.0..=255.0,
            step: 0.0,
            suspicious: false,
            colour: true,
        }
    }
}

impl RecoverOptions {
    pub(super) const PLAIN_ITERATIONS: u32 = 1000;
    pub(super) const PRIOR_ITERATIONS: u32 = 400;

    /// Sets the solver.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Sets the number of iterations.
    #[must_use]
    pub fn with_iterations(self, iterations: u32) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Sets the values that a sample can have.
    #[must_use]
    pub fn with_range(self, range: RangeInclusive<f32>) -> Self {
        Self { range, ..self }
    }

    fn validate(&self) -> Result<()> {
        let (span, step) = (self.range.end() - self.range.start(), self.step);
        let problem = if !(1e-6..=1e9).contains(&span) {
            format!("the range of samples must rise by 0.000001 to 1e9, not {:?}", self.range)
        } else if !(0.0..=1e9).contains(&step) {
            format!("the step must be from 0 to 1e9, not {step}")
        } else if self.iterations == Some(0) {
            "at least one iteration is needed".into()
        } else {
            return Ok(());
        };
        Err(Error::InvalidArgument(problem))
    }
}

/// The result of [`recover`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovered {
    /// By channel, row and column, and within [`RecoverOptions::range`].
    pub samples: Array3<f32>,
    /// The iterations that ran. Each is one analysis and one way back, at full size.
    pub iterations: u32,
    /// How many coefficients that arrived were found to be wrong.
    pub rejected: usize,
}

impl Recovered {
    pub(super) fn new(
        planes: &[Plane],
        options: &RecoverOptions,
        iterations: u32,
        rejected: usize,
    ) -> Self {
        Self { samples: clipped(planes, options), iterations, rejected }
    }
}

/// The state of a solver after an iteration.
pub struct Estimate<'a> {
    pub(super) planes: &'a [Plane],
    pub(super) options: &'a RecoverOptions,
    pub(super) iteration: u32,
    pub(super) planned: u32,
}

/// Is shown every estimate, and may stop the solver.
pub(super) type Observer<'a> = &'a mut (dyn FnMut(&Estimate) -> ControlFlow<()> + Send);

impl Estimate<'_> {
    /// The iterations so far, from 1.
    pub fn iteration(&self) -> u32 {
        self.iteration
    }

    /// The iterations that the solver plans at most.
    pub fn planned(&self) -> u32 {
        self.planned
    }

    /// A copy of the samples, as [`Recovered::samples`] would hold them now.
    pub fn samples(&self) -> Array3<f32> {
        clipped(self.planes, self.options)
    }
}

impl fmt::Debug for Estimate<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Estimate")
            .field("iteration", &self.iteration)
            .finish_non_exhaustive()
    }
}

fn clipped(planes: &[Plane], RecoverOptions { range, .. }: &RecoverOptions) -> Array3<f32> {
    to_array(planes).mapv_into(|value| value.max(*range.start()).min(*range.end()))
}

/// Recovers the samples from what was `received`, and from nothing else.
///
/// The result is the same on every CPU and for any number of threads. `examples/recover.rs` shows
/// the whole way from an array through a mask and back.
///
/// # Errors
/// If an option is out of range.
pub fn recover(received: &Received, options: &RecoverOptions) -> Result<Recovered> {
    recover_with_observer(received, options, |_| ControlFlow::Continue(()))
}

/// As [`recover`], and shows `observe` the estimate after each iteration. If that breaks, the
/// estimate becomes the result.
///
/// # Errors
/// As for [`recover`].
pub fn recover_with_observer(
    received: &Received,
    options: &RecoverOptions,
    mut observe: impl FnMut(&Estimate) -> ControlFlow<()> + Send,
) -> Result<Recovered> {
    options.validate()?;
    let solve = match options.solver {
        Solver::Prior => prior::solve,
        Solver::Plain => plain::solve,
    };
    // From inside the pool, the many short parallel steps start without waking a thread.
    Ok(rayon::scope(|_| solve(received, options, &mut observe)))
}
