//! What the two benchmarks that lose things at random share.

use std::fmt;

use serde_json::{Value, json};
use splinewave::channel::{Loss, Probability};

use super::study::{Point, Results, distinct, mean};
use crate::plot::{Axis, Chart};
use crate::units::{BurstArguments, count, finite, percent};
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

    /// The point of the draws that gave `psnrs` with this `loss`. Its record has the `first` keys,
    /// the PSNR, the `rest`, and how the draws were made.
    pub fn point(self, loss: Loss, psnrs: &[f64], [first, rest]: [Value; 2]) -> Point {
        let point = Point::mean_of(100.0 * loss.rate().get(), psnrs.iter().copied());
        let last = json!({
            "exact": mean(psnrs.iter().map(|psnr| psnr.is_infinite().into())),
            "trials": self.trials,
            "seed": self.seed,
            "burst": self.burst.burst,
        });
        let parts = [first, json!({ "psnr": finite(point.psnr) }), rest, last];
        let keys = parts.iter().filter_map(Value::as_object).flat_map(Clone::clone);
        Point { record: Value::Object(keys.collect()), ..point }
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

/// The heads of a table's columns: `corner`, and then the share of each of the `losses`.
pub fn header(corner: &str, losses: &[Loss]) -> Vec<String> {
    let shares = losses.iter().map(|loss| percent(loss.rate().get()));
    [corner.into()].into_iter().chain(shares).collect()
}

/// PSNR by the percentage that is `lost`.
pub fn chart(title: &str, lost: &'static str, results: &Results) -> Chart {
    let series = results.series(|point| Some(point.psnr));
    Chart { title: title.into(), x: Axis::linear(lost), y: Axis::linear("PSNR (dB)"), series }
}
