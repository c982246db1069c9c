//! How the default solver spends its iterations, and how λ falls meanwhile.
//!
//! A large λ leans on the prior and converges in a few iterations. A small one believes what
//! arrived and takes long. So each stage has a smaller λ and more iterations than the one before.
//! The constants are for samples from 0 to 255, and were tuned on the training photographs.

use super::recover::RecoverOptions;
use super::variance::Noise;

/// The variance of the flattest area.
const FLOOR: f64 = 0.1;

/// A stage that converges within this mean square of where it began is the last.
const SETTLED: f64 = 2e-6;

/// One run of conjugate gradients.
pub(super) struct Stage {
    pub(super) noise: Noise,
    pub(super) iterations: u32,
    /// As [`SETTLED`], in the samples' own units.
    pub(super) settled: f64,
}

struct Course {
    stages: i32,
    /// The ratio of one stage's iterations to those of the one before.
    growth: f64,
    lambdas: [f64; 2],
}

/// The stages at `depth`, if the share `loss` of the coefficients is erased.
pub(super) fn stages(options: &RecoverOptions, loss: f32, depth: usize) -> Vec<Stage> {
    let planned = f64::from(options.iterations.unwrap_or(RecoverOptions::PRIOR_ITERATIONS));
    // Each depth has a quarter of the samples of the one before, so it can afford more iterations.
    let depth = depth.min(3) as i32;
    let total = planned * if depth == 0 { 1.0 } else { f64::from(1 << depth) / 4.0 };
    let Course { stages, growth, lambdas: [first, last] } =
        course(options.suspicious, loss.into(), planned, depth);

    let unit = f64::from(options.range.end() - options.range.start()) / 255.0;
    let (unit, rounding) = (unit * unit, f64::from(options.step) * f64::from(options.step) / 12.0);
    let spent = |done: i32| {
        let share =
            (libm::pow(growth, done.into()) - 1.0) / (libm::pow(growth, stages.into()) - 1.0);
        (total * share).round() as u32
    };
    let stage = |index: i32| {
        let lambda =
            first * libm::pow(last.min(first) / first, f64::from(index) / f64::from(stages - 1));
        Stage {
            noise: Noise {
                lambda: (lambda * unit).max(rounding) as f32,
                floor: (FLOOR * unit) as f32,
            },
            iterations: spent(index + 1) - spent(index),
            // A small corruption shows only once λ is smaller still.
            settled: if options.suspicious { 0.0 } else { SETTLED * unit },
        }
    };
    (0..stages).map(stage).filter(|stage| stage.iterations > 0).collect()
}

fn course(suspicious: bool, loss: f64, planned: f64, depth: i32) -> Course {
    // The more is erased, the less the data settle, and the more is left to the prior.
    let hardness = libm::exp(22.0 * (loss.clamp(0.45, 0.9) - 0.65));
    // The smallest λ that conjugate gradients can make use of falls with their number squared.
    let reach = 800.0 / (planned * planned);
    let rising = |base: f64, ratio: f64| base * libm::pow(ratio, depth.into());
    let (stages, growth, lambdas) = match (suspicious, depth) {
        (false, 0) => (10, 1.55, [hardness.sqrt(), reach * hardness]),
        (false, _) => (6, 1.4, [rising(3.0, 10.0), rising(0.1, 2.0)]),
        // Trust is renewed with each stage, and must be withdrawn from the worst values first.
        (true, 0) => (24, 1.2, [250.0, reach * hardness.max(1.0)]),
        (true, _) => (12, 1.1, [rising(24.0, 4.0), rising(3.0, 3.0)]),
    };
    Course { stages, growth, lambdas }
}
