//! Fitting the encoder's constants to a set of photographs, for `examples/train.rs`.

use image::metadata::Orientation;
use ndarray::{Array2, Array4, s};
use rayon::prelude::*;

use super::draft::Draft;
use super::header::{Header, Step};
use super::restore::{Restorer, Weights};
use super::source::Source;
use super::survey::Survey;
use super::synthesis::Rebuilt;

use crate::error::Result;
use crate::metrics::Difference;
use crate::picture::Picture;
use crate::progress::Progress;
use crate::spiht::Effort;
use crate::spiht::training::{Example, fit};
use crate::transform::{Plane, Rect, Rows, Wavelet, inverse, row_blocks};

/// From about 0.1 to about 3 bits per pixel on 8-bit photographs.
const THRESHOLDS: [f32; 5] = [48.0, 26.0, 14.0, 7.5, 4.0];

/// Fits the probability model to `wavelet`, and returns the contents of its file in `src/spiht/`.
///
/// # Errors
/// If a picture cannot be compressed.
pub fn fit_model(pictures: &[Picture], wavelet: Wavelet) -> Result<Vec<u8>> {
    let mut examples = Vec::new();
    for picture in pictures {
        for threshold in THRESHOLDS {
            let quantised =
                Source::new(picture, wavelet, None)?.analyse().quantise(Step::near(threshold));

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
            let wavelet =
                [Wavelet::Bs3, Wavelet::B97, Wavelet::Bs3, Wavelet::Ds4, Wavelet::Bs3][turn % 5];
            let source = Source { effort: Effort::Best, ..Source::new(&picture, wavelet, None)? };
            let source = if threshold.is_some() { source } else { source.lossless() };
            let regions =
                source.analyse().quantise(threshold.map_or(Step::ONE, Step::near)).regions;
            examples.extend(regions.into_iter().map(|(forest, planes)| Example { forest, planes }));
        }
    }
    Ok(crate::spiht::fit_networks(&examples))
}

/// Fits the weights in `src/codec/restore.rs` to whole and cut files, and returns them as source
/// code.
///
/// # Errors
/// If a picture cannot be compressed.
pub fn fit_restoration(pictures: &[Picture]) -> Result<String> {
    let equations = pictures.par_iter().enumerate().map(|(index, picture)| {
        let source =
            Source { effort: Effort::Best, ..Source::new(picture, Wavelet::default(), None)? };
        let quantised = source.analyse().quantise(Step::near(THRESHOLDS[1 + index % 3]));
        let mut draft = Draft::new(&quantised);
        draft.run_to(quantised.header.schedule.len(), Progress::SILENT);
        let body = draft.body();
        let cut = body.len() * (2 + index % 7) / 10;
        Ok([&body[..], &body[..cut]].map(|body| restoration_equations(source, &draft.header, body)))
    });
    let equations = equations.collect::<Result<Vec<_>>>()?;
    let solve = |class: usize| {
        let mut sums = Array2::<f64>::zeros((TERMS + 1, TERMS + 1));
        equations.iter().flatten().for_each(|both| sums += &both[class]);
        let mut weights = [0.0; TERMS];
        for term in (0..TERMS).cycle().take(3_000_000) {
            let reached: f64 =
                weights.iter().zip(sums.row(term)).map(|(weight, sum)| weight * sum).sum();
            // The small ridge keeps nearly equal gates from taking large opposite weights.
            weights[term] +=
                (sums[(term, TERMS)] - reached - 1e-3 * sums[(term, term)] * weights[term])
                    / sums[(term, term)];
        }
        let weights: Weights = bytemuck::cast(weights.map(|weight| weight as f32));
        format!(
            "    [\n{}    ],\n",
            weights.map(|group| format!("        {group:7.4?},\n")).concat()
        )
    };
    Ok(format!("pub(super) const WEIGHTS: [Weights; 2] = [\n{}{}];\n", solve(0), solve(1)))
}

const TERMS: usize = size_of::<Weights>() / size_of::<f32>();

/// For luma and for chroma, the products of what each weight changes and, last, of the error. They
/// are relative to the picture's whole error, so that each picture counts in decibels.
fn restoration_equations(source: Source, header: &Header, body: &[u8]) -> [Array2<f64>; 2] {
    let Rebuilt { lifting, mut planes, threshold } =
        Rebuilt::new(header, body, 0, Progress::SILENT);
    let (pyramid, mut originals) = (header.regions.pyramid, source.analyse().planes);
    for planes in [&mut planes, &mut originals] {
        inverse(&lifting, pyramid, planes, std::iter::repeat(|_: &mut Rows| ()));
    }
    let (mut sums, mut restorer) =
        ([(); 2].map(|()| Array2::zeros((TERMS + 1, TERMS + 1))), Restorer::default());
    let (colours, count) = (header.channels.colours(), pyramid.height.min(Rows::BLOCK));
    let mut restored: Vec<_> = planes.iter().map(|_| Plane::zeroed(pyramid.width, count)).collect();
    for top in (0..=pyramid.height - count).step_by(2 * count) {
        let part = Rect { x: 0, y: top, width: pyramid.width, height: count };
        let mut changes = Array4::<f32>::zeros((colours, TERMS + 1, count, pyramid.width));
        for term in 0..=TERMS {
            let unit: Weights =
                bytemuck::cast(std::array::from_fn::<_, TERMS, _>(|it| f32::from(it == term)));
            restorer.run(
                &planes,
                top,
                &mut row_blocks(&mut restored, pyramid.width, count)[0],
                (colours, threshold),
                &[unit; 2],
            );
            for channel in 0..colours {
                let after = if term == TERMS {
                    originals[channel].part(part)
                } else {
                    restored[channel].view()
                };
                changes
                    .slice_mut(s![channel, term, .., ..])
                    .assign(&(&after - &planes[channel].part(part)));
            }
        }
        for (channel, changes) in changes.outer_iter().enumerate() {
            let changes =
                changes.to_shape((TERMS + 1, count * pyramid.width)).expect("it is whole");
            sums[channel.min(1)] += &changes.dot(&changes.t()).mapv(f64::from);
        }
    }
    let error = sums[0][(TERMS, TERMS)] + sums[1][(TERMS, TERMS)];
    sums.map(|sums| sums / error)
}

/// Fits the weights in `src/codec/survey.rs` to the model that is compiled in, and returns them
/// as source code.
///
/// # Errors
/// If a picture cannot be compressed.
pub fn fit_survey(pictures: &[Picture]) -> Result<String> {
    let (mut sizes, mut errors) = (Vec::new(), Vec::new());
    for picture in pictures {
        for threshold in THRESHOLDS {
            let source = Source::new(picture, Wavelet::default(), None)?;
            let coefficients = source.analyse();
            let survey = Survey::new(&coefficients);
            let quantised = coefficients.quantise(Step::near(threshold));
            let mut draft = Draft::new(&quantised);
            draft.run_to(quantised.header.schedule.len(), Progress::SILENT);
            let body = draft.body();
            let error =
                Difference::squared_error(picture.shape(), source.psnr(&draft.header, &body));
            sizes.push(survey.size_terms(threshold).map(|term| term / body.len() as f64));
            errors.push(survey.error_terms(threshold).map(|term| term / error));
        }
    }
    Ok(least_squares("SIZE_WEIGHTS", &sizes) + &least_squares("ERROR_WEIGHTS", &errors))
}

/// The non-negative weights that bring every row's sum nearest to 1, by coordinate descent.
/// Without negative weights, a prediction stays monotonic in the threshold.
fn least_squares<const N: usize>(name: &str, rows: &[[f64; N]]) -> String {
    let mut weights = [0.0; N];
    let miss = |row: &[f64; N], weights: &[f64; N]| {
        1.0 - row.iter().zip(weights).map(|(term, weight)| term * weight).sum::<f64>()
    };
    for index in (0..N).cycle().take(100_000) {
        let (slope, curve) = rows.iter().fold((0.0, 0.0), |sums, row| {
            (sums.0 + miss(row, &weights) * row[index], sums.1 + row[index] * row[index])
        });
        weights[index] = f64::max(weights[index] + slope / curve, 0.0);
    }
    let spread = (rows.iter().map(|row| miss(row, &weights).powi(2)).sum::<f64>()
        / rows.len() as f64)
        .sqrt();
    format!("const {name}: [f64; {N}] = {weights:.4?}; // off by {:.1}% RMS\n", 100.0 * spread)
}
