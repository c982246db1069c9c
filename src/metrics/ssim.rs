//! The structural similarity index of Wang, Bovik, Sheikh and Simoncelli.

use rayon::prelude::*;

use crate::picture::{Picture, with_samples};

const WINDOW: usize = 11;
const SIGMA: f64 = 1.5;

/// The mean over all channels and all windows that lie wholly inside the pictures.
pub(super) fn ssim(first: &Picture, second: &Picture) -> Option<f64> {
    let shape = first.shape();
    let (columns, rows) =
        (shape.width.checked_sub(WINDOW)? + 1, shape.height.checked_sub(WINDOW)? + 1);
    let bell: [f64; WINDOW] = std::array::from_fn(|i| {
        (-(i as f64 - (WINDOW / 2) as f64).powi(2) / (2.0 * SIGMA * SIGMA)).exp()
    });
    let weights = bell.map(|weight| weight / bell.iter().sum::<f64>());
    let channels = shape.layout.channels();
    let [c1, c2] = [0.01, 0.03].map(|k| (k * f64::from(shape.peak())).powi(2));

    let row_sum = |top: usize| {
        let mut moments = vec![[0.0; 5]; shape.row_len()];
        for (y, weight) in (top..).zip(weights) {
            for ((sums, a), b) in moments.iter_mut().zip(row(first, y)).zip(row(second, y)) {
                add(sums, [a, b, a * a, b * b, a * b], weight);
            }
        }
        let similarity = |left: usize| {
            let mut sums = [0.0; 5];
            for (i, weight) in weights.into_iter().enumerate() {
                add(&mut sums, moments[left + i * channels], weight);
            }
            let [a, b, aa, bb, ab] = sums;
            let (means, product) = (a * a + b * b, a * b);
            (2.0 * product + c1) * (2.0 * (ab - product) + c2)
                / ((means + c1) * (aa + bb - means + c2))
        };
        (0..columns * channels).map(similarity).sum::<f64>()
    };
    let sums: Vec<f64> = (0..rows).into_par_iter().map(row_sum).collect();
    Some(sums.iter().sum::<f64>() / (rows * columns * channels) as f64)
}

fn add(sums: &mut [f64; 5], values: [f64; 5], weight: f64) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

fn row(picture: &Picture, y: usize) -> Vec<f64> {
    let len = picture.shape().row_len();
    with_samples!(picture.samples(), samples => samples[y * len..][..len].iter().map(|&sample| sample.into()).collect())
}
