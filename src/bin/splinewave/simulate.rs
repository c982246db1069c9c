//! `splinewave simulate`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use splinewave::Loaded;
use splinewave::channel::Probability;
use splinewave::simulation::{CoefficientLink, SimulateOptions, Simulation};
use splinewave::transform::Frame;

use crate::batch::{self, Progress};
use crate::console::Report;
use crate::input::Input;
use crate::output::{Output, PictureOutput};
use crate::settings::Settings;
use crate::solving::SolvingArguments;
use crate::units::{BurstArguments, count, decibels, finite, positive};
use crate::usage::Usage;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// A picture; - for standard input
    #[arg(value_name = "IN")]
    input: Input,

    /// Write the recovered picture to this file or folder, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Draw the original, damaged and recovered picture, with the PSNR by iteration
    #[arg(long, value_name = "PNG")]
    figure: Option<PathBuf>,

    /// cs2, cs3, ds3, ds4, cs4 (tight), or cs4-sym, cs4-fir, cs4-anti (semi-tight)
    #[arg(long, value_name = "NAME", default_value = "cs3")]
    frame: Frame,

    #[command(flatten)]
    solving: SolvingArguments,

    #[command(flatten)]
    link: LinkArguments,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The link")]
struct LinkArguments {
    /// The share of coefficients that is erased, such as 0.6 or 60%
    #[arg(long, value_name = "P", required_unless_present_any = ["drop_band", "corrupt", "step"])]
    erase: Option<Probability>,

    #[command(flatten)]
    burst: BurstArguments,

    /// Erase whole bands, such as HH1 or LL4,BL2: the filter along rows and along columns (low,
    /// band or high), and the level, of which 1 is the finest
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    drop_band: Vec<String>,

    /// The share of coefficients that gets a random value, unknown to the receiver
    #[arg(long, value_name = "P")]
    corrupt: Option<Probability>,

    /// Round the coefficients to multiples of Q, and report the bits that they take
    #[arg(long, value_name = "Q", value_parser = positive)]
    step: Option<f64>,

    /// The same seed gives the same faults
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let faults = &arguments.link;
    let mut link = CoefficientLink::default();
    link.loss = faults.burst.loss(faults.erase.unwrap_or_default())?;
    link.dropped_bands.clone_from(&faults.drop_band);
    link.corruption = faults.corrupt.unwrap_or_default();
    link.step = faults.step.unwrap_or(0.0) as f32;
    link.seed = faults.seed;
    let options = arguments.solving.options(arguments.frame, link);

    let inputs = std::slice::from_ref(&arguments.input);
    let plan = |option: &Option<PathBuf>| -> Result<Result<Option<PictureOutput>>> {
        let Some(option) = option else { return Ok(Ok(None)) };
        let output = settings.naming(Some(option), "png").plan(inputs)?.remove(0);
        Ok(output.and_then(|output| PictureOutput::new(output, "png")).map(Some))
    };
    let (output, figure) = (plan(&arguments.output)?, plan(&arguments.figure)?);
    if let (Ok(Some(output)), Ok(Some(figure))) = (&output, &figure) {
        let problem = "-o and --figure need different names";
        ensure!(!output.output.is_same_as(&figure.output), Usage(problem.into()));
    }
    let outputs = output.and_then(|output| Ok([output, figure?]));
    batch::run(&settings.console, inputs, vec![outputs], |input, outputs, progress| {
        simulate(input, outputs, &options, settings, progress)
    });
    Ok(())
}

fn simulate(
    input: &Input,
    [output, figure]: &[Option<PictureOutput>; 2],
    options: &SimulateOptions,
    settings: &Settings,
    progress: Progress,
) -> Result<Report> {
    let Loaded { picture, mut warnings, .. } = input.picture(settings.limits)?;
    output.iter().try_for_each(|output| output.check(picture.shape()))?;
    let simulation = splinewave::simulation::simulate_with_progress(&picture, options, progress)?;
    let (setting, faults) = (setting(options, &simulation), faults(options, &simulation));
    if let Some(output) = output {
        warnings.extend(output.write(&simulation.recovered)?);
    }
    if let Some(figure) = figure {
        let heading = format!("{setting}, {} solver: {faults}", options.solver);
        figure.write(&crate::figure::draw(&picture, &simulation, &heading)?)?;
    }

    let Simulation { psnr, psnr_damaged, iterations, redundancy, time, .. } = simulation;
    let mut sent = format!("{setting}, {redundancy:.2} coefficients per sample");
    if let Some(bits) = simulation.bits_per_pixel {
        sent += &format!(", {bits:.2} bits per pixel");
    }
    let mut recovered = format!(
        "{} after {} of the {} solver, in {:.2} s",
        decibels(psnr),
        count(iterations, "iteration"),
        options.solver,
        time.as_secs_f64()
    );
    if simulation.rejected > 0 {
        recovered += &format!("; {} coefficients rejected", simulation.rejected);
    }
    let rows = [
        ("sent", sent),
        ("link", faults),
        ("damaged", decibels(psnr_damaged)),
        ("recovered", recovered),
    ];
    let mut json = fields(options, &simulation);
    for (key, output) in [("output", output), ("figure", figure)] {
        json[key] = output.as_ref().map(|output| output.output.json()).into();
    }
    let is_piped = [output, figure].into_iter().flatten().any(|to| to.output == Output::Pipe);
    let report = if is_piped { Report::summary } else { Report::result };
    let mut report = report(crate::console::listing(input, &rows), json);
    report.warnings = warnings;
    Ok(report)
}

fn setting(options: &SimulateOptions, simulation: &Simulation) -> String {
    format!("frame {}, {}", options.frame, count(simulation.levels, "level"))
}

fn faults(options: &SimulateOptions, simulation: &Simulation) -> String {
    let percent = |count: usize| 100.0 * count as f64 / simulation.coefficients as f64;
    let Simulation { erased, corrupted, coefficients, .. } = *simulation;
    let mut text = format!("{:.1}% of {coefficients} coefficients erased", percent(erased));
    if options.link.corruption.get() > 0.0 {
        text += &format!(", {:.1}% corrupted", percent(corrupted));
    }
    if options.link.step > 0.0 {
        text += &format!(", step {}", options.link.step);
    }
    text
}

fn fields(options: &SimulateOptions, simulation: &Simulation) -> Value {
    let history = simulation.history.iter().map(|step| {
        json!({
            "iteration": step.iteration,
            "seconds": step.time.as_secs_f64(),
            "psnr": finite(step.psnr),
        })
    });
    json!({
        "psnr": finite(simulation.psnr),
        "psnr_damaged": finite(simulation.psnr_damaged),
        "iterations": simulation.iterations,
        "seconds": simulation.time.as_secs_f64(),
        "redundancy": simulation.redundancy,
        "frame": options.frame.name(),
        "levels": simulation.levels,
        "solver": options.solver.to_string(),
        "seed": options.link.seed,
        "coefficients": simulation.coefficients,
        "erased": simulation.erased,
        "corrupted": simulation.corrupted,
        "rejected": simulation.rejected,
        "bpp": simulation.bits_per_pixel,
        "history": history.collect::<Value>(),
    })
}
