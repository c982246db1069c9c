//! The decoder's later stages: the inverse transform, restoration and colour.

use rayon::prelude::*;

use super::colour::Colour;
use super::header::Header;
use super::rebuild::Rebuilt;
use super::restore::{Restorer, WEIGHTS};
use crate::picture::{Picture, Sample, Shape, with_samples};
use crate::progress::Progress;
use crate::transform::{
    Level, Lifting, Plane, Pyramid, Rows, Stripe, inverse_but_last, row_blocks,
};

/// Decodes as much of a body as there is, without its finest `reduce` levels.
pub(super) fn synthesise(header: &Header, body: &[u8], reduce: u8, progress: Progress) -> Picture {
    synthesise_by(header, body, reduce, progress, Stripe::cut)
}

/// The same, with the stripes that `cut` gives, or in one piece.
pub(super) fn synthesise_by(
    header: &Header,
    body: &[u8],
    reduce: u8,
    progress: Progress,
    cut: fn(&Lifting, Pyramid, u16) -> Option<Vec<Stripe>>,
) -> Picture {
    let lifting = &Lifting::new(header.wavelet).rounding(header.channels.is_lossless());
    let rebuilt = Rebuilt::new(header, lifting, body, reduce, progress.part(0.0, 0.7));
    let pyramid = header.regions.pyramid.reduced(reduce);
    let shape = Shape { width: pyramid.width, height: pyramid.height, ..header.shape };
    let painter = Painter {
        shape,
        colour: Colour::new(shape, header.channels, 0.0),
        restoration: (header.is_restored() && reduce == 0)
            .then(|| (header.channels.colours(), rebuilt.threshold())),
    };
    let mut picture = Picture::zeroed(shape);
    if let Some(stripes) = cut(lifting, pyramid, shape.peak()) {
        with_samples!(picture.samples_mut(), samples => {
            painter.paint_stripes(lifting, pyramid.reduced(1), &rebuilt, &stripes, samples);
        });
    } else {
        let mut planes = rebuilt.planes(pyramid);
        drop(rebuilt);
        let last = inverse_but_last(lifting, pyramid, &mut planes);
        with_samples!(picture.samples_mut(), samples => painter.paint(last, &mut planes, 0, samples));
    }
    progress.finish();
    picture
}

/// Makes samples of the finest level's coefficients.
struct Painter {
    shape: Shape,
    colour: Colour,
    /// The planes that are restored, and the threshold that the stream reached.
    restoration: Option<(usize, f32)>,
}

impl Painter {
    /// `coarser` is the pyramid below the finest level.
    fn paint_stripes<T: Sample>(
        &self,
        lifting: &Lifting,
        coarser: Pyramid,
        rebuilt: &Rebuilt,
        stripes: &[Stripe],
        samples: &mut [T],
    ) {
        let mut lows = rebuilt.planes(coarser);
        inverse_but_last(lifting, coarser, &mut lows).synthesise_in_place(&mut lows);

        let shares = samples.chunks_mut(stripes[0].kept.len() * self.shape.row_len());
        Stripe::for_each(stripes, lows.len(), shares, |stripe, planes, samples| {
            for (channel, (plane, low)) in planes.iter_mut().zip(&lows).enumerate() {
                let (values, stride) = plane.padded_rows_mut();
                for (row, y) in values.chunks_mut(stride).zip(stripe.sources()) {
                    let low = if y < coarser.height { low.row(y) } else { &[] };
                    row[..low.len()].copy_from_slice(low);
                    row[low.len()..].fill(0.0);
                    rebuilt.fill_details(coarser, channel, y, row);
                }
            }
            let top = stripe.kept.start - stripe.window.start;
            self.paint(stripe.level(lifting), planes, top, samples);
        });
    }

    /// Undoes `level`, and fills `samples` from its rows from `top` on.
    fn paint<T: Sample>(&self, level: Level, planes: &mut [Plane], top: usize, samples: &mut [T]) {
        let (width, row_len, colour) = (self.shape.width, self.shape.row_len(), self.colour);
        let (rows, block_len) = (top..top + samples.len() / row_len, Rows::BLOCK * row_len);
        let Some(restoration) = self.restoration else {
            let sink = |block| move |rows: &mut Rows| colour.merge::<T>(rows, block);
            return level.synthesise(planes, rows, samples.chunks_mut(block_len).map(sink));
        };
        level.synthesise_in_place(planes);
        let scratch = || {
            let restored = planes.iter().map(|_| Plane::zeroed(width, Rows::BLOCK));
            (Restorer::default(), restored.collect::<Vec<_>>())
        };
        let blocks = samples.par_chunks_mut(block_len).enumerate().with_min_len(4);
        blocks.for_each_init(scratch, |(restorer, restored), (index, block)| {
            let rows = &mut row_blocks(restored, width, 0..block.len() / row_len)[0];
            restorer.run(planes, top + index * Rows::BLOCK, rows, restoration, &WEIGHTS);
            colour.merge(rows, block);
        });
    }
}
