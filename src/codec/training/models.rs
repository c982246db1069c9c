//! The examples that the two probability models are fitted to.

use image::metadata::Orientation;

use super::THRESHOLDS;
use crate::codec::header::Step;
use crate::codec::source::Source;
use crate::error::Result;
use crate::picture::Picture;
use crate::spiht::training::{Example, fit};
use crate::transform::Wavelet;

/// Fits the probability model to `wavelet`, and returns the contents of its file in `src/spiht/`.
///
/// # Errors
/// If a picture cannot be compressed.
pub fn fit_model(pictures: &[Picture], wavelet: Wavelet) -> Result<Vec<u8>> {
    let mut examples = Vec::new();
    for picture in pictures {
        for threshold in THRESHOLDS {
            let quantised = Source::new(picture, wavelet, None)?.quantise(Step::near(threshold));

            examples.extend(
                quantised.regions.into_iter().map(|(forest, planes)| Example { forest, planes }),
            );
        }
    }
    Ok(fit(&examples))
}

/// Fits the networks of the best effort, and returns the contents of their `weights.bin`.
///
/// # Errors
/// If a picture cannot be compressed.
pub fn fit_networks(pictures: &[Picture]) -> Result<Vec<u8>> {
    let mut examples = Vec::new();
    for (index, picture) in pictures.iter().enumerate() {
        // `None` stands for lossless. Each example is turned another way, and wavelets take turns.
        let thresholds = THRESHOLDS[..4].iter().copied().map(Some).chain([None; 2]);
        for (turn, threshold) in (index..).zip(thresholds) {
            let picture = picture.clone().turned(
                Orientation::from_exif(1 + turn as u8 % 8).unwrap_or(Orientation::NoTransforms),
            );
            let wavelet = match threshold {
                Some(_) => {
                    [Wavelet::Bs3, Wavelet::B97, Wavelet::Bs3, Wavelet::Ds4, Wavelet::Bs3][turn % 5]
                }
                None => [Wavelet::Cs3, Wavelet::Cs3, Wavelet::Cs2][turn % 3],
            };
            let source = Source::new(&picture, wavelet, None)?;
            let source = if threshold.is_some() { source } else { source.lossless() };
            let regions = source.quantise(threshold.map_or(Step::ONE, Step::near)).regions;
            examples.extend(regions.into_iter().map(|(forest, planes)| Example { forest, planes }));
        }
    }
    Ok(crate::spiht::fit_networks(&examples))
}
