//! `splinewave compare`.

use anyhow::{Context, Result};
use serde_json::json;
use splinewave::{Comparison, DecompressOptions, Limits, Picture};

use crate::console::Report;
use crate::input::{Input, check_one_pipe, is_compressed};
use crate::settings::Settings;
use crate::units::finite;

#[derive(clap::Args)]
pub struct Arguments {
    /// The original: a picture or a .spw file; - for standard input
    #[arg(value_name = "A")]
    original: Input,

    /// The picture or .spw file to measure against it
    #[arg(value_name = "B")]
    other: Input,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let (console, limits) = (&settings.console, settings.limits);
    let Arguments { original, other } = arguments;
    check_one_pipe([original, other])?;
    let (first, second) = rayon::join(|| load(original, limits), || load(other, limits));
    match first {
        Err(error) => console.tell(original, Err(error)),
        Ok(first) => {
            console.tell(other, second.and_then(|second| measure(original, first, second)))
        }
    }
    Ok(())
}

/// A picture, and what the user should know before trusting a measure of it.
type Operand = (Picture, Vec<String>);

fn load(input: &Input, limits: Limits) -> Result<Operand> {
    let mut source = input.open()?;
    if !is_compressed(&mut source)? {
        let loaded = Picture::read(source, limits)?;
        return Ok((loaded.picture, loaded.warnings));
    }
    let mut file = Vec::new();
    source.read_to_end(&mut file).context("cannot read it")?;
    let decoded = splinewave::decompress(&file, &DecompressOptions::default().with_limits(limits))?;
    Ok((decoded.picture, crate::info::warnings(&decoded.info)))
}

fn measure(original: &Input, first: Operand, second: Operand) -> Result<Report> {
    let comparison = splinewave::compare(&first.0, &second.0)
        .with_context(|| format!("cannot measure it against {original}"))?;
    let Comparison { psnr, ssim, ssimulacra2, max_error, .. } = comparison;
    let psnr = finite(psnr);
    let too_small = || "none: the pictures are too small".to_string();
    let text = format!(
        "PSNR          {}\nSSIM          {}\nSSIMULACRA 2  {}\nlargest error {max_error}",
        psnr.map_or("infinite: the pictures are identical".into(), |psnr| format!("{psnr:.3} dB")),
        ssim.map_or_else(too_small, |ssim| format!("{ssim:.5}")),
        ssimulacra2.map_or_else(too_small, |score| format!("{score:.2}")),
    );
    let json = json!({ "original": original.json(), "psnr": psnr, "ssim": ssim, "ssimulacra2": ssimulacra2, "max_error": max_error });
    let mut report = Report::result(text, json);
    report.warnings =
        first.1.iter().map(|warning| format!("in {original}, {warning}")).chain(second.1).collect();
    let shapes = [first.0.shape(), second.0.shape()];
    if shapes[0] != shapes[1] {
        let [original, other] = shapes;
        report.warnings.push(format!(
            "it is {other} and the original {original}, so both are measured in the richer form"
        ));
    }
    Ok(report)
}
