//! `splinewave compress`.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Instant;

use anyhow::Result;
use serde_json::json;
use splinewave::{CompressOptions, Limits, Loaded, Target};

use crate::batch::{self, Progress};
use crate::coding::CodingArguments;
use crate::console::Report;
use crate::input::Input;
use crate::output::Output;
use crate::settings::Settings;
use crate::units::{Rate, parse_size};

#[derive(clap::Args)]
pub struct Arguments {
    /// Pictures in PNG, JPEG, TIFF, PNM, BMP, WebP or GIF; - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<Input>,

    /// A file, a folder, or - for standard output [default: IN with the extension .spw]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    coding: CodingArguments,

    /// Drop Exif data without a warning
    #[arg(long)]
    strip: bool,

    #[command(flatten)]
    target: TargetArguments,
}

#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Target (choose one)")]
struct TargetArguments {
    /// A quality from 1 to 100 [default: 75]
    #[arg(short, long, value_name = "Q", value_parser = |text: &str| number(text, Target::Quality, "a whole number from 1 to 100"))]
    quality: Option<Target>,

    /// A size in bits per pixel, header included
    #[arg(long, value_name = "X", value_parser = |text: &str| number(text, Target::BitsPerPixel, "a number such as 0.5"))]
    bpp: Option<Target>,

    /// A size as a ratio against the raw samples
    #[arg(long, value_name = "R", value_parser = |text: &str| number(text, Target::Ratio, "a number such as 20"))]
    ratio: Option<Target>,

    /// A size in bytes, such as 20000, 20kB or 1MiB
    #[arg(long, value_name = "BYTES", value_parser = |text: &str| parse_size(text).map(Target::Bytes))]
    size: Option<Target>,

    /// The shortest file that reaches this PSNR
    #[arg(long, value_name = "DB", value_parser = |text: &str| number(text, Target::Psnr, "a number such as 38.5"))]
    psnr: Option<Target>,
}

fn number<T: FromStr>(
    text: &str,
    target: fn(T) -> Target,
    expected: &str,
) -> Result<Target, String> {
    let value = text.trim().parse().map_err(|_| format!("expected {expected}"))?;
    target(value).validate().map_err(|error| error.to_string())
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let TargetArguments { quality, bpp, ratio, size, psnr } = arguments.target;
    let target = quality.or(bpp).or(ratio).or(size).or(psnr).unwrap_or_default();
    let mut options = CompressOptions::new(target).with_wavelet(arguments.coding.wavelet);
    options.levels = arguments.coding.levels;

    let naming = settings.naming(arguments.output.as_deref(), "spw");
    let outputs = naming.plan(&arguments.inputs)?;
    batch::run(&settings.console, &arguments.inputs, outputs, |input, output, progress| {
        compress(input, output, &options, arguments.strip, settings.limits, progress)
    });
    Ok(())
}

fn compress(
    input: &Input,
    output: &Output,
    options: &CompressOptions,
    strip: bool,
    limits: Limits,
    progress: Progress,
) -> Result<Report> {
    let start = Instant::now();
    let Loaded { picture, exif, mut warnings, .. } = input.picture(limits)?;
    if exif.is_some() && !strip {
        warnings.push("its Exif data is not kept (--strip accepts that)".into());
    }
    let file = splinewave::compress_with_progress(&picture, options, progress)?;
    output.write(|sink| Ok(sink.write_all(&file)?))?;

    let info = splinewave::info(&file)?;
    let rate = Rate::new(info.shape, info.full_bytes);
    let text = format!("{input} → {output}: {} bytes, {rate}, {}", file.len(), info.wavelet);
    let mut report = Report::summary(text, json!({ "output": output.json() }));
    report.json.extend(crate::info::fields(&info));
    report.json.insert("seconds".into(), start.elapsed().as_secs_f64().into());
    report.warnings = warnings;
    Ok(report)
}
