//! `splinewave bench`.

mod compression;
mod contest;
mod crops;
mod draws;
mod erasure;
mod files;
mod packets;
mod page;
mod peers;
mod protection;
mod records;
mod reports;
mod sheet;
mod study;
mod subject;
mod summary;
mod trip;
mod visit;

use std::sync::Mutex;

use anyhow::{Result, ensure};
use serde_json::json;
use splinewave::Loaded;

use self::reports::{ReportArguments, Reports};
use self::study::{Detail, Measured, Study};
use self::summary::Summary;
use crate::batch::{self, Progress};
use crate::console::Report;
use crate::input::Input;
use crate::settings::Settings;

#[derive(clap::Subcommand)]
pub enum Command {
    /// PSNR by compression ratio, for each wavelet and for other codecs
    Compression(Arguments<contest::Arguments>),
    /// PSNR after recovery, for each frame and each share of erased coefficients
    Erasure(Arguments<erasure::Arguments>),
    /// PSNR by packet loss, beside no protection, equal protection and the limit
    Packets(Arguments<packets::Arguments>),
}

#[derive(clap::Args)]
#[group(skip)]
#[command(allow_negative_numbers = true)]
pub struct Arguments<Own: clap::Args> {
    /// Pictures, or folders to look for them in; - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<Input>,

    #[command(flatten)]
    own: Own,

    #[command(flatten)]
    reports: ReportArguments,
}

pub fn run(command: &Command, settings: &Settings) -> Result<()> {
    match command {
        Command::Compression(arguments) => {
            arguments.own.check_paths(&arguments.paths)?;
            bench(&contest::Contest::new(&arguments.own), arguments, settings)
        }
        Command::Erasure(arguments) => {
            bench(&erasure::Erasure::new(&arguments.own)?, arguments, settings)
        }
        Command::Packets(arguments) => {
            bench(&packets::Packets::new(&arguments.own)?, arguments, settings)
        }
    }
}

fn bench(
    study: &dyn Study,
    arguments: &Arguments<impl clap::Args>,
    settings: &Settings,
) -> Result<()> {
    let (console, (inputs, findings)) = (&settings.console, files::expand(&arguments.paths)?);
    let reports = Reports::plan(&arguments.reports, &inputs, settings)?;
    study.omissions().iter().for_each(|omission| console.note(&format!("warning: {omission}")));
    let detail = reports.detail(console.verbosity.json);
    let report = if reports.is_piped() { Report::summary } else { Report::result };

    let outcomes = Mutex::new(Vec::new());
    // One picture at a time, so that its times are its own.
    batch::run_at_most(
        1,
        console,
        &inputs,
        findings.into_iter().map(Ok).collect(),
        |input, finding, progress| {
            let outcome = match finding {
                Ok(()) => measure(study, input, settings, detail, progress),
                Err(error) => Err(anyhow::anyhow!("{error:#}")),
            };
            let kept = outcome.as_ref().cloned().map_err(|error| format!("{error:#}"));
            outcomes.lock().expect("no one else holds it").push((input.to_string(), kept));

            let measured = outcome?;
            let heading = format!("{input}: {}", measured.shape);
            let text = sheet::to_text(&heading, &study.sheets(&measured.results));
            let mut json =
                json!({ "width": measured.shape.width, "height": measured.shape.height });
            json["results"] = measured.results.records().cloned().collect();
            let mut report = report(text, json);
            report.json.extend(study.fields(&measured.results));
            report.warnings = measured.warnings;
            Ok(report)
        },
    );

    let summary = Summary(outcomes.into_inner().expect("no one else holds it"));
    let Some(mean) = summary.mean() else { return Ok(()) };
    summary.omission().iter().for_each(|omission| console.note(&format!("warning: {omission}")));
    if summary.measured().count() > 1 && !console.verbosity.json {
        let text = sheet::to_text(&summary.heading(), &study.sheets(&mean));
        if reports.is_piped() { console.note(&text) } else { console.show(&text, []) }
    }
    reports.write(study, &summary, &mean)
}

fn measure(
    study: &dyn Study,
    input: &Input,
    settings: &Settings,
    detail: Detail,
    progress: Progress,
) -> Result<Measured> {
    let Loaded { picture, warnings, .. } = subject::read(input, settings.limits)?;
    let mut measured = study.measure(&picture, detail, progress)?;
    let causes = measured.warnings.first().cloned().unwrap_or_default();
    ensure!(measured.results.records().next().is_some(), "nothing could be measured: {causes}");
    measured.warnings.splice(..0, warnings);
    Ok(measured)
}
