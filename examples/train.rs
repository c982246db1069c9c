//! Fits the encoder's constants to a folder of 8-bit photographs. See `docs/architecture.md`.

use std::error::Error;

use splinewave::Picture;
use splinewave::training::{fit_model, fit_networks, fit_restoration, fit_survey};

const USAGE: &str = "usage: train model WAVELET FOLDER OUTPUT
       train networks FOLDER... OUTPUT
       train restoration FOLDER...
       train survey FOLDER";

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [job, wavelet, folder, output] if job == "model" => {
            std::fs::write(output, fit_model(&pictures(folder)?, wavelet.parse()?)?)?
        }
        [job, folders @ .., output] if job == "networks" => {
            std::fs::write(output, fit_networks(&all(folders)?)?)?
        }
        [job, folders @ ..] if job == "restoration" => {
            print!("{}", fit_restoration(&all(folders)?)?)
        }
        [job, folder] if job == "survey" => print!("{}", fit_survey(&pictures(folder)?)?),
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn all(folders: &[String]) -> Result<Vec<Picture>, Box<dyn Error>> {
    Ok(folders.iter().map(|folder| pictures(folder)).collect::<Result<Vec<_>, _>>()?.concat())
}

/// In the order of their names, so that the result can be repeated.
fn pictures(folder: &str) -> Result<Vec<Picture>, Box<dyn Error>> {
    let mut paths = std::fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    paths
        .iter()
        .map(
            |path| Ok(Picture::open(path).map_err(|error| format!("{}: {error}", path.display()))?),
        )
        .collect()
}
