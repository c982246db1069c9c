//! Fitting the restoration by least squares.

use ndarray::{Array2, Array4, s};
use rayon::prelude::*;

use super::THRESHOLDS;
use crate::codec::draft::Draft;
use crate::codec::header::{Header, Step};
use crate::codec::rebuild::Rebuilt;
use crate::codec::restore::{Restorer, Weights};
use crate::codec::source::Source;
use crate::error::Result;
use crate::picture::Picture;
use crate::progress::Progress;
use crate::spiht::Effort;
use crate::transform::{Lifting, Plane, Rect, Rows, Wavelet, inverse_but_last, row_blocks};

/// Fits the weights in `src/codec/restore.rs` to whole and cut files, and returns them as source
/// code.
///
/// # Errors
/// If a picture cannot be compressed.
pub fn fit_restoration(pictures: &[Picture]) -> Result<String> {
    let equations = pictures.par_iter().enumerate().map(|(index, picture)| {
        let source =
            Source { effort: Effort::Best, ..Source::new(picture, Wavelet::default(), None)? };
        let quantised = source.quantise(Step::near(THRESHOLDS[1 + index % 3]));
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
    let (lifting, pyramid) = (&Lifting::new(header.wavelet), header.regions.pyramid);
    let rebuilt = Rebuilt::new(header, lifting, body, 0, Progress::SILENT);
    let (mut planes, threshold) = (rebuilt.planes(pyramid), rebuilt.threshold());
    let mut originals = source.analyse().planes;
    for planes in [&mut planes, &mut originals] {
        inverse_but_last(lifting, pyramid, planes).synthesise_in_place(planes);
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
                &mut row_blocks(&mut restored, pyramid.width, 0..count)[0],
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
