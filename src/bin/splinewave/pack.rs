//! `splinewave pack`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::value_parser;
use serde_json::{Value, json};
use splinewave::channel::Probability;
use splinewave::packet::{PackOptions, Sender};
use splinewave::{Limits, Loaded};

use crate::batch::{self, Progress};
use crate::coding::CodingArguments;
use crate::console::{Report, listing};
use crate::input::Input;
use crate::output::Output;
use crate::settings::Settings;
use crate::units::{count, finite, percent};

/// The losses that are forecast, besides the one that was planned for.
const LOSSES: [f64; 6] = [0.0, 0.1, 0.2, 0.3, 0.5, 0.7];

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// Pictures; - for standard input. Their Exif data is never sent
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<Input>,

    /// A file, a folder, or - for standard output [default: IN with the extension .spk]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The number of packets, 1 to 65535
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    packets: u16,

    /// The bytes of each packet, 32 to 1500
    #[arg(long, value_name = "BYTES", default_value_t = 256, value_parser = value_parser!(u16).range(32..=1500))]
    packet_size: u16,

    /// The share of packets that the link is expected to lose, such as 0.3 or 30%
    #[arg(long, value_name = "P", default_value = "0.2")]
    loss: Probability,

    #[command(flatten)]
    coding: CodingArguments,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let Arguments { packets, packet_size, loss, coding, .. } = *arguments;
    let options = coding.pack_options(packets, packet_size, loss)?;
    let outputs = settings.naming(arguments.output.as_deref(), "spk").plan(&arguments.inputs)?;
    batch::run(&settings.console, &arguments.inputs, outputs, |input, output, progress| {
        pack(input, output, &options, settings.limits, progress)
    });
    Ok(())
}

fn pack(
    input: &Input,
    output: &Output,
    options: &PackOptions,
    limits: Limits,
    progress: Progress,
) -> Result<Report> {
    let start = Instant::now();
    let Loaded { picture, mut warnings, .. } = input.picture(limits)?;
    let sender = Sender::with_progress(&picture, options, progress)?;
    output.write(|sink| Ok(sink.write_all(sender.as_bytes())?))?;

    if !sender.keeps_colour_metadata() && picture.metadata().icc().is_some() {
        warnings.push("its ICC profile is too large for so few packets and is left out, so colours may look different".into());
    }

    let mut losses = [&LOSSES[..], &[options.loss.get()]].concat();
    losses.sort_by(f64::total_cmp);
    losses.dedup();
    let forecast = |&loss: &f64| Ok((loss, sender.expected_psnr(Probability::new(loss)?)));
    let forecast = losses.iter().map(forecast).collect::<Result<Vec<_>>>()?;

    let row = |cell: fn(&(f64, Option<f64>)) -> String| {
        forecast.iter().map(|entry| format!("{:>7}", cell(entry))).collect()
    };
    let rows = [
        ("packets lost", row(|(loss, _)| percent(*loss))),
        (
            "PSNR to expect",
            row(|(_, psnr)| match psnr.map(finite) {
                None => "none".into(),
                Some(None) => "exact".into(),
                Some(Some(psnr)) => format!("{psnr:.1}"),
            }),
        ),
    ];
    let heading = format!(
        "{input} → {output}: {} of {} bytes; any {} will give a picture",
        count(options.packets, "packet"),
        options.packet_size,
        sender.needed(),
    );
    let expected = forecast.iter().map(|&(loss, psnr)| {
        json!({ "loss": loss, "decodes": psnr.is_some(), "psnr": psnr.and_then(finite) })
    });
    let json = json!({
        "output": output.json(),
        "picture": sender.id().to_string(),
        "packets": options.packets,
        "packet_size": options.packet_size,
        "bytes": sender.as_bytes().len(),
        "stream_bytes": sender.bytes_from(options.packets.into()),
        "loss": options.loss.get(),
        "needed": sender.needed(),
        "expected": expected.collect::<Value>(),
        "seconds": start.elapsed().as_secs_f64(),
    });
    let mut report = Report::summary(listing(heading, &rows), json);
    report.warnings = warnings;
    Ok(report)
}
