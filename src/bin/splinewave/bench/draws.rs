//! The options of the benchmarks that lose things at random.

use std::fmt;

use splinewave::channel::{Loss, Probability};

use super::study::distinct;
use crate::units::{BurstArguments, count};
use crate::usage::Usage;

#[derive(Clone, Copy, clap::Args)]
pub struct DrawArguments<const TRIALS: u16> {
    #[command(flatten)]
    burst: BurstArguments,

    /// Take the mean of so many draws of the losses
    #[arg(long, value_name = "N", default_value = TRIALS.to_string(), value_parser = clap::value_parser!(u16).range(1..))]
    trials: u16,

    /// The seed of the first draw. The others count on from it
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

impl<const TRIALS: u16> DrawArguments<TRIALS> {
    pub fn losses(self, rates: &[Probability]) -> Result<Vec<Loss>, Usage> {
        distinct(rates).into_iter().map(|&rate| self.burst.loss(rate)).collect()
    }

    pub fn seeds(self) -> impl ExactSizeIterator<Item = u64> {
        (0..self.trials).map(move |trial| self.seed.wrapping_add(trial.into()))
    }
}

/// A sentence on the method.
impl<const TRIALS: u16> fmt::Display for DrawArguments<TRIALS> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let manner = self.burst.burst.map_or("at random".into(), |it| format!("in bursts of {it}"));
        let (draws, seed) = (count(self.trials, "draw"), self.seed);
        write!(
            formatter,
            "Losses come {manner}, and each figure is from {draws}, from seed {seed}."
        )
    }
}
