//! The default solver: weighted least squares with a prior, from coarse to fine.
//!
//! The coarse levels are the hardest to recover and the cheapest to iterate on, so the problem is
//! first solved without its finer levels. At each depth, stages of conjugate gradients alternate
//! with new estimates of the variances.

use std::ops::ControlFlow;

use super::channels::Groups;
use super::descent::Descent;
use super::received::Received;
use super::recover::{Estimate, Observer, RecoverOptions, Recovered};
use super::schedule::{Stage, stages};
use super::system::System;
use super::vector::clip;
use crate::transform::{Plane, Stack};

pub(super) fn solve(received: &Received, options: &RecoverOptions, observe: Observer) -> Recovered {
    let groups = Groups::new(received.channels(), options.colour);
    let mut system = System::new(received, groups, options.suspicious);
    let mut estimate = first_guess(received, options);
    let mut iterations = 0;
    for depth in (0..received.framelets.levels().into()).rev() {
        let mut descent = Descent::new(&received.framelets, depth, received.channels());
        system.refine(depth, &estimate, &mut descent.estimate);
        let stages = stages(options, received.loss, depth);
        let planned = stages.iter().map(|stage| stage.iterations).sum();
        let _ = descend(&mut descent, &mut system, &stages, options, |planes| {
            if depth > 0 {
                return ControlFlow::Continue(());
            }
            iterations += 1;
            observe(&Estimate { planes, options, iteration: iterations, planned })
        });
        estimate = descent.estimate;
    }
    Recovered::new(&estimate, options, iterations, system.rejected())
}

fn descend(
    descent: &mut Descent,
    system: &mut System,
    stages: &[Stage],
    options: &RecoverOptions,
    mut after_step: impl FnMut(&[Plane]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let samples = descent.estimate.iter().map(|plane| plane.view().len()).sum::<usize>() as f64;
    for stage in stages {
        if descent.depth == 0 {
            clip(&mut descent.estimate, &options.range);
        }
        descent.restart(system, stage.noise);
        for _ in 0..stage.iterations {
            if descent.has_converged() {
                break;
            }
            descent.step(system);
            after_step(&descent.estimate)?;
        }
        if descent.has_converged() && descent.moved < stage.settled * samples {
            break;
        }
    }
    ControlFlow::Continue(())
}

/// The low band, with the mean of what arrived in the place of what did not.
fn first_guess(received: &Received, options: &RecoverOptions) -> Stack {
    let framelets = &received.framelets;
    let (band, levels) = (&framelets.bands()[0], framelets.levels().into());
    let middle = options.range.start().midpoint(*options.range.end()) * framelets.flat_gain();
    let mut stack = framelets.stack(levels, received.channels());
    for (channel, plane) in stack.iter_mut().enumerate() {
        let [values, arrived] = [&received.values, &received.arrived]
            .map(|expansion| expansion[levels - 1][channel].part(band.rect));
        let count = arrived.sum();
        let mean = if count > 0.0 { values.sum() / count } else { middle };
        plane.view_mut().assign(&(&values + (1.0 - &arrived) * mean));
    }
    stack
}
