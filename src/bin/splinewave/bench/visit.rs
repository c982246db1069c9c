//! Running a peer's programs, and searching its settings for a size.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufReader, Cursor};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use splinewave::{Format, Picture, Shape};
use tempfile::TempDir;

use super::peers::{Peer, Programs};
use super::trip::{Trip, UNLIMITED, timed};
use crate::interrupt::Guard;

/// About how much the logarithm of a file's size grows over all of a peer's settings.
const TYPICAL_GROWTH: f64 = 4.5;

/// One picture with a peer. Its programs see only names that are made here.
pub struct Visit {
    peer: Peer,
    shape: Shape,
    folder: TempDir,
    _guard: Guard,
    /// The extension of the pictures that go in and come out.
    exchange: &'static str,
    /// By setting: the bytes of its file, and the seconds that it took.
    tried: BTreeMap<u64, (u64, f64)>,
}

impl Visit {
    pub fn new(peer: Peer, picture: &Picture) -> Result<Self> {
        let (programs, shape) = (peer.programs(), picture.shape());
        ensure!(!shape.layout.has_alpha(), "peers are measured only on pictures without alpha");
        ensure!(shape.bits() == 8 || programs.takes_16_bits, "it is measured only at 8 bits");
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let ((), _guard) = Guard::new(folder.path(), || Ok(()))?;
        let pnm = if shape.layout.has_colour() { "ppm" } else { "pgm" };
        let exchange = if programs.takes_png { "png" } else { pnm };
        let visit = Self { peer, shape, folder, _guard, exchange, tried: BTreeMap::new() };
        // PNG scales samples with a maximum of their own to the full range, which every peer keeps.
        let mut png = Vec::new();
        picture.write(&mut png, Format::Png)?;
        Picture::read(Cursor::new(png), UNLIMITED)?
            .picture
            .save(visit.path("original", exchange))?;
        Ok(visit)
    }

    /// Through the file that comes nearest to `size`.
    pub fn trip(&mut self, size: u64) -> Result<Trip> {
        let Programs { encoder, decoder, extension, finest, .. } = self.peer.programs();
        let original = self.path("original", self.exchange);
        while let Some(setting) = match finest {
            Some(finest) => self.next_setting(size, finest),
            None => (!self.tried.contains_key(&size)).then_some(size),
        } {
            let (file, arguments) =
                (self.path(setting, extension), self.peer.arguments(setting, self.shape));
            let ((), seconds) = timed(|| call((encoder, &arguments), &original, &file))?;
            let bytes =
                fs::metadata(file).with_context(|| format!("{encoder} wrote no file"))?.len();
            self.tried.insert(setting, (bytes, seconds));
        }
        let nearest = self.tried.iter().min_by_key(|(_, (bytes, _))| bytes.abs_diff(size));
        let (setting, &(bytes, encoding)) = nearest.expect("a setting has been tried");

        let back = self.path("decoded", self.exchange);
        let _ = fs::remove_file(&back);
        let ((), decoding) = timed(|| call(decoder, &self.path(setting, extension), &back))?;
        let read = || anyhow::Ok(Picture::read(BufReader::new(File::open(&back)?), UNLIMITED)?);
        let decoded =
            read().with_context(|| format!("cannot read what {} wrote", decoder.0))?.picture;
        let sides = |shape: Shape| (shape.width, shape.height);
        ensure!(
            sides(decoded.shape()) == sides(self.shape),
            "{} gave {}",
            decoder.0,
            decoded.shape()
        );
        let command = Some(format!("{encoder} {}", self.peer.arguments(*setting, self.shape)));
        Ok(Trip { bytes, decoded, seconds: [encoding, decoding], levels: None, command })
    }

    /// An untried setting that may come nearer to `size`, by interpolating the logarithm of sizes.
    fn next_setting(&self, size: u64, finest: u64) -> Option<u64> {
        let miss = |(&setting, &(bytes, _)): (&u64, &(u64, f64))| {
            (setting, (bytes.max(1) as f64 / size.max(1) as f64).ln())
        };
        let misses: Vec<_> = self.tried.iter().map(miss).collect();
        let split = misses.iter().rposition(|it| it.1 <= 0.0).map_or(0, |last| last + 1);
        let (below, above) = (misses[..split].last(), misses.get(split));
        let least = below.map_or(0, |it| it.0 + 1);
        let most = above.map_or(Some(finest), |it| it.0.checked_sub(1))?;
        let guess = match (below, above) {
            (Some(&(low, under)), Some(&(high, over))) => {
                low as f64 + (high - low) as f64 * under / (under - over)
            }
            (Some(&(setting, miss)), None) | (None, Some(&(setting, miss))) => {
                setting as f64 - miss * finest as f64 / TYPICAL_GROWTH
            }
            (None, None) => finest as f64 / 2.0,
        };
        (least <= most).then(|| (guess.round() as u64).clamp(least, most))
    }

    fn path(&self, name: impl ToString, extension: &str) -> PathBuf {
        self.folder.path().join(name.to_string()).with_extension(extension)
    }
}

fn call((program, arguments): (&str, &str), input: &Path, output: &Path) -> Result<()> {
    let arguments = arguments.split(' ').map(|word| match word {
        "IN" => input.into(),
        "OUT" => output.into(),
        "THREADS" => rayon::current_num_threads().to_string().into(),
        _ => OsString::from(word),
    });
    let done = Command::new(program).args(arguments).stdin(Stdio::null()).output();
    let done = done.with_context(|| format!("cannot run {program}"))?;
    let said = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    let last = said.trim().lines().next_back().unwrap_or_default();
    ensure!(done.status.success(), "{program} failed ({}): {last}", done.status);
    Ok(())
}
