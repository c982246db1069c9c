//! `bench erasure`: the layout of the paper's Table 1.5.

use anyhow::Result;
use serde_json::json;
use splinewave::Picture;
use splinewave::channel::{Loss, Probability};
use splinewave::simulation::{CoefficientLink, Simulation, simulate_with_progress};
use splinewave::transform::Frame;

use super::crops::Crops;
use super::draws::{DrawArguments, chart, header};
use super::sheet::Sheet;
use super::study::{Curve, Detail, Measured, Point, Results, Study, distinct, mean};
use crate::batch::Progress;
use crate::plot::Chart;
use crate::solving::SolvingArguments;
use crate::units::{count, finite, percent};

#[derive(clap::Args)]
pub struct Arguments {
    /// The rows: cs2, cs3, ds3, ds4, cs4, cs4-sym, cs4-fir or cs4-anti
    #[arg(
        long = "frame",
        alias = "frames",
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "cs3,ds3,cs4-anti"
    )]
    frames: Vec<Frame>,

    /// The columns: shares of the coefficients that are erased
    #[arg(
        long,
        value_name = "SHARES",
        value_delimiter = ',',
        default_value = "0.1,0.2,0.3,0.4,0.5,0.6,0.7"
    )]
    erase: Vec<Probability>,

    #[command(flatten)]
    solving: SolvingArguments,

    #[command(flatten)]
    draws: DrawArguments<1>,
}

pub struct Erasure<'a> {
    arguments: &'a Arguments,
    frames: Vec<Frame>,
    losses: Vec<Loss>,
}

impl<'a> Erasure<'a> {
    pub fn new(arguments: &'a Arguments) -> Result<Self> {
        let losses = arguments.draws.losses(&arguments.erase)?;
        Ok(Self { arguments, frames: distinct(arguments.frames.clone()), losses })
    }
}

impl Study for Erasure<'_> {
    fn name(&self) -> &'static str {
        "erasure"
    }

    fn method(&self) -> String {
        let Arguments { solving, draws, .. } = *self.arguments;
        format!(
            "Each picture is expanded in up to {} of framelets, some coefficients are erased, and the {} \
             solver recovers it{}. {draws} The curves leave exact pictures out.",
            count(solving.levels, "level"),
            solving.solver,
            solving
                .iterations
                .map_or(String::new(), |it| format!(" in {}", count(it, "iteration"))),
        )
    }

    fn measure(&self, picture: &Picture, detail: Detail, progress: Progress) -> Result<Measured> {
        let Arguments { solving, draws, .. } = *self.arguments;
        let worst = self.losses.iter().map(|loss| loss.rate().get()).fold(0.0, f64::max);
        let mut crops =
            Crops::new(picture, format!("With {} erased", percent(worst)), detail.crops);
        let (mut curves, mut done) = (Vec::new(), 0.0);
        let steps = (self.frames.len() * self.losses.len() * draws.seeds().len()) as f32;
        for &frame in &self.frames {
            let mut curve = Curve::new(frame);
            for &loss in &self.losses {
                let (mut runs, mut levels_taken) = (Vec::new(), 0);
                for (trial, seed) in draws.seeds().enumerate() {
                    let mut link = CoefficientLink::default();
                    (link.loss, link.seed) = (loss, seed);
                    let report = |share| progress((done + share) / steps);
                    let Simulation {
                        psnr,
                        psnr_damaged,
                        iterations,
                        time,
                        damaged,
                        recovered,
                        levels,
                        ..
                    } = simulate_with_progress(picture, &solving.options(frame, link), report)?;
                    if (trial, loss.rate().get()) == (0, worst) {
                        if curves.is_empty() {
                            crops.add(&format!("{frame}, not recovered"), &damaged, psnr_damaged);
                        }
                        crops.add(&curve.name, &recovered, psnr);
                    }
                    runs.push([psnr, psnr_damaged, iterations.into(), time.as_secs_f64()]);
                    (done, levels_taken) = (done + 1.0, levels);
                }
                let column = |index: usize| runs.iter().map(|run| run[index]).collect::<Vec<_>>();
                let first = json!({ "frame": frame.name(), "erased": loss.rate().get() });
                let rest = json!({
                    "psnr_damaged": finite(Point::mean_of(0.0, column(1).into_iter()).psnr),
                    "solver": solving.solver.to_string(),
                    "iterations": mean(column(2)),
                    "seconds": mean(column(3)),
                    "levels": levels_taken,
                });
                curve.points.push(Some(draws.point(loss, &column(0), [first, rest])));
            }
            curves.push(curve);
        }
        Ok(Measured {
            shape: picture.shape(),
            results: Results(curves),
            crops,
            warnings: Vec::new(),
        })
    }

    fn sheets(&self, results: &Results) -> Vec<Sheet> {
        let title = format!("PSNR in dB after the {} solver", self.arguments.solving.solver);
        vec![results.sheet(&title, header("erased", &self.losses), self.frames.len())]
    }

    fn charts(&self, results: &Results) -> Vec<Chart> {
        vec![chart("PSNR after recovery", "coefficients erased (%)", results)]
    }
}
