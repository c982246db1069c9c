//! `splinewave unpack`.

mod gallery;
mod station;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use self::gallery::Gallery;
use self::station::Station;
use crate::input::Input;
use crate::output::{FormatArguments, Output};
use crate::settings::Settings;
use crate::usage::Usage;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of packets, which are all taken together; - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<Input>,

    /// A picture file, a .spw file, a folder, or - for standard output. Further pictures get their
    /// number added to the name [default: the first IN with the extension .png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    format: FormatArguments,

    /// Write the picture again whenever it improves, while packets are still coming
    #[arg(long)]
    preview: bool,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let (inputs, extension) = (&arguments.inputs, &arguments.format.extension);
    let naming = settings.naming(arguments.output.as_deref(), extension);
    let gallery = naming.plan_one(inputs, Path::new("picture"))?.and_then(|output| {
        ensure!(
            !(arguments.preview && output == Output::Pipe),
            Usage("--preview rewrites a file: name one with -o".into())
        );
        Gallery::new(output, extension, inputs, settings.limits)
    });
    let mut station = Station::new(gallery?, &settings.console, arguments.preview);
    inputs.iter().for_each(|input| station.listen(input));
    station.close();
    Ok(())
}
