//! The files that a benchmark writes.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::study::{Detail, Results, Study};
use super::summary::Summary;
use super::{page, records};
use crate::input::Input;
use crate::output::Output;
use crate::plot::{PlotOutput, chart_size, side_by_side};
use crate::settings::Settings;
use crate::usage::Usage;

#[derive(clap::Args)]
#[command(next_help_heading = "Reports (- for standard output)")]
pub struct ReportArguments {
    /// Write every measured point as a row of CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Write one self-contained page, with tables, curves and side-by-side crops
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Draw the mean curves, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub struct Reports {
    csv: Option<Output>,
    html: Option<Output>,
    plot: Option<PlotOutput>,
    is_piped: bool,
}

impl Reports {
    /// Fails before any work is done, if one could not be written.
    pub fn plan(
        arguments: &ReportArguments,
        inputs: &[Input],
        settings: &Settings,
    ) -> Result<Self> {
        let plan = |option: &Option<PathBuf>, extension| {
            let naming = settings.naming(option.as_deref(), extension);
            option.as_ref().map(|_| naming.plan_named(inputs, "bench".as_ref())).transpose()
        };
        let ReportArguments { csv, html, plot } = arguments;
        let (csv, html, plot) = (plan(csv, "csv")?, plan(html, "html")?, plan(plot, "svg")?);
        let all: Vec<_> = [&csv, &html, &plot].into_iter().flatten().collect();
        let are_apart = (0..all.len()).all(|at| !all[..at].iter().any(|it| it.is_same_as(all[at])));
        ensure!(are_apart, Usage("--csv, --html and --plot need different names".into()));
        all.iter().try_for_each(|output| output.probe())?;
        let is_piped = all.contains(&&Output::Pipe);
        Ok(Self { csv, html, plot: plot.map(PlotOutput::new).transpose()?, is_piped })
    }

    /// Whether one of them takes standard output.
    pub fn is_piped(&self) -> bool {
        self.is_piped
    }

    pub fn detail(&self, json: bool) -> Detail {
        let crops = self.html.is_some();
        Detail { crops, scores: crops || json || self.csv.is_some() || self.plot.is_some() }
    }

    /// One that fails does not stop the others.
    pub fn write(&self, study: &dyn Study, summary: &Summary, mean: &Results) -> Result<()> {
        let csv = self.csv.as_ref().map(|to| to.write(|sink| records::write(summary, sink)));
        let html =
            self.html.as_ref().map(|to| to.write(|sink| page::write(study, summary, mean, sink)));
        let charts = study.charts(mean);
        let plot =
            self.plot.as_ref().map(|to| to.write(&side_by_side(&charts, chart_size(charts.len()))));
        [csv, html, plot].into_iter().flatten().collect()
    }
}
