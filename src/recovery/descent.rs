//! The method of conjugate gradients.

use super::system::System;
use super::variance::Noise;
use super::vector::{add_and_measure, combine, dot, move_and_turn};
use crate::transform::{Framelets, Stack};

/// A run ends when the squared gradient has fallen by this factor.
const CONVERGED: f64 = 1e-5;

/// An estimate at one depth, on its way to the minimum of a [`System`].
pub(super) struct Descent {
    pub(super) depth: usize,
    pub(super) estimate: Stack,
    gradient: Stack,
    direction: Stack,
    change: Stack,
    /// The squared length of the gradient, and the value at which the run ends.
    slope: f64,
    enough: f64,
    /// A lower bound on the squared distance that the estimate has moved in this run.
    pub(super) moved: f64,
}

impl Descent {
    pub(super) fn new(framelets: &Framelets, depth: usize, channels: usize) -> Self {
        let [estimate, gradient, direction, change] =
            [(); 4].map(|()| framelets.stack(depth, channels));
        Self { depth, estimate, gradient, direction, change, slope: 0.0, enough: 0.0, moved: 0.0 }
    }

    /// Sets the problem anew from the estimate, and starts a run.
    pub(super) fn restart(&mut self, system: &mut System, noise: Noise) {
        system.renew(self.depth, &self.estimate, noise, &mut self.gradient);
        combine(&mut self.direction, &self.gradient, |_, gradient| -gradient);
        self.slope = dot(&self.gradient, &self.gradient);
        (self.enough, self.moved) = (self.slope * CONVERGED, 0.0);
    }

    pub(super) fn has_converged(&self) -> bool {
        self.slope <= self.enough
    }

    pub(super) fn step(&mut self, system: &mut System) {
        system.apply(self.depth, &self.direction, &mut self.change);
        let length = (self.slope / dot(&self.direction, &self.change)) as f32;
        // Rounding may leave a direction along which nothing is known.
        if !(length.is_finite() && length > 0.0) {
            self.slope = 0.0;
            return;
        }
        self.moved += f64::from(length) * f64::from(length) * self.slope;
        let slope = add_and_measure(&mut self.gradient, length, &self.change);
        let kept = (slope / self.slope) as f32;
        move_and_turn(&mut self.estimate, &mut self.direction, &self.gradient, [length, kept]);
        self.slope = slope;
    }
}
