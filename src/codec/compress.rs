//! The way in for compression: its options, and the choice of wavelet.

use std::str::FromStr;

use super::extras::Extras;
use super::file::Parts;
use super::rate::encode;
use super::source::Source;
use super::target::{Goal, Target};
use crate::error::{Error, Result};
use crate::picture::Picture;
use crate::progress::Progress;
use crate::transform::{MAX_LEVELS, Wavelet};

/// Which wavelet to compress with. Parses from `auto` or a wavelet's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WaveletChoice {
    /// This one.
    Fixed(Wavelet),
    /// Compress with every dyadic wavelet, and keep the best file: the shortest for a PSNR or without loss, and
    /// otherwise the one with the highest PSNR at equal size. Triadic ones lose on photographs.
    Auto,
}

impl Default for WaveletChoice {
    fn default() -> Self {
        Self::Fixed(Wavelet::default())
    }
}

impl From<Wavelet> for WaveletChoice {
    fn from(wavelet: Wavelet) -> Self {
        Self::Fixed(wavelet)
    }
}

impl FromStr for WaveletChoice {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if name.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        name.parse()
            .map(Self::Fixed)
            .map_err(|error| Error::InvalidArgument(format!("{error}, or auto")))
    }
}

/// How to compress. Start from [`Self::new`] or the default.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CompressOptions {
    /// The size or quality to reach.
    pub target: Target,
    /// The wavelet. The default is [`Wavelet::Bs3`].
    pub wavelet: WaveletChoice,
    /// Levels of the transform, up to [`Self::MAX_LEVELS`]; if `None`, 7, or 5 with a triadic
    /// wavelet. A small picture takes as many as it has room for, and a triadic wavelet at most 9.
    pub levels: Option<u8>,
}

impl CompressOptions {
    /// The most levels that can be asked for.
    pub const MAX_LEVELS: u8 = MAX_LEVELS;

    /// The default options, with this target.
    pub fn new(target: Target) -> Self {
        Self { target, ..Self::default() }
    }

    /// Sets the wavelet.
    #[must_use]
    pub fn with_wavelet(self, wavelet: impl Into<WaveletChoice>) -> Self {
        Self { wavelet: wavelet.into(), ..self }
    }

    /// Sets the number of levels.
    #[must_use]
    pub fn with_levels(self, levels: u8) -> Self {
        Self { levels: Some(levels), ..self }
    }
}

/// Compresses `picture` and its metadata into the bytes of a `.spw` file.
///
/// The result is the same on every CPU and for any number of threads. Work is shared over the
/// current [`rayon`] thread pool.
///
/// # Errors
/// If an option is out of range, or a size target has no room for the header and metadata.
pub fn compress(picture: &Picture, options: &CompressOptions) -> Result<Vec<u8>> {
    compress_with_progress(picture, options, |_| ())
}

/// As [`compress`], and calls `report` with the fraction done, from any thread. The fraction
/// falls back if the encoder makes a second attempt.
///
/// # Errors
/// As for [`compress`].
pub fn compress_with_progress(
    picture: &Picture,
    options: &CompressOptions,
    report: impl Fn(f32) + Sync,
) -> Result<Vec<u8>> {
    let (goal, progress) = (options.target.goal(picture)?, Progress::new(&report));
    let extras = &Extras::new(picture.metadata());
    let source =
        |wavelet| Source::new(picture, wavelet, options.levels).map(|it| Source { extras, ..it });
    match options.wavelet {
        WaveletChoice::Fixed(wavelet) => encode(source(wavelet)?, goal, progress),
        WaveletChoice::Auto => best_of_all(source(Wavelet::default())?, goal, progress),
    }
}

/// The best file from any wavelet with the factor of the `source`.
pub(super) fn best_of_all(source: Source, goal: Goal, progress: Progress) -> Result<Vec<u8>> {
    let rivals = || Wavelet::all().filter(|wavelet| wavelet.split() == source.wavelet.split());
    let count = rivals().count() as f32;
    let share = |index: usize| progress.part(index as f32 / count, (index + 1) as f32 / count);
    // Higher is better, and the second number settles a tie.
    let merit = |file: &[u8]| -> Result<(f64, f64)> {
        let (parts, shortness) = (Parts::of(file)?, -(file.len() as f64));
        let psnr =
            if goal == Goal::Exact { 0.0 } else { source.psnr(&parts.parsed.header, &parts.body) };
        Ok(if matches!(goal, Goal::Psnr(_)) { (shortness, psnr) } else { (psnr, shortness) })
    };
    let first = encode(source, goal, share(0))?;
    let goal =
        if matches!(goal, Goal::Threshold(_)) { Goal::Bytes(first.len() as u64) } else { goal };
    let mut best = (merit(&first)?, first);
    for (index, wavelet) in rivals().filter(|&wavelet| wavelet != source.wavelet).enumerate() {
        let file = encode(Source { wavelet, ..source }, goal, share(index + 1))?;
        let merit = merit(&file)?;
        if merit > best.0 {
            best = (merit, file);
        }
    }
    Ok(best.1)
}
