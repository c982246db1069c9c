//! `splinewave filters`.

mod describe;
mod figure;

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use splinewave::Wavelet;
use splinewave::inspection::FilterBank;
use splinewave::subdivision::Scheme;
use splinewave::transform::Frame;

use crate::plot::PlotOutput;
use crate::settings::Settings;
use crate::usage::Usage;

#[derive(clap::Args)]
pub struct Arguments {
    /// A wavelet, frame or subdivision scheme [default: list them all]
    name: Option<String>,

    /// Take NAME as a frame, where a wavelet has the same name; or list only the frames
    #[arg(long)]
    frame: bool,

    /// Draw the frequency responses and waveforms, as .svg or .png; - for SVG on standard output
    #[arg(long, value_name = "FILE", requires = "name")]
    plot: Option<PathBuf>,
}

/// Anything that has filters.
#[derive(Clone, Copy)]
enum Subject {
    Wavelet(Wavelet),
    Frame(Frame),
    Scheme(Scheme),
}

impl Subject {
    fn all() -> impl Iterator<Item = Self> {
        let (wavelets, frames) = (Wavelet::all().map(Self::Wavelet), Frame::all().map(Self::Frame));
        wavelets.chain(frames).chain(Scheme::all().map(Self::Scheme))
    }

    fn name(self) -> String {
        match self {
            Self::Wavelet(wavelet) => wavelet.to_string(),
            Self::Frame(frame) => frame.to_string(),
            Self::Scheme(scheme) => scheme.to_string(),
        }
    }

    fn kind(self) -> &'static str {
        match self {
            Self::Wavelet(wavelet) if wavelet.factor() == 2 => "dyadic wavelet",
            Self::Wavelet(_) => "triadic wavelet",
            Self::Frame(frame) if frame.is_tight() => "tight frame",
            Self::Frame(_) => "semi-tight frame",
            Self::Scheme(_) => "subdivision scheme",
        }
    }

    fn bank(self) -> FilterBank {
        match self {
            Self::Wavelet(wavelet) => wavelet.into(),
            Self::Frame(frame) => frame.into(),
            Self::Scheme(scheme) => scheme.into(),
        }
    }

    /// A triadic wavelet synthesises with the scheme of the same name.
    fn scheme(self) -> Option<Scheme> {
        self.name().parse().ok()
    }
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let mut subjects =
        Subject::all().filter(|subject| !arguments.frame || matches!(subject, Subject::Frame(_)));
    let Some(name) = &arguments.name else {
        return describe::list(subjects, &settings.console);
    };
    let subject = subjects.find(|subject| subject.name().eq_ignore_ascii_case(name.trim()));
    let subject = subject.ok_or_else(|| {
        let (kind, flag) = if arguments.frame { ("frame", " --frame") } else { ("filter", "") };
        anyhow!(Usage(format!(
            "no {kind} is named {name:?}: `splinewave filters{flag}` lists them"
        )))
    })?;

    let (bank, mut is_piped) = (subject.bank(), false);
    if let Some(plot) = &arguments.plot {
        let output =
            settings.naming(Some(plot), "svg").plan_one(&[], subject.name().as_ref())??;
        is_piped = output.path().is_none();
        PlotOutput::new(output)?.write(&figure::draw(&describe::heading(subject, &bank), &bank))?;
    }
    if !is_piped {
        let (text, json) = describe::details(subject, &bank)?;
        settings.console.show(&text, [json]);
    }
    Ok(())
}
