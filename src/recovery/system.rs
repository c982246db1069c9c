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

use ndarray::Array3;
use rayon::prelude::*;

use super::channels::Groups;
use super::form::Form;
use super::level::{Known, judge};
use super::received::Received;
use super::smoothness::Smoothness;
use super::variance::{Noise, energies_to_pulls};
use super::vector::{combine, low_band, to_array};
use crate::transform::{Expansion, Grid, Plane, Return, Strips, Trip};

pub(super) struct System<'a> {
    received: &'a Received,
    groups: Groups,
    grids: &'a [Grid],
    /// `None` if all that arrived is trusted.
    trust: Option<Expansion>,
    form: Form,
    /// The form's diagonal in the last low band, where it has no other terms.
    low_weights: Array3<f32>,
    smoothness: Smoothness,
    pulls: Expansion,
    work: Expansion,
    spare: Expansion,
    trip: Trip<'a>,
}

impl<'a> System<'a> {
    pub(super) fn new(received: &'a Received, groups: Groups, suspicious: bool) -> Self {
        let (framelets, channels) = (&received.framelets, received.channels());
        let spare = framelets.expansion(channels);
        Self {
            received,
            groups,
            grids: framelets.grids(),
            trust: suspicious.then(|| received.arrived.clone()),
            form: Form::new(groups, &spare),
            low_weights: Array3::default((0, 0, 0)),
            smoothness: Smoothness::new(groups),
            pulls: framelets.expansion(channels),
            work: framelets.expansion(channels),
            spare,
            trip: Trip::new(framelets, channels),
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
            let spare = &mut self.spare[depth];
            for (energies, scratch) in pulls.iter_mut().zip(spare.iter_mut()) {
                energies_to_pulls(grid, noise, energies, scratch);
            }
            let force = low.map(|low| self.smoothness.finish(grid, low, pulls));
            if self.groups.has_colour() {
                level.couple(pulls, spare);
                assign(&mut self.form.couplings[depth], spare);
                level.weigh::<3>(0, pulls, work, spare);
            }
            for channel in self.groups.singles() {
                level.weigh::<1>(channel, pulls, work, spare);
            }
            assign(&mut self.form.diagonal[depth], spare);
            if let Some(force) = force {
                Smoothness::add(grid, force, work);
                self.low_weights = low_band(grid, spare);
            }
        }
        received.framelets.collapse(Return::Adjoint, &mut self.work[depth..], gradient);
    }

    /// How the gradient changes along `direction`: the product with the problem's matrix.
    pub(super) fn apply(&mut self, depth: usize, direction: &[Plane], change: &mut [Plane]) {
        let grid = &self.grids[self.work.len() - 1];
        let low = self.trip.down(direction, &mut self.work[depth..]);
        let forces = to_array(low) * &self.low_weights + self.smoothness.response(grid, low);
        for (plane, force) in low.iter_mut().zip(forces.outer_iter()) {
            plane.view_mut().assign(&force);
        }
        self.trip.up(Return::Adjoint, &self.form, &mut self.work[depth..], change);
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

fn assign(strips: &mut [Strips], planes: &[Plane]) {
    strips.par_iter_mut().zip(planes).for_each(|(strips, plane)| strips.assign(plane));
}
