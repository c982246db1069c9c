//! The decoder's stages: SPIHT by region, then the inverse transform and colour.

use rayon::prelude::*;

use super::colour::Colour;
use super::header::Header;
use super::interleave::unweave;
use super::restore::{Restorer, WEIGHTS};
use super::weights::Weights;
use crate::picture::{Picture, Shape, with_samples};
use crate::progress::Progress;
use crate::simd::vectorised;
use crate::spiht::{Decoded, Forest, decode};
use crate::transform::{BandNorms, Lifting, Plane, Rows, inverse, row_blocks};

/// Decodes as much of a body as there is, without its finest `reduce` levels.
pub(super) fn synthesise(header: &Header, body: &[u8], reduce: u8, progress: Progress) -> Picture {
    let Rebuilt { lifting, mut planes, threshold } =
        Rebuilt::new(header, body, reduce, progress.part(0.0, 0.7));
    let pyramid = header.regions.pyramid.reduced(reduce);
    let shape = Shape { width: pyramid.width, height: pyramid.height, ..header.shape };
    let (colour, mut picture) = (Colour::new(shape, header.channels, 0.0), Picture::zeroed(shape));
    let block_len = Rows::BLOCK * shape.row_len();
    with_samples!(picture.samples_mut(), samples => if header.is_restored() && reduce == 0 {
        inverse(&lifting, pyramid, &mut planes, std::iter::repeat(|_: &mut Rows| ()));
        let blocks = samples.par_chunks_mut(block_len).enumerate().with_min_len(4);
        let scratch = || (Restorer::default(), planes.iter().map(|_| Plane::zeroed(shape.width, Rows::BLOCK)).collect::<Vec<_>>());
        blocks.for_each_init(scratch, |(restorer, restored), (index, block)| {
            let rows = &mut row_blocks(restored, shape.width, block.len() / shape.row_len())[0];
            restorer.run(&planes, index * Rows::BLOCK, rows, (header.channels.colours(), threshold), &WEIGHTS);
            colour.merge(rows, block);
        });
    } else {
        let sinks = samples.chunks_mut(block_len).map(|block| move |rows: &mut Rows| colour.merge(rows, block));
        inverse(&lifting, pyramid, &mut planes, sinks);
    });
    progress.finish();
    picture
}

/// The coefficients that a body gives.
pub(super) struct Rebuilt {
    pub(super) lifting: Lifting,
    pub(super) planes: Vec<Plane>,
    /// About the threshold at which the body ends.
    pub(super) threshold: f32,
}

impl Rebuilt {
    pub(super) fn new(header: &Header, body: &[u8], reduce: u8, progress: Progress) -> Self {
        let lifting = Lifting::new(header.wavelet).rounding(header.channels.is_lossless());
        let weights = Weights::new(header, BandNorms::new(&lifting, header.regions.pyramid));
        let regions = decode_regions(header, &weights, body, progress);
        let passes =
            regions.iter().map(|(_, decoded)| decoded.passes).sum::<f32>() / regions.len() as f32;
        let gain = lifting.flat_gain(header.regions.pyramid, reduce);
        let planes = rebuild(header, &weights, regions, reduce, gain);
        Self {
            lifting,
            planes,
            threshold: header.step.size() * header.schedule.threshold_after(passes),
        }
    }
}

fn decode_regions(
    header: &Header,
    weights: &Weights,
    body: &[u8],
    progress: Progress,
) -> Vec<(Forest, Decoded)> {
    let streams = unweave(body, header.regions.len());
    let count = progress.counter(streams.len());
    let decode_region = |(region, stream): (usize, Vec<u8>)| {
        let forest = weights.forest(region);
        let decoded = decode(&forest, header.effort, header.schedule, header.passes, &stream);
        count();
        (forest, decoded)
    };
    streams.into_par_iter().enumerate().with_max_len(1).map(decode_region).collect()
}

/// Puts every region's coefficients in their places in the planes, divided by `gain`.
fn rebuild(
    header: &Header,
    weights: &Weights,
    regions: Vec<(Forest, Decoded)>,
    reduce: u8,
    gain: f32,
) -> Vec<Plane> {
    let (grid, channels) = (header.regions, header.channels.layout.channels());
    let (width, height) = grid.pyramid.low_size(reduce);

    let bands = grid.pyramid.subbands().take(grid.pyramid.reduced(reduce).subbands().count());
    let place = |band| {
        let rects: Vec<_> = (0..grid.len()).map(|region| grid.rect(region, band)).collect();
        let scales: Vec<_> =
            (0..channels).map(|it| 1.0 / (weights.scale(band, it) * gain)).collect();
        (grid.pyramid.rect(band), rects, grid.sides(band.level)[1], scales)
    };
    let (bands, columns): (Vec<_>, _) = (bands.map(place).collect(), grid.columns());

    let rebuild_row = |channel: usize, y: usize, row: &mut [f32]| {
        for (index, (whole, rects, rows, scales)) in bands.iter().enumerate() {
            if !(whole.y..whole.y + whole.height).contains(&y) {
                continue;
            }
            let parts = regions.iter().zip(rects).skip((y - whole.y) / rows * columns);
            for ((forest, decoded), rect) in parts.take(columns) {
                let place = &mut row[rect.x..][..rect.width];
                decoded.rebuild(
                    forest,
                    index * channels + channel,
                    y - rect.y,
                    scales[channel],
                    place,
                );
            }
        }
        if header.channels.is_lossless() {
            vectorised!(_ => row.iter_mut().for_each(|value| *value = value.trunc()));
        }
    };
    let mut planes: Vec<_> = (0..channels).map(|_| Plane::zeroed(width, height)).collect();
    planes.par_iter_mut().enumerate().for_each(|(channel, plane)| {
        let (values, stride) = plane.padded_rows_mut();
        let rows = values.par_chunks_mut(stride).take(height).enumerate().with_min_len(Rows::BLOCK);
        rows.for_each(|(y, row)| rebuild_row(channel, y, row));
    });
    planes
}
