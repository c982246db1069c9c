//! The least-squares problem of the default solver.
//!
//! With c the coefficients of the estimate, y those that arrived, and t the trust in each (zero if
//! it is erased), the estimate minimises
//!
//! ```text
//! Σ t·(c − y)²  +  Σ pull·ĉ²,    where ĉ = t·y + (1 − t)·c
//! ```
//!
//! So the prior acts only on what is missing. For colour, it takes ĉ along the colour axes, and
//! for the low band it takes the differences between neighbours. Every term is also multiplied by
//! its gauge, which makes the problem with nothing erased nearly the identity.
//!
//! A `depth` leaves out that many of the finest levels. The estimate is then their low band.

use rayon::prelude::*;

use super::channels::Groups;
use super::level::{Known, PAIRS, judge};
use super::received::Received;
use super::smoothness::Smoothness;
use super::variance::{Noise, energies_to_pulls};
use super::vector::{chunks, chunks_mut, combine};
use crate::simd::vectorised;
use crate::transform::{Expansion, Grid, Plane, Return};

pub(super) struct System<'a> {
    received: &'a Received,
    groups: Groups,
    grids: &'a [Grid],
    /// `None` if all that arrived is trusted.
    trust: Option<Expansion>,
    /// The quadratic form in the coefficients: its diagonal, and its terms between colours.
    weights: Expansion,
    couplings: Expansion,
    smoothness: Smoothness,
    pulls: Expansion,
    work: Expansion,
}

impl<'a> System<'a> {
    pub(super) fn new(received: &'a Received, groups: Groups, suspicious: bool) -> Self {
        let (framelets, channels) = (&received.framelets, received.channels());
        Self {
            received,
            groups,
            grids: framelets.grids(),
            trust: suspicious.then(|| received.arrived.clone()),
            weights: framelets.expansion(channels),
            couplings: framelets.expansion(if groups.has_colour() { PAIRS.len() } else { 0 }),
            smoothness: Smoothness::new(groups),
            pulls: framelets.expansion(channels),
            work: framelets.expansion(channels),
        }
    }

    /// Synthesises the estimate at `depth` from what arrived there, and the `coarser` estimate.
    pub(super) fn refine(&mut self, depth: usize, coarser: &[Plane], estimate: &mut [Plane]) {
        let stack = &mut self.work[depth];
        combine(stack, &self.received.values[depth], |_, value| value);
        for (plane, low) in stack.iter_mut().zip(coarser) {
            plane.part_mut(self.grids[depth].low()).assign(&low.view());
        }
        self.received.framelets.collapse_level(Return::Inverse, depth, stack, estimate);
    }

    /// Sets the problem anew from the `estimate`, and gives its `gradient` there.
    pub(super) fn renew(
        &mut self,
        depth: usize,
        estimate: &[Plane],
        noise: Noise,
        gradient: &mut [Plane],
    ) {
        let (received, last) = (self.received, self.work.len() - 1);
        received.framelets.expand(estimate, &mut self.work[depth..]);
        for depth in depth..=last {
            let (grid, values) = (&self.grids[depth], &received.values[depth]);
            let (work, pulls) = (&mut self.work[depth], &mut self.pulls[depth]);
            if let Some(trust) = &mut self.trust {
                judge(grid, [work, values, &received.arrived[depth]], noise, &mut trust[depth]);
            }
            let trust = &self.trust.as_ref().unwrap_or(&received.arrived)[depth];
            let level = Known { grid, values, trust };
            if self.groups.has_colour() {
                level.energies::<3>(0, work, pulls);
            }
            for channel in self.groups.singles() {
                level.energies::<1>(channel, work, pulls);
            }
            let low = (depth == last).then(|| self.smoothness.begin(level, work, pulls));
            let (weights, couplings) = (&mut self.weights[depth], &mut self.couplings[depth]);
            for (energies, scratch) in pulls.iter_mut().zip(weights.iter_mut()) {
                energies_to_pulls(grid, noise, energies, scratch);
            }
            let force = low.map(|low| self.smoothness.finish(grid, low, pulls));
            if self.groups.has_colour() {
                level.weigh::<3>(0, pulls, work, weights);
                level.couple(pulls, couplings);
            }
            for channel in self.groups.singles() {
                level.weigh::<1>(channel, pulls, work, weights);
            }
            if let Some(force) = force {
                Smoothness::add(grid, force, work);
            }
        }
        received.framelets.collapse(Return::Adjoint, &mut self.work[depth..], gradient);
    }

    /// How the gradient changes along `direction`: the product with the problem's matrix.
    pub(super) fn apply(&mut self, depth: usize, direction: &[Plane], change: &mut [Plane]) {
        let (framelets, last) = (&self.received.framelets, self.work.len() - 1);
        framelets.expand(direction, &mut self.work[depth..]);
        let force = self.smoothness.response(&self.grids[last], &self.work[last]);
        for depth in depth..=last {
            let (work, weights) = (&mut self.work[depth], &self.weights[depth]);
            if self.groups.has_colour() {
                multiply_colour(work, weights, &self.couplings[depth]);
            }
            let singles = self.groups.singles();
            combine(&mut work[singles.clone()], &weights[singles], |c, weight| c * weight);
        }
        Smoothness::add(&self.grids[last], force, &mut self.work[last]);
        framelets.collapse(Return::Adjoint, &mut self.work[depth..], change);
    }

    /// How many coefficients that arrived have lost most of their trust.
    pub(super) fn rejected(&self) -> usize {
        let planes = self.trust.iter().flatten().flatten();
        let count = |(trust, arrived): (&Plane, &Plane)| {
            trust.padded().iter().zip(arrived.padded()).filter(|(t, a)| *a - *t > 0.5).count()
        };
        planes.zip(self.received.arrived.iter().flatten()).map(count).sum()
    }
}

fn multiply_colour(work: &mut [Plane], weights: &[Plane], couplings: &[Plane]) {
    let [red, green, blue, ..] = work else { return };
    let three = |planes| {
        let planes: &[Plane] = planes;
        (chunks(&planes[0]), chunks(&planes[1]), chunks(&planes[2]))
    };
    let colours = (chunks_mut(red), chunks_mut(green), chunks_mut(blue));
    let tasks = (colours, three(weights), three(couplings)).into_par_iter();
    tasks.for_each(|((red, green, blue), diagonal, cross)| {
        let len = red.len();
        let (green, blue) = (&mut green[..len], &mut blue[..len]);
        let [[rr, gg, bb], [rg, rb, gb]] =
            [diagonal, cross].map(|rows| <[_; 3]>::from(rows).map(|row| &row[..len]));
        vectorised!(_ => for x in 0..len {
            let (r, g, b) = (red[x], green[x], blue[x]);
            red[x] = rr[x] * r + rg[x] * g + rb[x] * b;
            green[x] = rg[x] * r + gg[x] * g + gb[x] * b;
            blue[x] = rb[x] * r + gb[x] * g + bb[x] * b;
        });
    });
}
