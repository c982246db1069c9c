//! Fitting the survey's predictions to real files.

use super::THRESHOLDS;
use crate::codec::draft::Draft;
use crate::codec::header::Step;
use crate::codec::source::Source;
use crate::codec::survey::Survey;
use crate::error::Result;
use crate::metrics::Difference;
use crate::picture::Picture;
use crate::progress::Progress;
use crate::transform::Wavelet;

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
